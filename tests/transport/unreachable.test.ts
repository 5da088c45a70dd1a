import assert from "node:assert/strict";
import { secure } from "../../src/transport/tls/connect.ts";
import { webPrimitives } from "../../src/transport/tls/web-primitives.ts";
import { toP4Error } from "../../src/errors.ts";
import { cannotConnect, OWN_FAULT } from "../../src/transport/unreachable.ts";
import { openRelay } from "../../src/transport/websocket.ts";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

const { signal } = new AbortController();
const coded = (code, message = `connect ${code}`) => Object.assign(new Error(message), { code });

const OWN_FAULTS = [
  new TypeError("Cannot read properties of undefined (reading 'refused')"),
  new Error("Not implemented: LibuvStreamWrap.prototype.useUserBuffer"),
  new Deno.errors.NotCapable('Requires net access to "127.0.0.1:1"'),
  new Error("Too many open files (os error 24)"),
  ...["EMFILE", "ENFILE", "ENOMEM", "EACCES", "ERR_ACCESS_DENIED"].map((code) => coded(code)),
];

function blamesThisSide({ message }) {
  assert.ok(message.endsWith(OWN_FAULT), message);
  assert.doesNotMatch(message, /Check the/);
  return true;
}

Deno.test("only a failure of the network's says to check the port", () => {
  for (const cause of OWN_FAULTS) blamesThisSide(cannotConnect("box:1666", cause));
  for (const cause of [coded("ECONNREFUSED"), coded("ENOTFOUND"), new Error("failed to lookup address information")]) {
    assert.match(cannotConnect("box:1666", cause).message, /Check the port/);
  }
  assert.equal(cannotConnect("box:1666", new Error("odd")).message, "Cannot connect to box:1666 (odd).");
});

Deno.test("a WebSocket that fails on this side does not say to check the URL", async () => {
  for (const cause of OWN_FAULTS) {
    const throwing = () => {
      throw cause;
    };
    await assert.rejects(openRelay("ws://127.0.0.1:1/main", {}, signal, throwing), blamesThisSide);
  }
  const failing = () => ({
    close() {},
    binaryType: "arraybuffer",
    addEventListener: (type, listener) =>
      type !== "message" && queueMicrotask(() => type === "error" && listener({ message: "connect EMFILE" })),
  });
  await assert.rejects(openRelay("ws://127.0.0.1:1/main", {}, signal, failing), blamesThisSide);
});

Deno.test("a fault of the runtime's within a TLS handshake is not taken for a server that hung up", async () => {
  const read = () => Promise.reject(toP4Error(OWN_FAULTS[1], "ConnectionError", "The connection broke"));
  const runtime = { primitives: webPrimitives, authorities: { pems: () => [] } };
  const opening = secure({ read, write() {}, close() {} }, { host: "box", port: 1666 }, runtime, signal);
  await assert.rejects(opening, /Not implemented/);
});

Deno.test("a missing permission is named, on every transport", async () => {
  using folder = scratch();
  const script = `import { transportFor } from "${import.meta.resolve("../../src/platform/for-port.ts")}";
    for (const port of Deno.args) await transportFor(port).open(AbortSignal.timeout(60000)).catch((e) => console.log(e.message));`;
  const ports = ["127.0.0.1:1", "localhost:1", "ssl:127.0.0.1:1", "ws://127.0.0.1:1/main"];
  const args = ["run", "--config", `${projectRoot}deno.json`, folder.write("main.ts", script), ...ports];
  const messages = (await run(Deno.execPath(), args)).stdout.trim().split("\n");
  assert.equal(messages.length, ports.length);
  for (const message of messages) assert.ok(blamesThisSide({ message }) && message.includes("--allow-net"), message);
});
