// No call fails because another is slow, and connections heal.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { P4 } from "../../mod.ts";
import { clock, sleep } from "../../src/clock.ts";
import { MAX_SPARES } from "../../src/core/queue.ts";
import { failure, tick } from "../support/calls.ts";
import { connectScripted, scriptedServer } from "../support/scripted.ts";
import { scratch } from "../support/scratch.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";
import { serve, until } from "../transport/peers.ts";

const never = () => new Promise(() => {});
const commandsOf = (server) => server.received.flatMap(({ func }) => func.match(/(?<=^user-).*/) ?? []);
const openLinks = ({ server: { links } }) => links.opened - links.closed;

/** `print` sends 2 MiB, `ask` asks a question, `drop` hangs up, and any other command gives one record. */
async function script({ command, send, ask, hangUp }) {
  if (command.func === "user-drop") return hangUp(), never();
  if (command.func === "user-ask") await ask("client-Prompt", { data: "Sure? ", confirm: "dm-Sure" });
  if (command.func !== "user-print") return send("client-FstatInfo", { name: command.func });
  for (let i = 0; i < 32; i++) send("client-OutputBinary", { data: new Uint8Array(64 * 1024) });
}

const sizeOf = async (stream) => (await Array.fromAsync(stream)).reduce((size, piece) => size + piece.length, 0);

async function pausedStream(p4) {
  const stream = p4.stream("print"), first = (await stream.next()).value;
  return { finish: async () => first.length + await sizeOf(stream), end: () => stream.return() };
}

Deno.test("calls during a paused stream share one spare connection, which closes with the stream", async () => {
  await using p4 = await connectScripted(script);
  const stream = await pausedStream(p4);
  for (let i = 0; i < 5; i++) assert.deepEqual(await p4.run("edit"), [{ name: "user-edit" }]);
  assert.deepEqual([p4.server.links.opened, await stream.finish()], [2, 2 << 20]);
  await until(() => openLinks(p4) === 1);
});

const virtualTest = (name, body) => Deno.test(name, () => onVirtualClock(body));

Deno.test("a call that a prompt makes runs at once", async () => {
  await using p4 = await connectScripted(script);
  const asking = p4.with({ onPrompt: async () => (await p4.run("counter", "n", 1), "yes") }).run("ask");
  assert.deepEqual([await asking, commandsOf(p4.server)], [[{ name: "user-ask" }], ["ask", "counter"]]);
});

virtualTest("a write that was queued before a slow prompt waits for it", async () => {
  await using p4 = await connectScripted(script);
  await Promise.all([p4.with({ onPrompt: () => sleep(29_000).then(() => "yes") }).run("ask"), p4.run("edit")]);
  assert.deepEqual([commandsOf(p4.server), p4.server.links.opened], [["ask", "edit"], 1]);
});

virtualTest("when a prompt awaits earlier calls, the deadline gives a read a spare, and fails a write", async () => {
  await using p4 = await connectScripted(script);
  const asking = p4.with({ onPrompt: () => Promise.all(earlier).then(() => "yes") }).run("ask");
  const earlier = [failure(p4.run("edit"), "TimeoutError", /not sent.*onPrompt of "p4 ask"/), p4.runInfo()];
  await asking;
  assert.deepEqual([commandsOf(p4.server), clock.now()], [["ask", "info"], 30_000]);
});

virtualTest("another user's write does not wait for a prompt", async () => {
  await using p4 = await connectScripted(script);
  const asking = p4.with({ onPrompt: () => other.then(() => "yes") }).run("ask");
  const other = p4.with({ user: "bob" }).run("edit");
  await asking;
  assert.equal(clock.now(), 0);
});

virtualTest("a call in the workspace that a prompt keeps locked ends, and others may take their time", async () => {
  const locked = (peer) =>
    peer.command.func === "user-edit" ? never() : peer.command.func === "user-labels" ? sleep(60_000) : peer.ask(
      "client-Prompt",
      { data: "Sure? ", confirm: "dm-Sure" },
    );
  await using p4 = await connectScripted(locked);
  async function onPrompt() {
    await failure(p4.run("edit"), "TimeoutError", /onPrompt of "p4 resolve" kept the workspace "ws" locked/);
    return await p4.runLabels(), "yes";
  }
  await p4.with({ onPrompt }).run("resolve");
  assert.equal(clock.now(), 90_000);
});

