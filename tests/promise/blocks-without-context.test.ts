// Blocks, in a runtime that has no AsyncLocalStorage, as in a browser.
import assert from "node:assert/strict";
import process from "node:process";
import { P4 } from "../../mod.ts";
import { failure, numbered, submit, tick } from "../support/calls.ts";
import { connectScripted } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";

const { getBuiltinModule } = process;
process.getBuiltinModule = (name) => name === "node:async_hooks" ? undefined : getBuiltinModule(name);

const tellsIfTagged = () =>
  connectScripted(({ command, send }) => send("client-OutputInfo", { data: `${command.has("tag")}` }));

Deno.test("a block that takes no view applies to the instance across its awaits, and blocks nest", async () => {
  const p4 = new P4(), now = () => [p4.tagged, p4.exceptionLevel];
  const block = p4.whileTagged(false, async () => {
    await tick();
    return [await p4.atExceptionLevel(0, () => tick().then(now)), now()];
  });
  assert.deepEqual(now(), [true, 2], "code that runs before the block can resume is outside it");
  await null;
  assert.deepEqual(now(), [false, 2], "later code cannot be told from the block's own");
  assert.deepEqual([await block, now()], [[[false, 0], [false, 2]], [true, 2]]);
});

Deno.test("blocks that take their views can overlap, and leave the instance alone", async () => {
  await using p4 = await tellsIfTagged();
  const later = async (on) => (await tick(), (await on.runInfo())[0]);
  const seen = await Promise.all([p4.whileTagged(false, later), p4.whileTagged(true, later), later(p4)]);
  assert.deepEqual(seen, ["false", "true", "true"]);
});

Deno.test("where blocks are seen to overlap, a call that could belong to either is refused", async () => {
  await using p4 = await tellsIfTagged();
  const both = (values, body) => Promise.allSettled(values.map((tagged) => p4.whileTagged(tagged, body)));
  const values = (ends) => ends.map(({ value }) => value?.[0]), later = () => tick().then(() => p4.runInfo());
  assert.deepEqual(values(await both([false, true], () => p4.runInfo())), ["false", "true"]);
  assert.deepEqual(values(await both([false, false], later)), ["false", "false"]);
  const [first] = await both([false, true], later);
  await failure(Promise.reject(first.reason), "UsageError", /overlap.*take its view/);
});

sessionTest("a second temporary client is refused unless the blocks take their views", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(1));
  await p4.tempClient("first", "ws", async ({ Client }) => {
    await tick();
    await failure(p4.tempClient("second", "ws", () => assert.fail()), "UsageError", /Two tempClient blocks overlap/);
    const inner = await p4.tempClient("third", "ws", async (_, view) => (await tick(), [view.client, p4.client]));
    assert.deepEqual([inner[0].split("_")[0], inner[1]], ["third", Client]);
  });
  assert.equal((await p4.runClients()).length, 1);
});
