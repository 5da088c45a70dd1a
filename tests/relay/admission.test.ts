import assert from "node:assert/strict";
import { createServer } from "node:tls";
import { startRelay } from "../../relay/mod.ts";
import { SUBPROTOCOL } from "../../src/transport/relay-protocol.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { certify, echo, freePort, listen, open, readBytes, serve, until } from "../transport/peers.ts";
import { rawClient } from "./raw-client.ts";

const refused = (opening, message, _tag = "ConnectionError") => assert.rejects(opening, { _tag, message });

Deno.test("the relay binds to loopback, answers health checks and serves only its named targets", async () => {
  await using server = await serve(echo);
  await using relay = await startRelay({ port: 0, targets: { main: server.port } });
  assert.match(relay.url, /^ws:\/\/127\.0\.0\.1:\d+$/);
  const get = (path) => fetch(relay.url.replace("ws", "http") + path).then(async (r) => [r.status, await r.text()]);
  assert.deepEqual(await get("/health"), [200, "ok\n"]);
  assert.equal((await get("/main"))[0], 426);
  for (const name of ["other", "__proto__", "constructor", server.port]) {
    await refused(open(`${relay.url}/${name}`), new RegExp(`Unknown target "${name}"`));
  }
  using future = rawClient(`${relay.url}/main`, {}, ["p4wire.v2"]);
  await assert.rejects(future.first, /400/);
  assert.equal(server.sockets.length, 0);
  await using link = await open(`${relay.url}/any/prefix/main`);
  assert.equal(link.peerAddress, server.port);
});

Deno.test("an unreachable server is reported as such", async () => {
  await using relay = await startRelay({ port: 0, targets: { main: `127.0.0.1:${await freePort()}` } });
  await refused(open(`${relay.url}/main`), /server is unreachable.*ECONNREFUSED/);
});

Deno.test("only listed origins are let in", async () => {
  await using server = await serve(echo);
  const verdict = async (origins, origin) => {
    await using relay = await startRelay({ port: 0, targets: { main: server.port }, origins });
    using client = rawClient(`${relay.url}/main`, { origin });
    const frame = await client.first;
    return frame.code ?? frame.type;
  };
  assert.equal(await verdict(undefined, "https://app.test"), "origin");
  for (const origin of ["http://app.test", "https://app.test:8443", "https://app.test.other.test", "null"]) {
    assert.equal(await verdict(["https://app.test"], origin), "origin");
  }
  assert.equal(await verdict(() => Promise.resolve(false), "https://app.test"), "origin");
  assert.equal(server.sockets.length, 0);
  assert.equal(await verdict(["https://App.test/"], "https://app.test"), "ready");
  assert.equal(await verdict((origin) => origin.endsWith(".test"), "https://app.test"), "ready");
});

Deno.test("the token is checked before the target, and is never logged or echoed", async () => {
  await using server = await serve(echo);
  const token = "sésame, ouvre=toi/", lines = [];
  await using relay = await startRelay({ port: 0, targets: { main: server.port }, token, log: (l) => lines.push(l) });
  await refused(open(`${relay.url}/other`), /token is missing/);
  await refused(open(`${relay.url}/main`, { relayToken: token.slice(1) }), /token is wrong/);
  assert.equal(server.sockets.length, 0);
  await using link = await open(`${relay.url}/main`, { relayToken: token });
  await link.write(new TextEncoder().encode("payload"));
  await readBytes(link, 7);
  await link.close();
  using client = rawClient(`${relay.url}/main`, {}, ["p4wire.token.00", SUBPROTOCOL]);
  await client.closed;
  assert.equal(client.socket.protocol, SUBPROTOCOL);
  await relay.close();
  const entries = lines.map((line) => JSON.parse(line)).map(({ outcome, up, down }) => `${outcome} ${up} ${down}`);
  assert.deepEqual(entries.sort(), ["client-closed 7 7", "token 0 0", "token 0 0", "token 0 0"]);
  assert.doesNotMatch(lines.join(), /ouvre|6F75767265|payload/);
});

