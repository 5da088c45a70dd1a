import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { onlyReads } from "../../src/protocol/command-kinds.ts";
import { record, replay, startP4d } from "../../testing.ts";
import { addUser, client, PASSWORD } from "../protocol/support.ts";
import { counterOf, failure, tick } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { connectScripted, scriptedServer } from "../support/scripted.ts";
import { checkPipelining, counting, LABELS, withLabels } from "./pipeline-checks.ts";
import { wiretap } from "./wiretap.ts";
import { sessionTest } from "../support/session.ts";
import { onVirtualClock } from "../support/virtual-clock.ts";
import { clock, sleep as virtually } from "../../src/clock.ts";

function onServer(name, body) {
  liveTest(name, "p4d", async (t) => {
    await using server = await startP4d();
    await addUser(server.port);
    await body(server.port, t);
  });
}

const fetchAll = (p4, names = LABELS) => Promise.all(names.map(async (name) => (await p4.fetchLabel(name)).Label));

onServer("reads share round trips, with the results, errors and order of single calls", async (port) => {
  for (const compress of [false, true]) {
    const { together, singly } = await checkPipelining(port, { compress });
    assert.ok(together < singly / 2, `${together} against ${singly}`);
  }
});

onServer("a pipeline on a real server", async (port, t) => {
  await using p4 = await withLabels(port);
  const step = (name, body) => t.step(name, async () => void await counting(p4, body));

  await step("is turned off by a setting", async () => {
    const singly = p4.with({ pipeline: false });
    assert.ok((await counting(p4, () => fetchAll(singly))).trips > 200);
    assert.ok((await counting(p4, () => Array.fromAsync(singly.iterateLabels()))).trips > 200);
  });

  await step("waits for the proof, which `info` does not give", async () => {
    const opened = p4.tap.links.length;
    assert.deepEqual((await Promise.all([p4.runInfo(), fetchAll(p4)]))[1], LABELS);
    assert.deepEqual([p4.tap.links.length, p4.tap.trips <= 12], [opened, true]);
  });

  await step("sends many calls in a few full batches", async () => {
    const names = Array(5).fill(LABELS).flat();
    p4.tap.writes = 0;
    assert.deepEqual(await fetchAll(p4, names), names);
    assert.ok(p4.tap.writes <= 14, `${p4.tap.writes} writes`);
  });

  await step("takes many long requests", async () => {
    const names = Array.from({ length: 600 }, (_, i) => `${"n".repeat(i % 7 ? 900 : 1)}${i}`);
    const counters = await Promise.all(names.map((name) => p4.runCounter(name)));
    assert.deepEqual(counters.flat().map(({ counter }) => counter), names);
  });

  await step("leaves each caller its own warnings, among calls that have none", async () => {
    const lenient = p4.with({ exceptionLevel: 1 }), isMissing = (i) => i % 5 === 2 || i % 7 === 3;
    const seen = await Promise.all(Array.from({ length: 400 }, async (_, i) => {
      await lenient.runFiles(isMissing(i) ? `//depot/none${i}` : "small.txt");
      for (let hops = 0; hops < 20; hops++) await null;
      return p4.warnings.join();
    }));
    assert.deepEqual(seen, seen.map((_, i) => isMissing(i) ? `//depot/none${i} - no such file(s).` : ""));
  });

  await step("goes on when a call is aborted while it waits for its batch", async () => {
    const controller = new AbortController(), names = [...LABELS, ...LABELS];
    p4.tap.onRequest = (request) => request.endsWith(LABELS[100]) && queueMicrotask(() => controller.abort());
    const view = (i) => i === 220 ? p4.with({ signal: controller.signal }) : p4;
    const fetched = names.map((name, i) => view(i).fetchLabel(name).then(({ Label }) => Label, ({ _tag }) => _tag));
    assert.deepEqual(await Promise.all(fetched), names.with(220, "AbortError"));
  });

  await step("sends a read only once more for a cwd that the Root spells otherwise", async () => {
    const untidy = p4.with({ client: "untidy", cwd: "/a//ws" }), names = [..."abc"];
    await untidy.saveClient({ Client: "untidy", Root: "/a//ws", View: ["//depot/... //untidy/..."] });
    await untidy.runCounters();
    p4.tap.requests.length = 0;
    const found = await Promise.all(names.map((name) => untidy.runWhere(name)));
    assert.deepEqual(found.flat().map(({ depotFile }) => depotFile), names.map((name) => `//depot/${name}`));
    assert.deepEqual(p4.tap.requests, [...names, ...names].map((name) => `where ${name}`));
  });

  await step("keeps reads and writes in order", async () => {
    const calls = [1, 2, 3].flatMap((
      n,
    ) => [p4.runCounter("n", n).then(() => 0), counterOf(p4, "n"), counterOf(p4, "n")]);
    assert.deepEqual(await Promise.all(calls), [0, "1", "1", 0, "2", "2", 0, "3", "3"]);
  });

  for (const aborted of [1, 50, 199]) {
    await step(`goes on when call ${aborted} is aborted after it was sent`, async () => {
      const controller = new AbortController();
      p4.tap.onRequest = (request) => request.endsWith(LABELS[aborted]) && queueMicrotask(() => controller.abort());
      const view = (i) => i === aborted ? p4.with({ signal: controller.signal }) : p4;
      const names = LABELS.map((name, i) => view(i).fetchLabel(name).then(({ Label }) => Label, ({ _tag }) => _tag));
      assert.deepEqual(await Promise.all(names), LABELS.with(aborted, "AbortError"));
      assert.ok(p4.tap.trips <= 12 && p4.connected());
    });
  }

  await step("loses at most one call to a drop", async () => {
    let cut = false;
    p4.tap.onRequest = (request) => cut ||= request.endsWith(LABELS[150]) && Boolean(p4.tap.links.at(-1).close());
    const names = await Promise.all(LABELS.map((name) => fetchAll(p4, [name]).catch(({ _tag }) => [_tag])));
    assert.match(names.flat().filter((name, i) => name !== LABELS[i]).join(), /^(ConnectionError)?$/);
    assert.ok(cut && p4.connected());
  });

  await step("is shared out over a pool", async () => {
    await using pool = await client(port, { transport: p4.tap, password: PASSWORD, poolSize: 4 }).connect();
    p4.tap.requests.length = 0;
    assert.deepEqual(await fetchAll(pool), LABELS);
    assert.deepEqual([p4.tap.requests.length, p4.tap.trips < 40], [200, true]);
  });

  await step("lets a loop see what it changed, and end early on the same connection", async () => {
    const seen = [], opened = p4.tap.links.length;
    for await (const label of p4.iterateLabels()) {
      if (seen.push(label.Description) === 5) break;
      await p4.saveLabel({ Label: LABELS[seen.length], Description: "Changed", View: ["//depot/..."] });
    }
    assert.deepEqual(seen, ["label-000\n", ...Array(4).fill("Changed\n")]);
    for await (const _ of p4.iterateLabels()) break;
    assert.deepEqual([await counterOf(p4), p4.tap.links.length], ["1", opened]);
  });

  await step("records and replays, also when the session begins with it", async () => {
    const session = async (transport) => {
      await using p4 = await client(port, { transport, password: PASSWORD }).connect();
      const first = await Promise.all([fetchAll(p4), counterOf(p4), p4.runCounter("n", 1), fetchAll(p4)]);
      for await (const { Label } of p4.iterateLabels()) if (await counterOf(p4) && Label === LABELS[2]) break;
      return [first, await fetchAll(p4, LABELS.slice(0, 20))];
    };
    const tap = wiretap(port), recorder = record(tap), recorded = await session(recorder);
    const player = replay(recorder.save());
    assert.ok(tap.trips < 40, `${tap.trips} round trips`);
    assert.deepEqual(await session(player), recorded);
    player.assertDone();
  });
});

