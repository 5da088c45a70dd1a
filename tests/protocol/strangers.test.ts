// Peers that are not a Perforce server, or not a sound one.
import assert from "node:assert/strict";
import { createServer as createHttpServer } from "node:http";
import { createServer as createTlsServer } from "node:tls";
import { constants, deflateRawSync } from "node:zlib";
import { startRelay } from "../../relay/mod.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { concat } from "../../src/wire/bytes.ts";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { connectScripted, messageFields } from "../support/scripted.ts";
import { certify, listen, MIB, serve } from "../transport/peers.ts";
import { client } from "./support.ts";

function frame(func, fields = {}) {
  const writer = new FrameWriter();
  writer.fields(fields).end(func);
  return writer.take();
}

function header(length) {
  const bytes = new Uint8Array(Uint32Array.of(length).buffer);
  return Uint8Array.of(bytes.reduce((a, b) => a ^ b), ...bytes);
}

const repeated = (bytes, times) => Buffer.alloc(bytes.length * times, bytes);
const compressed = (bytes) =>
  concat([frame("compress1"), deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH })]);

/** Expects `info` to fail, both directly and through a relay. */
async function refused(port, expected) {
  await using relay = await startRelay({ port: 0, targets: { main: port } });
  for (const route of [port, `${relay.url}/main`]) {
    await using p4 = client(route);
    await assert.rejects(p4.connect().then(() => p4.runInfo()), expected);
  }
}

/** A server that answers every command with these bytes. */
const answering = (bytes) => serve((socket) => socket.once("data", () => socket.write(bytes)));

Deno.test("a web server, an SSH server and one that hangs up are each named for what they did", async () => {
  await using web = await listen(createHttpServer());
  await refused(web.port, { _tag: "ProtocolError", message: /not a Perforce server.*"HTTP\/"/ });
  await using ssh = await serve((socket) => socket.resume().write("SSH-2.0-OpenSSH_9.2\r\n"));
  await refused(ssh.port, { _tag: "ProtocolError", message: /not a Perforce server.*"SSH-2"/ });
  await using curt = await serve((socket) => socket.once("data", () => socket.end()));
  await refused(curt.port, { _tag: "ConnectionError", message: /without a word.*Perforce server.*"ssl:"/ });
});

liveTest("a TLS server on a port without ssl: is recognised", "openssl", async () => {
  using folder = scratch();
  const { cert, key } = await certify(folder);
  await using server = await listen(createTlsServer({ cert, key }));
  await refused(server.port, /"ssl:"/);
});

liveTest("a real server says when ssl: is missing, and we say when it is too much", "p4d", async () => {
  await using secure = await startP4d({ ssl: true });
  await refused(secure.port.slice("ssl:".length), /add SSL protocol prefix/);
  await using plain = await startP4d();
  await refused(`ssl:${plain.port}`, { _tag: "ConnectionError", message: /remove "ssl:"/ });
});

const DAMAGE = {
  "a bad checksum": [Uint8Array.of(1, 20, 0, 0, 0), /bad checksum/],
  "an oversized message": [header(256 * MIB + 1), /over the limit of 268435456/],
  "an oversized message on a compressed link": [compressed(header(2 ** 32 - 1)), /over the limit/],
  "a bomb of zeros": [compressed(new Uint8Array(64 * MIB)), /bad checksum/],
  "a corrupt compressed link": [concat([frame("compress1"), Uint8Array.of(7, 7, 7)]), /compressed link is corrupt/],
  "a huge name": [frame("client-FstatInfo", { ["n".repeat(70_000)]: 1 }), /name is too long/],
  "a callback without its fields": [frame("client-Crypto"), /client-Crypto lacks the field "token"/],
};
for (const [what, [bytes, message]] of Object.entries(DAMAGE)) {
  Deno.test(`${what} fails the command, and names the cause`, async () => {
    await using server = await answering(concat([frame("protocol", { server2: 59 }), bytes]));
    await refused(server.port, { _tag: "ProtocolError", message });
  });
}

Deno.test("a bomb of real output is inflated only as far as it is read", async () => {
  const piece = frame("client-OutputBinary", { data: new Uint8Array(MIB) });
  // Had the client read on, the damage at the end would have failed the command.
  await using server = await answering(compressed(concat([repeated(piece, 64), header(0)])));
  await using p4 = await client(server.port).connect();
  assert.equal((await p4.with({ handler: { outputBinary: () => "cancel" } }).run("print")).length, 1);
});

Deno.test("answers that a server asks for and does not read do not pile up", async () => {
  const requests = [repeated(frame("client-Ping", { fileSize: 1_000_000 }), 200)];
  let queued = 0;
  const link = {
    read: () => new Promise((resolve) => requests.length > 0 && resolve(requests.pop())),
    write: (bytes) => (queued += bytes.length) > MIB / 2 ? new Promise(() => {}) : undefined,
    close() {},
  };
  await using p4 = await client("1666", { transport: { open: () => Promise.resolve(link) }, idleTimeout: 50 })
    .connect();
  await assert.rejects(p4.run("ping"), { _tag: "TimeoutError" });
  assert.ok(queued < 4 * MIB, `${queued} bytes were queued`);
});

Deno.test("a large index within the limit makes no large array", async () => {
  await using p4 = await connectScripted((peer) =>
    peer.send("client-FstatInfo", { rev16000000: 1, "how0,9999999": 2 })
  );
  assert.deepEqual(await p4.runFstat(), [{ rev16000000: "1", "how0,9999999": "2" }]);
});

Deno.test("fields named like the members of an object stay data", async () => {
  const odd = JSON.parse('{ "__proto__": "a", "constructor": "b", "toString": "c" }');
  await using p4 = await connectScripted(
    (peer) => {
      peer.send("client-FstatInfo", odd);
      peer.send("client-FstatInfo", { __proto__0: "x", "constructor0,0": "y" });
      peer.send("client-FstatInfo", { ...odd, specdef: "__proto__;;constructor;;toString;;", specFormatted: "" });
      peer.send("client-Message", messageFields(1, "%__proto__%%constructor%%valueOf%", odd));
    },
    {},
    { handshake: odd },
  );
  const lists = JSON.parse('{ "__proto__": ["x"], "constructor": [["y"]] }');
  assert.deepEqual(await p4.run("odd"), [odd, lists, odd, "ab"]);
  assert.deepEqual(p4.messages[0].dict, odd);
});
