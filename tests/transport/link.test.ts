// The promises of `Link`, checked over TCP, over the runtime's TLS and ours, and through a relay.
import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { startRelay } from "../../relay/mod.ts";
import { sameBytes } from "../../src/wire/bytes.ts";
import { liveTest } from "../support/live.ts";
import { withoutTimers } from "../support/virtual-clock.ts";
import { issue, LOCALHOST, selfMade } from "./certificates.ts";
import { echo, flood, freePort, MIB, open, pattern, readBytes, serve, stalled, until } from "./peers.ts";
import { startTlsFront } from "./tls-front.ts";

const FRONTS = {
  "TLS": async (port) => startTlsFront(await issue("box", { extensions: LOCALHOST }), port, {}),
  "our TLS": async (port) => startTlsFront(await selfMade(), port),
};

for (const route of ["TCP", "relay", ...Object.keys(FRONTS)]) {
  const test = (name, handle, check) =>
    liveTest(`${route}: ${name}`, FRONTS[route] ? ["openssl", "node"] : [], async () => {
      await using server = await serve(handle);
      await using relay = await startRelay({ port: 0, targets: { main: server.port } });
      await using front = await FRONTS[route]?.(server.port);
      await using link = await open(front?.port ?? (route === "TCP" ? server.port : `${relay.url}/main`));
      await until(() => server.sockets.length > 0);
      await check(link, server.sockets[0], server);
    });

  if (!FRONTS[route]) {
    test("the peer's address is numeric, and there is no TLS identity", echo, (link, _, server) => {
      assert.equal(link.peerAddress, server.port);
      assert.equal(link.tls, undefined);
    });
  }

  test("bytes arrive whole, also when the reader dawdles over a chunk", echo, async (link) => {
    const sent = pattern(10 * MIB);
    const writing = link.write(sent);
    for (let at = 0, reads = 0; at < sent.length; reads++) {
      const chunk = await link.read();
      if (reads % 3 === 0) await sleep(1);
      assert.ok(sameBytes(chunk, sent.subarray(at, at += chunk.length)));
    }
    await writing;
  });

  test("a link that is not read stops the server", () => {}, async (link, socket) => {
    const progress = flood((bytes) => socket.write(bytes) || once(socket, "drain"), 96 * MIB);
    assert.ok(await stalled(progress) < 64 * MIB);
    for (let size = 0; size < 96 * MIB;) size += (await link.read()).length;
    await progress.done;
  });

  test("a server that does not read stops the writer", (socket) => socket.pause(), async (link, socket) => {
    const progress = flood((bytes) => link.write(bytes), 96 * MIB);
    assert.ok(await stalled(progress) < 64 * MIB);
    socket.resume();
    await progress.done;
  });

  test("the server's last bytes come before the end", (socket) => socket.end(pattern(6 * MIB)), async (link) => {
    assert.ok(sameBytes(await readBytes(link), pattern(6 * MIB)));
    assert.equal(await link.read(), null);
  });

  test("a pending read learns of the server's close", () => {}, async (link, socket) => {
    const reading = link.read();
    socket.end();
    assert.equal(await reading, null);
  });

  if (!FRONTS[route]) {
    test("a reset is a connection error", () => {}, async (link, socket) => {
      const reading = link.read();
      socket.resetAndDestroy();
      await assert.rejects(reading, { _tag: "ConnectionError" });
    });
  }

  test("bytes written just before close arrive", () => {}, async (link, socket) => {
    // TLS 1.3 sends tickets after its handshake. If they met a closed socket, its reset would drop what is unsent.
    socket.write("after the tickets");
    await link.read();
    // A busy machine may need longer than the moment for which a closing link waits.
    using _ = withoutTimers();
    let size = 0;
    const ended = once(socket.on("data", (chunk) => size += chunk.length), "end");
    link.write(new Uint8Array(MIB));
    await Promise.all([link.close(), ended]);
    assert.equal(size, MIB);
  });

  test("close settles a pending read and write, and may be repeated", (socket) => socket.pause(), async (link) => {
    const pending = [link.read(), link.write(new Uint8Array(64 * MIB))];
    await link.close();
    assert.deepEqual(await Promise.all(pending), [null, undefined]);
    await link.close();
    await assert.rejects(link.write(Uint8Array.of(1)), { _tag: "ConnectionError" });
  });
}

const hasIpv6 = Deno.networkInterfaces().some(({ address }) => address === "::1");
Deno.test({
  name: `an IPv6 peer's address has brackets${hasIpv6 ? "" : " (skipped: no IPv6 loopback)"}`,
  ignore: !hasIpv6,
  async fn() {
    await using server = await serve(echo, "::1");
    await using link = await open(`tcp6:${server.port}`);
    assert.equal(link.peerAddress, `[::1]:${server.number}`);
    await assert.rejects(open(`tcp4:${server.port}`), /rules out IPv6/);
  },
});

Deno.test("a refused connection names the address", async () => {
  const port = `127.0.0.1:${await freePort()}`;
  await assert.rejects(open(port), { _tag: "ConnectionError", message: new RegExp(`${port}.*ECONNREFUSED`) });
  await assert.rejects(open(`ws://${port}/main`), { _tag: "ConnectionError", message: /Cannot connect to the relay/ });
});

for (const form of ["ssl:PORT", "ws://PORT/main"]) {
  Deno.test(`aborting the handshake of ${form} closes its socket`, async () => {
    const controller = new AbortController();
    await using server = await serve((socket) => socket.on("data", () => controller.abort(new Error("enough"))));
    await assert.rejects(open(form.replace("PORT", server.port), {}, controller.signal), /enough/);
    await until(() => server.sockets[0].destroyed);
  });
}