onServer("when a ticket expires midway, calls end as single ones would, and a login serves them all", async (port) => {
  await using p4 = await withLabels(port);
  await p4.connect();
  await p4.saveGroup({ Group: "brief", Users: ["dev"], Timeout: "3" });
  await p4.runLogin();
  let logins = 0;
  const settings = { transport: p4.tap, ticketStore: p4.ticketStore };
  const onLoginRequired = (view) => (logins++, view.with({ password: PASSWORD }).runLogin());
  await using reader = await client(port, settings).connect();
  await reader.runCounters();
  await sleep(4100);
  // The server believes a connection that was proved in time.
  assert.deepEqual(await fetchAll(reader), LABELS);
  await p4.tap.links.at(-1).close();
  await tick();
  const refusals = await Promise.all(
    LABELS.slice(0, 9).map((name) => reader.fetchLabel(name).catch((e) => e.needsLogin)),
  );
  assert.deepEqual(refusals, Array(9).fill(true));
  assert.deepEqual([await fetchAll(reader.with({ onLoginRequired })), logins], [LABELS, 1]);
});

Deno.test("a question in the middle of a pipeline has the unanswered calls run again, one by one", async () => {
  await using p4 = await connectScripted(async ({ command, send, ask }) => {
    const name = command.text("");
    if (name === "c") {
      send("client-FstatInfo", { value: "before the question" });
      if ((await ask("client-Crypto", { token: "T", confirm: "crypto" })).func !== "crypto") {
        await new Promise(() => {});
      }
    }
    send("client-FstatInfo", { value: name });
  });
  const answers = await Promise.all([..."abcde"].map((name) => p4.runCounter(name)));
  assert.deepEqual(answers.map((records) => records.map(({ value }) => value).join()), [
    "a",
    "b",
    "before the question,c",
    "d",
    "e",
  ]);
  const sent = p4.server.received.map((message) => message.text("") ?? message.func).join(" ");
  assert.equal(sent, "protocol a b c d e protocol c crypto d e");
});

/** A server that answers `counter NAME` with the name, but never `counter slow`, behind a link with these faults. */
async function behindLink(change, settings) {
  const server = scriptedServer(({ command, send }) =>
    command.text("") === "slow" ? new Promise(() => {}) : send("client-FstatInfo", { value: command.text("") })
  );
  const transport = { open: async (signal) => change(await server.open(signal)) };
  const p4 = await client("scripted.invalid:1666", { transport, ...settings }).connect();
  await counterOf(p4, "first");
  return p4;
}

