import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import fc from "npm:fast-check@4";
import { unpack } from "npm:msgpackr@2";
import { WebSocketServer } from "npm:ws@8";
import { startRelay } from "../../relay/mod.ts";
import { decodeFrame, encodeFrame, MAX_DATA_BYTES, MIN_WINDOW_BYTES } from "../../src/transport/relay-protocol.ts";
import { echo, flood, listen, MIB, open, readBytes, serve, stalled, until } from "../transport/peers.ts";
import { rawClient } from "./raw-client.ts";

const data = (size) => encodeFrame({ type: "data", bytes: new Uint8Array(size) });

function test(name, options, handle, check) {
  Deno.test(name, async () => {
    await using server = await serve(handle);
    const outcomes = [];
    const log = (line) => outcomes.push(JSON.parse(line).outcome);
    await using relay = await startRelay({ port: 0, targets: { main: server.port }, log, ...options });
    await check({ url: `${relay.url}/main`, relay, server, outcomes });
  });
}

const offences = {
  "text": ["hello"],
  "an unknown kind of frame": [Uint8Array.of(9, 9)],
  "an oversized frame": [data(MAX_DATA_BYTES + 1)],
  "credit for data that it never got": [encodeFrame({ type: "credit", bytes: 1 })],
  "data without credit": Array(64).fill(data(MAX_DATA_BYTES)),
};
for (const [offence, messages] of Object.entries(offences)) {
  test(`a client that sends ${offence} is dropped`, {}, (socket) => socket.pause(), async ({ url, outcomes }) => {
    using client = rawClient(url);
    await client.first;
    for (const message of messages) client.socket.send(message);
    await until(() => outcomes.length > 0);
    assert.deepEqual(outcomes, ["protocol"]);
  });
}

test("a busy server gets the last bytes of a client before that client's close ends", {}, (socket) => {
  socket.pause().write(new Uint8Array(8 * MIB));
  setTimeout(() => socket.on("data", (bytes) => socket.heard = `${bytes}`).resume(), 50);
}, async ({ url, server }) => {
  const link = await open(url);
  await link.read();
  link.write(new TextEncoder().encode("last"));
  await link.close(true);
  assert.equal(server.sockets[0].heard, "last");
});

test("a client that does not read stops the server despite its credit", { window: 64 * MIB }, () => {}, async (at) => {
  using client = rawClient(at.url);
  await client.first;
  client.socket.pause();
  await until(() => at.server.sockets.length > 0);
  const [socket] = at.server.sockets;
  assert.ok(await stalled(flood((bytes) => new Promise((done) => socket.write(bytes, done)), 96 * MIB)) < 60 * MIB);
});

test("many small writes pass a small window", { window: MIN_WINDOW_BYTES }, echo, async ({ url }) => {
  await using link = await open(url);
  const sent = Uint8Array.from({ length: 5000 }, (_, i) => i);
  for (const byte of sent) await link.write(Uint8Array.of(byte));
  assert.deepEqual(await readBytes(link, sent.length), sent);
});

test("a socket that sends no request is closed", { handshakeTimeout: 100 }, echo, async ({ relay }) => {
  const socket = connect(new URL(relay.url).port, "127.0.0.1").resume();
  assert.deepEqual(await once(socket, "close"), [false]);
});

test("handshakeTimeout does not end an open connection", { handshakeTimeout: 500 }, echo, async ({ url }) => {
  await using link = await open(url);
  await once(connect(new URL(url).port, "127.0.0.1").resume(), "close");
  await link.write(Uint8Array.of(7));
  assert.deepEqual(await readBytes(link, 1), Uint8Array.of(7));
});

test("an idle connection is ended", { idleTimeout: 100 }, echo, async ({ url }) => {
  await using link = await open(url);
  await assert.rejects(link.read(), { _tag: "ConnectionError", message: /idle for 100 ms/ });
});

test("only a client that ignores pings is dropped", { pingInterval: 400 }, echo, async ({ url, outcomes }) => {
  await using link = await open(url);
  using mute = rawClient(url, { autoPong: false });
  await mute.closed;
  await until(() => outcomes.length > 0);
  assert.deepEqual(outcomes, ["ping"]);
  await link.write(Uint8Array.of(7));
  assert.deepEqual(await readBytes(link, 1), Uint8Array.of(7));
});

test("close does not wait for open, deaf or silent clients", {}, echo, async ({ url, relay, server }) => {
  const silent = connect(new URL(url).port, "127.0.0.1").on("error", () => {}).resume();
  await using link = await open(url);
  using deaf = rawClient(url);
  await deaf.first;
  deaf.socket.pause();
  await relay.close();
  await assert.rejects(link.read(), /relay is stopping/);
  await until(() => silent.destroyed && server.sockets.every((socket) => socket.destroyed));
});

test(
  "a draining relay serves its clients and takes no more",
  { drainTimeout: 60_000 },
  echo,
  async ({ url, relay }) => {
    await using link = await open(url);
    const closing = relay.close();
    await assert.rejects(open(url), /Cannot connect to the relay/);
    await link.write(Uint8Array.of(7));
    assert.deepEqual(await readBytes(link, 1), Uint8Array.of(7));
    await link.close();
    await closing;
  },
);

Deno.test("a client refuses a peer that breaks the relay protocol", async () => {
  const ready = encodeFrame({ type: "ready", window: MIN_WINDOW_BYTES });
  for (const messages of [["hello"], [data(1)], [ready, ready], [ready, ...Array(3).fill(data(MAX_DATA_BYTES))]]) {
    const server = createServer();
    new WebSocketServer({ server }).on("connection", (socket) => messages.forEach((message) => socket.send(message)));
    await using peer = await listen(server);
    await assert.rejects(async () => {
      await using link = await open(`ws://${peer.port}/main`);
      await until(() => peer.sockets[0].destroyed);
      await readBytes(link);
    }, { _tag: "ProtocolError" });
  }
});

Deno.test("control frames are plain MessagePack", () => {
  const text = fc.string({ unit: "grapheme", maxLength: 100, size: "max" }), number = fc.nat(64 * MIB);
  const frame = fc.oneof(
    fc.record({ type: fc.constant("ready"), window: number, address: text, pong: fc.boolean() }),
    fc.record({ type: fc.constant("credit"), bytes: number }),
    fc.record({ type: fc.constant("error"), code: text, message: text }),
    fc.record({ type: fc.constantFrom("ping", "pong") }),
  );
  fc.assert(fc.property(frame, (given) => assert.deepEqual(unpack(encodeFrame(given).subarray(1)), { ...given })), {
    seed: 1,
  });
});

Deno.test("a damaged control frame is read or refused, and nothing else", () => {
  const valid = encodeFrame({ type: "ready", window: MIB, address: "127.0.0.1:1", fingerprint: "AB" });
  const edits = fc.array(fc.tuple(fc.integer({ min: 1, max: valid.length - 1 }), fc.nat(255)), { maxLength: 6 });
  const property = fc.property(edits, fc.nat(valid.length), (edits, cut) => {
    const message = valid.slice();
    for (const [at, byte] of edits) message[at] = byte;
    for (const input of [message, message.subarray(0, cut)]) {
      try {
        assert.equal(decodeFrame(input).type, "ready");
      } catch (error) {
        assert.equal(error._tag, "ProtocolError");
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
