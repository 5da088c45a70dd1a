import assert from "node:assert/strict";
import { createServer } from "node:net";
import { P4 } from "../../mod.ts";
import { sleep } from "../../src/clock.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";
import { connectScripted, scriptedServer } from "../support/scripted.ts";
import { freePort, listen, until } from "../transport/peers.ts";
import { failure, tick } from "../support/calls.ts";

const never = () => new Promise(() => {});
const commandsOf = (server) => server.received.map(({ func }) => func).filter((func) => func.startsWith("user-"));

/** `info` answers, `silent` never does, and `drop` hangs up after one record. */
function script({ command, send, hangUp }) {
  if (command.func === "user-silent") return never();
  send("client-FstatInfo", { n: "1" });
  if (command.func === "user-drop") return hangUp(), never();
}

Deno.test("a dropped link fails its command, which is not repeated, and the next call connects again", async () => {
  await using p4 = await connectScripted(script);
  const [dropped, queued] = [p4.run("drop"), p4.runInfo()];
  await Promise.allSettled([dropped, queued]);
  assert.deepEqual((await failure(dropped, "ConnectionError", /closed the connection/)).output, [{ n: "1" }]);
  assert.deepEqual([await queued, p4.connected()], [[{ n: "1" }], true]);
  assert.deepEqual(commandsOf(p4.server), ["user-drop", "user-info"]);
});

Deno.test("a drop between commands shows in connected()", async () => {
  let server;
  await using p4 = await connectScripted((peer) => server = peer);
  await p4.runInfo();
  server.hangUp();
  await until(() => !p4.connected());
  assert.deepEqual(p4.server.links, { opened: 1, closed: 1 });
});

Deno.test("disconnect lets the server finish", async () => {
  let finished = false;
  const finish = (socket) => setTimeout(() => (finished = true, socket.end()), 20);
  await using server = await listen(
    createServer({ allowHalfOpen: true }, (s) => s.resume().on("end", () => finish(s))),
  );
  await (await new P4({ port: `127.0.0.1:${server.number}` }).connect()).disconnect();
  assert.ok(finished);
});

Deno.test("a signal ends a running or a waiting call, and the next one works", async () => {
  const p4 = await connectScripted(script);
  const controller = new AbortController(), view = p4.with({ signal: controller.signal, exceptionLevel: 0 });
  const calls = [view.run("silent"), view.run("waiting"), view.stream("waiting").next()];
  await tick();
  controller.abort("enough");
  for (const error of await Promise.all(calls.map((call) => failure(call, "AbortError")))) {
    assert.equal(error.cause, "enough");
  }
  await failure(view.run("late"), "AbortError");
  assert.deepEqual([p4.connected(), await p4.runInfo()], [true, [{ n: "1" }]]);
  await p4.disconnect();
  assert.deepEqual(commandsOf(p4.server), ["user-silent", "user-info"]);
  assert.equal(p4.server.links.closed, p4.server.links.opened);
});

Deno.test("timeouts name their setting", async () => {
  await using p4 = await connectScripted(script, { idleTimeout: 20 });
  await failure(p4.run("silent"), "TimeoutError", /idleTimeout/);
  assert.equal(p4.connected(), false);

  let signal;
  const transport = { open: (given) => (signal = given, never()) };
  await failure(new P4({ transport, connectTimeout: 20 }).connect(), "TimeoutError", /connectTimeout/);
  assert.ok(signal.aborted);
});

Deno.test("a slow handler is not the server's silence", async () => {
  await using p4 = await connectScripted(script, { idleTimeout: 200 });
  const handler = { outputStat: () => new Promise((resolve) => setTimeout(resolve, 400)) };
  assert.deepEqual(await p4.with({ handler }).runInfo(), [{ n: "1" }]);
});

Deno.test("a refused connection names the port, or only shows at exception level 0", async () => {
  const port = `127.0.0.1:${await freePort()}`;
  await failure(new P4({ port }).connect(), "ConnectionError", new RegExp(port));
  const p4 = await new P4({ port, exceptionLevel: 0 }).connect();
  assert.deepEqual([p4.connected(), p4.errors.length], [false, 1]);
});

/** A server with endless output, and the count of the bytes that the client has read. */
function endless() {
  const state = { read: 0 }, data = new Uint8Array(64 * 1024), printers = [];
  const more = (peer) => peer?.send("client-OutputBinary", { data });
  const server = scriptedServer((peer) =>
    peer.command.func === "user-print" && (more(printers[server.links.opened] = peer), never())
  );
  const open = async (signal) => {
    const link = await server.open(signal), number = server.links.opened;
    return { ...link, read: () => (state.read += data.length, more(printers[number]), link.read()) };
  };
  return Object.assign(state, { transport: { open }, links: server.links });
}

Deno.test("a stream reads no faster than its loop, and a break hangs up", async () => {
  const server = endless();
  await using p4 = await new P4({ transport: server.transport }).connect();
  let taken = 0;
  for await (const piece of p4.stream("print")) {
    await tick();
    assert.ok(server.read - (taken += piece.length) < 1024 * 1024);
    if (taken > 4 * 1024 * 1024) break;
  }
  assert.equal(server.links.closed, 1);
  assert.deepEqual(await p4.runInfo(), []);
});

Deno.test("a call inside an endless stream runs, and disconnect ends the stream", async () => {
  const p4 = await new P4({ transport: endless().transport }).connect();
  const stream = p4.stream("print");
  await stream.next();
  assert.deepEqual(await p4.runInfo(), []);
  await p4.disconnect();
  await failure(Array.fromAsync(stream), "ConnectionError", /closed before/);
});

Deno.test("after an hour's freeze a call takes a new connection, and after an idle hour the old one", async () => {
  const { now } = Date;
  await onVirtualClock(async () => {
    await using p4 = await connectScripted(script);
    await p4.runInfo();
    await sleep(3_600_000);
    assert.deepEqual([await p4.run("edit"), p4.server.links.opened], [[{ n: "1" }], 1]);
    Date.now = () => now() + 3_600_000;
    assert.deepEqual([await p4.run("edit"), p4.server.links.opened], [[{ n: "1" }], 2]);
  }).finally(() => Date.now = now);
});

Deno.test("after a short freeze, a goodbye that came meanwhile is read before a write is sent", async () => {
  const { now } = Date;
  let peer;
  await using p4 = await connectScripted((given) => script(peer = given));
  await p4.runInfo();
  Date.now = () => now() + 5000;
  setTimeout(peer.hangUp);
  assert.deepEqual([await p4.run("edit").finally(() => Date.now = now), p4.server.links.opened], [[{ n: "1" }], 2]);
});