virtualTest("a write in the loop of a stream that writes runs, whenever the next batch comes", async () => {
  await using p4 = await connectScripted(async ({ command, send }) => {
    for (let i = 0; i < (command.func === "user-sync" ? 3 : 0); i++) send("client-FstatInfo", { i }), await sleep(100);
  });
  for await (const { i } of p4.stream("sync")) await p4.runCounter("n", i);
  assert.ok(clock.now() <= 300);
});

Deno.test("aborting many queued calls leaves the event loop its turns, and sends none", async () => {
  await using p4 = await connectScripted(never);
  const controller = new AbortController(), view = p4.with({ signal: controller.signal });
  let ended = 0, mostInOneTurn = 0;
  for (let i = 0; i < 5000; i++) view.run("edit").catch(({ _tag }) => ended += Number(_tag === "AbortError"));
  await tick();
  controller.abort();
  for (let before = 0; ended < 5000; before = ended) {
    await new Promise(setImmediate);
    mostInOneTurn = Math.max(mostInOneTurn, ended - before);
  }
  assert.deepEqual([mostInOneTurn <= 500, commandsOf(p4.server)], [true, ["edit"]]);
});

virtualTest("every call of disconnect waits for the same end", async () => {
  const p4 = await connectScripted(() => sleep(5000)), running = p4.run("edit");
  const ends = await Promise.all([1, 2].map(() => p4.disconnect().then(() => [clock.now(), openLinks(p4)])));
  assert.deepEqual([ends, await running], [[[5000, 0], [5000, 0]], []]);
});

virtualTest("a prompt that begins after disconnect is ended by the deadline, or by another disconnect", async () => {
  for (const again of [false, true]) {
    const p4 = await connectScripted(async (peer) => (await sleep(10), script(peer))), start = clock.now();
    const asking = p4.with({ onPrompt: () => again ? p4.disconnect() : closing }).run("ask");
    const closing = p4.disconnect();
    await Promise.all([failure(asking, "ConnectionError", /closed/), closing]);
    assert.equal(clock.now() - start, again ? 10 : 30_010);
  }
});

virtualTest("a link that never closes, and a store that never answers, hold nothing up for good", async () => {
  const server = scriptedServer(({ ask }) => ask("client-Crypto", { token: "T", confirm: "crypto" }));
  const transport = { open: async (signal) => ({ ...await server.open(signal), close: never }) };
  const p4 = await new P4({ transport, ticketStore: { list: never, set() {}, delete() {} } }).connect();
  const controller = new AbortController();
  clock.after(100, () => controller.abort());
  await failure(p4.with({ signal: controller.signal }).runChanges(), "AbortError");
  await p4.disconnect();
});

Deno.test("a call owns its arguments and its input from its start", async () => {
  await using p4 = await connectScripted(async ({ command, ask, send }) => {
    const input = command.func === "user-attribute" && await ask("client-InputData", { confirm: "dm-Input" });
    send("client-FstatInfo", { got: command.text("") + (input ? input.text("data") : "") });
  });
  const bytes = new TextEncoder().encode("a"), list = ["a"];
  const calls = [p4.run("edit", list), p4.with({ input: bytes }).run("attribute", bytes), p4.stream("files", list)];
  [bytes[0], list[0]] = [98, "b"];
  const results = [await calls[0], await calls[1], await Array.fromAsync(calls[2])];
  assert.deepEqual(results.flat().map(({ got }) => got), ["a", "aa", "a"]);
});

Deno.test("a call keeps its place behind a command whose callbacks are merely async", async () => {
  await using p4 = await connectScripted(script);
  await Promise.all([p4.with({ onPrompt: () => Promise.resolve("yes") }).run("ask"), p4.run("edit")]);
  assert.deepEqual([commandsOf(p4.server), p4.server.links.opened], [["ask", "edit"], 1]);
});

Deno.test("spares are bounded, the last is kept for plain calls, and a wait beyond them names its cause", async () => {
  await using p4 = await connectScripted(script, { connectTimeout: 200 });
  const streams = [];
  while (streams.length < MAX_SPARES) streams.push(await pausedStream(p4));
  const oneTooMany = failure(pausedStream(p4), "TimeoutError", /wait for your streams/);
  assert.deepEqual([await p4.runInfo(), openLinks(p4)], [[{ name: "user-info" }], MAX_SPARES + 1]);
  await oneTooMany;
  const next = pausedStream(p4);
  await streams.pop().end();
  for (const stream of [await next, ...streams]) assert.equal(await stream.finish(), 2 << 20);
  await until(() => openLinks(p4) === 1);
});