Deno.test("a token that is not hexadecimal UTF-8 is only a wrong token", async () => {
  await using server = await serve(echo);
  await using relay = await startRelay({ port: 0, targets: { main: server.port }, token: "secret" });
  for (const digits of ["", "7", "zz", "ff", "-1"]) {
    using client = rawClient(`${relay.url}/main`, {}, [SUBPROTOCOL, `p4wire.token.${digits}`]);
    assert.equal((await client.first).code, "token", digits);
  }
});

Deno.test("authorize decides, and a hook that throws or hangs lets nobody in", async () => {
  await using server = await serve(echo);
  const answers = {
    good: ({ target, address }) => target === "main" && address === "127.0.0.1",
    truthy: () => "yes",
    throws: () => Promise.reject(new Error("hunter2")),
    hangs: () => new Promise(() => {}),
  };
  const authorize = (request) => answers[request.token](request);
  await using relay = await startRelay({ port: 0, targets: { main: server.port }, authorize, handshakeTimeout: 700 });
  const as = (relayToken) => open(`${relay.url}/main`, { relayToken });
  await refused(as("truthy"), /not authorized/);
  await refused(as("throws"), /authorization check failed\.$/);
  await refused(as("hangs"), /timed out/);
  assert.equal(server.sockets.length, 0);
  await (await as("good")).close();
});

Deno.test("a full relay says so, until a client leaves", async () => {
  await using server = await serve(echo);
  const lines = [];
  const log = (line) => lines.push(line);
  await using relay = await startRelay({ port: 0, targets: { main: server.port }, maxConnections: 1, log });
  await using first = await open(`${relay.url}/main`);
  await refused(open(`${relay.url}/main`), /relay is full/);
  await first.close();
  await until(() => lines.length === 2);
  await (await open(`${relay.url}/main`)).close();
});

liveTest("an ssl: target needs its pin, or else an authority", "openssl", async () => {
  using folder = scratch();
  const { ca, cert, key } = await certify(folder);
  await using server = await listen(createServer({ cert, key }, (socket) => echo(socket.on("error", () => {}))));
  const port = `ssl:localhost:${server.number}`;
  await using direct = await open(port);
  const { fingerprint } = direct.tls, wrong = Array(20).fill("00").join(":");
  await using relay = await startRelay({
    port: 0,
    targets: {
      bare: port,
      wrong: { port, fingerprint: wrong, ca },
      pinned: { port, fingerprint: [wrong, fingerprint.toLowerCase()] },
      signed: { port, ca },
    },
  });
  await refused(open(`${relay.url}/bare`), new RegExp(`${fingerprint} is not pinned`), "TrustError");
  await refused(open(`${relay.url}/wrong`), /differs from the pinned one/, "TrustError");
  for (const name of ["pinned", "signed"]) {
    await using link = await open(`${relay.url}/${name}`);
    assert.deepEqual(link.tls, { fingerprint, verified: true });
    await link.write(Uint8Array.of(7));
    assert.deepEqual(await readBytes(link, 1), Uint8Array.of(7));
  }
});

Deno.test("wrong options are refused at the start", async () => {
  await using server = await serve(echo);
  const { port } = server;
  for (
    const [options, message] of [
      [{ targets: {} }, /at least one target/],
      [{ targets: { "a/b": port } }, /target name/],
      [{ targets: { main: "rsh:true" } }, /TCP or an ssl:/],
      [{ targets: { main: { port: `ssl:${port}`, fingerprint: "AB" } } }, /20 pairs/],
      [{ targets: { main: { port, fingerprint: Array(20).fill("00").join(":") } } }, /must start with "ssl:"/],
      [{ origins: ["*"] }, /not an origin/],
      [{ token: "" }, /token is empty/],
      [{ window: 1 }, /window must be/],
      [{ tls: { cert: "no", key: "no" } }, /certificate and key/],
    ]
  ) await refused(startRelay({ port: 0, targets: { main: port }, ...options }), message, "UsageError");
  await refused(startRelay({ port: server.number, targets: { main: port } }), /cannot listen on/);
});
