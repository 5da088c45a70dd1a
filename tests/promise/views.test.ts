import assert from "node:assert/strict";
import { P4 } from "../../mod.ts";
import { sessionTest } from "../support/session.ts";
import { counterOf, failure } from "../support/calls.ts";

sessionTest("calls queue in order, each with the settings of its moment", async (t) => {
  const p4 = await t.connect();
  const form = await p4.fetchLabel("v1"), calls = [];
  for (const Label of ["a", "b"]) {
    p4.input = Object.assign(form, { Label });
    calls.push(p4.runLabel("-i"));
  }
  calls.push(p4.runCounter("n", 1), p4.runFiles("-Q").catch((error) => error._tag));
  p4.tagged = false;
  calls.push(p4.runCounter("n"));
  const closing = p4.disconnect();
  const [a, b, , failed, value] = await Promise.all(calls);
  assert.deepEqual([a, b, failed, value], [["Label a saved."], ["Label b saved."], "CommandError", ["1"]]);
  await closing;
  assert.equal(p4.connected(), false);
});

sessionTest("a view shares the connection and the report, and never changes its parent", async (t) => {
  const p4 = await t.connect();
  const view = p4.with({ exceptionLevel: 1, client: undefined });
  await view.runFiles("//depot/none");
  assert.deepEqual([p4.warnings.length, p4.exceptionLevel, view.client], [1, 2, "ws"]);
  p4.client = "other";
  view.prog = "view";
  assert.deepEqual([view.client, p4.prog === "view"], ["other", false]);
  await failure(() => p4.with({ port: "elsewhere.invalid:1" }), "UsageError", /"port" cannot be changed/);
  assert.equal(await counterOf(view), "0");
  await view.disconnect();
  assert.equal(p4.connected(), false);
});

sessionTest("await using disconnects", async (t) => {
  const p4 = t.create();
  {
    await using same = await p4.connect();
    assert.equal(await counterOf(same), "0");
  }
  assert.equal(p4.connected(), false);
});

Deno.test("blocks restore their setting, however they end", async () => {
  const p4 = new P4();
  assert.equal(await p4.whileTagged(false, () => p4.tagged), false);
  await assert.rejects(p4.atExceptionLevel(0, () => Promise.reject(new RangeError())), RangeError);
  {
    using _level = p4.atExceptionLevel(P4.RAISE_ERRORS), _handler = p4.usingHandler({});
    p4.user = "kept";
    assert.deepEqual([p4.exceptionLevel, p4.handler], [1, {}]);
  }
  assert.deepEqual([p4.tagged, p4.exceptionLevel, p4.handler, p4.user], [true, 2, undefined, "kept"]);

  await p4.savedContext({ client: "inner" }, () => {
    p4.user = "lost";
    assert.deepEqual([p4.client, p4.user], ["inner", "lost"]);
  });
  assert.deepEqual([p4.client === "inner", p4.user], [false, "kept"]);
});