Deno.test("disconnect keeps the rest of a paused stream, and ends a prompt that waits", async () => {
  const p4 = await connectScripted(script), stream = await pausedStream(p4);
  let asked = false;
  const asking = failure(p4.with({ onPrompt: () => (asked = true, never()) }).run("ask"), "ConnectionError", /closed/);
  await until(() => asked);
  await p4.disconnect();
  await asking;
  assert.deepEqual([openLinks(p4), await stream.finish()], [0, 2 << 20]);
});

for (const poolSize of [1, 3]) {
  Deno.test(`with a pool of ${poolSize}, the call after a drop connects again, and disconnect is final`, async () => {
    const hangUps = [];
    const p4 = await connectScripted((peer) => (hangUps.push(peer.hangUp), script(peer)), { poolSize });
    await Promise.all([p4.run("edit"), p4.run("edit"), p4.run("edit")]);
    for (const hangUp of hangUps) hangUp();
    await until(() => openLinks(p4) === 0);
    assert.equal(p4.connected(), false);
    assert.deepEqual([await p4.runInfo(), p4.connected()], [[{ name: "user-info" }], true]);
    await failure(p4.run("drop"), "ConnectionError");
    await p4.disconnect();
    await failure(p4.runInfo(), "ConnectionError", /Call connect/);
    assert.deepEqual(commandsOf(p4.server), ["edit", "edit", "edit", "info", "drop"]);
  });
}

Deno.test("while the server is away, the queued calls fail after one attempt, and a later one heals", async () => {
  const server = scriptedServer(script);
  let away = false, attempts = 0;
  const transport = {
    open: (signal) => (attempts++, away ? Promise.reject(new Error("refused")) : server.open(signal)),
  };
  await using p4 = await new P4({ transport }).connect();
  away = true;
  await Promise.all(["drop", "edit", "info", "edit"].map((name) => failure(p4.run(name), "ConnectionError")));
  assert.deepEqual([attempts, p4.connected()], [2, false]);
  away = false;
  assert.deepEqual([await p4.runInfo(), p4.connected()], [[{ name: "user-info" }], true]);
});

Deno.test("after a drop the transport can change, and the old one is then not used again", async () => {
  await using p4 = await connectScripted(script);
  await failure(p4.run("drop"), "ConnectionError");
  const other = p4.transport = scriptedServer(script);
  await failure(p4.runInfo(), "ConnectionError", /Call connect/);
  await (await p4.connect()).runInfo();
  assert.deepEqual([commandsOf(p4.server), commandsOf(other)], [["drop"], ["info"]]);
});

Deno.test("after a drop, connect follows a port that the environment has changed", async () => {
  using home = scratch();
  await using first = await serve((socket) => socket.destroy()), second = await serve((socket) => socket.resume());
  await using p4 = new P4({ p4enviroFile: home.join("enviro") });
  p4.setEnv("P4PORT", `127.0.0.1:${first.number}`);
  await p4.connect();
  await until(() => !p4.connected());
  p4.setEnv("P4PORT", `127.0.0.1:${second.number}`);
  assert.deepEqual([(await p4.connect()).connected(), p4.port], [true, `127.0.0.1:${second.number}`]);
});

Deno.test("a connect that is aborted does not undo another", async () => {
  const server = scriptedServer(script), controller = new AbortController();
  await using p4 = new P4({ transport: { open: (signal) => tick().then(() => server.open(signal)) } });
  const both = [failure(p4.with({ signal: controller.signal }).connect(), "AbortError"), p4.connect()];
  controller.abort();
  await Promise.all(both);
  assert.deepEqual([p4.connected(), await p4.runInfo()], [true, [{ name: "user-info" }]]);
});

Deno.test("a long-lived signal has one listener while calls run, and none after them", async () => {
  const { signal } = new AbortController();
  await using p4 = await connectScripted(script, { signal });
  const calls = Array.from({ length: 30 }, () => p4.runInfo());
  assert.equal(getEventListeners(signal, "abort").length, 1);
  await Promise.all([...calls, sizeOf(p4.stream("print")), pausedStream(p4).then(({ end }) => end())]);
  await failure(p4.run("drop"), "ConnectionError");
  await tick();
  assert.equal(getEventListeners(signal, "abort").length, 0);
});
