import assert from "node:assert/strict";
import { parsePort } from "../../src/transport/port.ts";

Deno.test("every form of a socket port is read", () => {
  for (
    const [text, kind, host, families] of [
      ["1666", "tcp", "localhost", [4, 6]],
      [":1666", "tcp", "localhost", [4, 6]],
      [" depot.test:1666\r\n", "tcp", "depot.test", [4, 6]],
      ["ssl:1666", "ssl", "localhost", [4, 6]],
      ["SSL:depot:1666", "ssl", "depot", [4, 6]],
      ["tcp4:10.0.0.1:1666", "tcp", "10.0.0.1", [4]],
      ["tcp6:[::1]:1666", "tcp", "::1", [6]],
      ["tcp46:depot:1666", "tcp", "depot", [4, 6]],
      ["ssl64:depot:1666", "ssl", "depot", [6, 4]],
      ["::1:1666", "tcp", "::1", [4, 6]],
      ["[fe80::1%eth0]:1666", "tcp", "fe80::1%eth0", [4, 6]],
      ["ws:1666", "tcp", "ws", [4, 6]],
    ]
  ) assert.deepEqual(parsePort(text), { kind, host, port: 1666, families }, text);
});

Deno.test("rsh and relay ports are read", () => {
  assert.deepEqual(parsePort("rsh:p4d -r C:/root -i"), { kind: "rsh", command: "p4d -r C:/root -i" });
  assert.deepEqual(parsePort("WSS://Relay.test/p4/main"), { kind: "relay", url: "wss://relay.test/p4/main" });
});

Deno.test("nonsense is a usage error", () => {
  const ports = ["", "depot", "depot:", "depot:0", "depot:65536", "tls:depot:1666", "a,b:1666", "a b:1666", "[::1]"];
  for (const port of [...ports, "rsh:", "http://depot:1666", "ws://", "ws://relay.test", "jsh:p4d -i"]) {
    assert.throws(() => parsePort(port), { _tag: "UsageError" }, port);
  }
});

Deno.test("a URL that may hold a secret is refused without being shown", () => {
  for (
    const port of ["wss://a:hunter2@r.test/m", "wss://r.test/m?t=hunter2", "ws://r/m#hunter2", "https://hunter2@r/m"]
  ) {
    assert.throws(() => parsePort(port), (error) => error._tag === "UsageError" && !error.stack.includes("hunter2"));
  }
});