Deno.test("a call that is aborted while it waits to be sent again is not sent", async () => {
  const [first, second] = [new AbortController(), new AbortController()];
  const slowToClose = (link) => ({
    ...link,
    close: () => tick().then(tick).then(() => second.abort()).then(tick).then(link.close),
  });
  await using p4 = await behindLink(slowToClose);
  const aborted = [first, second].map(({ signal }, i) =>
    failure(counterOf(p4.with({ signal }), i ? "b" : "slow"), "AbortError")
  );
  await tick();
  first.abort();
  await Promise.all(aborted);
  assert.deepEqual([await counterOf(p4, "mine"), await counterOf(p4, "next")], ["mine", "next"]);
});

Deno.test("an abort while a write waits for room leaves no call hanging", async () => {
  let full = false;
  const controller = new AbortController();
  await using p4 = await behindLink((link) => ({
    ...link,
    write: (bytes) => full ? new Promise(() => {}) : link.write(bytes),
  }));
  full = true;
  const aborted = failure(counterOf(p4.with({ signal: controller.signal }), "a"), "AbortError"),
    behind = counterOf(p4, "b");
  await tick();
  controller.abort();
  full = false;
  await aborted;
  assert.equal(await behind, "b");
});

for (const failingRead of [1, 2, 3]) {
  Deno.test(`a link whose read ${failingRead} throws leaves no call hanging`, async () => {
    let left = Infinity;
    const read = (link) => {
      if (--left === 0) throw new Error("gone");
      return link.read();
    };
    await using p4 = await behindLink((link) => ({ ...link, read: () => read(link) }));
    left = failingRead;
    const names = [..."abcd"], ended = await Promise.all(names.map((name) => counterOf(p4, name).catch((e) => e._tag)));
    assert.match(ended.filter((value, i) => value !== names[i]).join(), /^(ConnectionError)?$/);
    assert.ok(left <= 0);
  });
}

sessionTest("a session that begins with many calls at once is sent ahead, in its replay too", async (t) => {
  let writes = 0;
  async function open(signal) {
    const link = await t.settings.transport.open(signal), write = (bytes) => (writes++, link.write(bytes));
    return { peerAddress: link.peerAddress, read: () => link.read(), close: () => link.close(), write };
  }
  const p4 = await t.connect({ transport: { open } }), names = LABELS.slice(0, 40);
  assert.deepEqual([await fetchAll(p4, names), writes < 10], [names, true]);
});

Deno.test("specs that a loop left behind do not use up the time of a call with a signal", () =>
  onVirtualClock(async () => {
    await using p4 = await connectScripted(async ({ command, send }) => {
      if (command.func === "user-labels") return LABELS.forEach((label) => send("client-FstatInfo", { label }));
      if (command.func === "user-label") await virtually(1000);
      send("client-FstatInfo", { Label: command.text("") });
    });
    for await (const _ of p4.iterateLabels()) break;
    await p4.with({ signal: new AbortController().signal }).runCounters();
    assert.equal(clock.now(), 1000);
  }));

Deno.test("a blocked event loop is not the server's silence", () =>
  onVirtualClock(async () => {
    const { promise: answer, resolve } = Promise.withResolvers(), { after } = clock;
    await using p4 = await connectScripted(({ command }) => command.text("") && answer, { idleTimeout: 1000 });
    await p4.runInfo();
    // After a block, the timer that was due fires before anything is read.
    clock.after = (_, run) => (clock.after = after, after(0, () => (run(), clock.soon(resolve))));
    assert.deepEqual(await p4.runCounter("n"), []);
  }));

Deno.test("an error in an iteration comes at its place, after the specs before it", async () => {
  await using p4 = await connectScripted(({ command, send }) => {
    if (command.func === "user-labels") return [..."abc"].forEach((label) => send("client-FstatInfo", { label }));
    const Label = command.text("");
    send(...Label === "b" ? ["client-OutputError", { data: "No b." }] : ["client-FstatInfo", { Label }]);
  });
  const specs = p4.iterateLabels();
  assert.deepEqual([(await specs.next()).value, (await tick(), await tick(), p4.errors)], [{ Label: "a" }, []]);
  await failure(specs.next(), "CommandError", /No b/);
  assert.deepEqual(p4.errors, ["No b."]);
});

Deno.test("only commands that cannot change anything count as reads", () => {
  const reads = (line) => onlyReads({ name: line.split(" ")[0], args: line.split(" ").slice(1) });
  const yes = ["counter n", "label -o v1", "client -o -t ws new", "print -q //a", "jobs -e x", "fstat -Ol //..."];
  const no = ["counter n 1", "counter -i n", "key -d", "label -i", "label -o -d v1", "label v1", "print -qo f //a"];
  assert.deepEqual([...yes, ...no, "print -of //a", "jobs -R", "sync -n", "login -s", "unknown"].filter(reads), yes);
});
