import assert from "node:assert/strict";
import { inspect } from "node:util";
import { P4 } from "../../mod.ts";
import { failure } from "../support/calls.ts";
import { sessionTest } from "../support/session.ts";

sessionTest("an error has its caller's stack without an await, and says each thing once", async (t) => {
  const p4 = await t.connect();
  function callsWithoutAwait() {
    return [p4.runFiles("//depot/none"), p4.stream("files", "//depot/none"), p4.records("files", "-Q")];
  }
  const [warned, streamed, wrong] = callsWithoutAwait();
  const errors = await Promise.all([warned, wrong].map((call) => call.catch((error) => error)));
  errors.push(await streamed.next().catch((error) => error));
  for (const { stack } of errors) assert.match(stack, /^P4Error: "p4 files[^]*\n +at callsWithoutAwait /);

  const [error] = errors;
  assert.match(error.message, /exceptionLevel/);
  for (const shown of [inspect(error), Deno.inspect(error)]) assert.equal(shown.split("no such file").length, 2, shown);
  for (const shown of [inspect(errors[1]), Deno.inspect(errors[1])]) {
    assert.equal(shown.split("Invalid option").length, 2);
  }
  const { _tag, warnings, messages, output } = JSON.parse(JSON.stringify(error));
  assert.deepEqual([_tag, warnings, messages.length, output], ["CommandError", error.warnings, 1, undefined]);
});

sessionTest("an error tells the severity, cause, id and format of its gravest message", async (t) => {
  const p4 = await t.connect();
  const error = await failure(p4.runFiles("//depot/none", "//nowhere/..."), "CommandError");
  const gravest = error.messages.at(-1);
  assert.deepEqual(error.messages.map(({ severity }) => severity), [P4.E_WARN, P4.E_FAILED]);
  assert.deepEqual(
    [error.severity, error.generic, error.msgid, error.fmt, error.fmtArgs],
    [P4.E_FAILED, gravest.generic, gravest.msgid, gravest.fmt, gravest.dict],
  );
  assert.match(error.fmt, /must refer to client/);
});

Deno.test("an attribute in another spelling names the right one, and other properties can be added", async () => {
  const p4 = new P4();
  await failure(() => p4.exception_level = 1, "UsageError", /Did you mean "exceptionLevel"/);
  await failure(() => p4.with({}).maxResults = 1, "UsageError", /Did you mean "maxresults"/);
  Object.assign(p4, { _client: 1, note: 2 });
  assert.deepEqual([p4.exceptionLevel, { ...p4 }], [2, { _client: 1, note: 2 }]);
});

Deno.test("a shortcut that has lost its instance says so", () => {
  assert.throws(() => ["a"].map(new P4().fetchLabel), { _tag: "UsageError", message: /p4\.fetchLabel\(x\)/ });
});
