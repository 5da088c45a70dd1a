// Blocks, where the runtime has AsyncLocalStorage.
import assert from "node:assert/strict";
import { P4 } from "../../mod.ts";
import { startP4d } from "../../testing.ts";
import { client } from "../protocol/support.ts";
import { numbered, submit, tick } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";

Deno.test("a block's settings reach its own tasks and views, and no others", async () => {
  const p4 = new P4(), view = p4.with({ user: "ada" });
  const levels = async () => (await tick(), [p4.exceptionLevel, view.exceptionLevel]);
  const seen = await Promise.all([p4.atExceptionLevel(0, levels), p4.atExceptionLevel(1, levels), levels()]);
  assert.deepEqual(seen, [[0, 0], [1, 1], [2, 2]]);
});

Deno.test("blocks nest across awaits, and a task that outlives its block loses the settings", async () => {
  const p4 = new P4(), now = () => [p4.tagged, p4.exceptionLevel];
  let late;
  await p4.whileTagged(false, async () => {
    await tick();
    assert.deepEqual([await p4.atExceptionLevel(0, () => tick().then(now)), now()], [[false, 0], [false, 2]]);
    late = tick().then(now);
  });
  assert.deepEqual(await late, [true, 2]);
});

Deno.test("each block gets a view as its last argument, and changes in savedContext stay in it", async () => {
  const p4 = new P4({ client: "outer" }), handler = {};
  assert.equal(await p4.whileTagged(false, (view) => view.tagged), false);
  assert.equal(await p4.usingHandler(handler, (view) => view.handler), handler);
  const change = (name) => async (view) => (p4.client = name, await tick(), [p4.client, view.client]);
  const seen = Promise.all([p4.savedContext(change("a")), p4.savedContext({ tagged: false }, change("b"))]);
  assert.deepEqual([p4.client, await seen], ["outer", [["a", "a"], ["b", "b"]]]);
});

Deno.test("`using` applies to the whole instance, from inside a block too", async () => {
  const p4 = new P4();
  const scope = await p4.whileTagged(false, () => p4.atExceptionLevel(0));
  assert.deepEqual([p4.tagged, p4.exceptionLevel], [true, 0]);
  scope[Symbol.dispose]();
  assert.equal(p4.exceptionLevel, 2);
});

liveTest("temporary clients at once each submit their own file, and a handler stays in its block", "p4d", async () => {
  await using server = await startP4d();
  await using p4 = await client(server.port).connect();
  await submit(p4, numbered(1));
  const bothAdded = Promise.withResolvers();
  let added = 0;
  const job = (name) =>
    p4.tempClient(name, "ws", async ({ Client, Root }, view) => {
      await p4.fileSystem.writeFile(`${Root}/${name}.txt`, "x\n");
      const clients = [];
      await p4.with({ handler: { outputStat: () => void clients.push(p4.client) } }).runAdd(`${name}.txt`);
      if (++added === 2) bothAdded.resolve();
      await bothAdded.promise;
      assert.deepEqual([...clients, view.client], [Client, Client]);
      return (await p4.runSubmit("-d", name)).flatMap((record) => record.depotFile ?? []);
    });
  assert.deepEqual(await Promise.all([job("a"), job("b")]), [["//depot/a.txt"], ["//depot/b.txt"]]);
});
