import assert from "node:assert/strict";
import * as Effect from "npm:effect@4/Effect";
import { connect } from "../../effect.ts";
import { P4 } from "../../mod.ts";
import { submit } from "../support/calls.ts";
import { sessionTest } from "../support/session.ts";

/** Whether each kind of answer throws: from `records()` and `run()`, at level 2 and then at level 3. */
const THROWS = {
  idle: [false, true, false, false],
  done: [false, false, false, false],
  warning: [true, true, true, true],
  notice: [false, false, true, true],
};

async function expect(p4: P4, kind: keyof typeof THROWS, ...lines: string[]): Promise<void> {
  const misjudged = [];
  for (const line of lines) {
    const throws = [];
    for (const exceptionLevel of [P4.RAISE_ALL, P4.RAISE_REFUSALS]) {
      for (const method of ["records", "run"]) {
        const call = p4.with({ exceptionLevel })[method](...line.split(" "));
        // An error would throw everywhere, and so prove nothing about the table.
        throws.push(await call.then(() => false, (error) => error.errors[0] ?? error._tag === "CommandError"));
      }
    }
    if (`${throws}` !== `${THROWS[kind]}`) misjudged.push(`${line}: ${throws}`);
  }
  assert.deepEqual(misjudged, []);
}

async function twoWorkspaces(t): Promise<[P4, P4]> {
  const p4 = await t.connect(), other = p4.with({ client: "other" });
  await submit(p4, { "a": "a\n", "b": "b\n", "c": "c\n", "art": "art\n" });
  await p4.runEdit("-t", "text+l", "art");
  await p4.runSubmit("-d", "One at a time");
  await other.saveClient({ ...await other.fetchClient(), Root: "/other" });
  await other.runSync("-k");
  await other.runEdit("-k", "//depot/art", "//depot/c");
  await other.runLock("//depot/c");
  return [p4, other];
}

sessionTest("nothing to do is told from a refusal", { minRelease: "2014.1" }, async (t) => {
  const [p4] = await twoWorkspaces(t);
  await p4.runPopulate("//depot/a", "//depot/a2");
  await p4.runSync();
  // deno-fmt-ignore
  await expect(p4, "idle",
    "sync", "update", "revert //...", "revert typo", "resolve -n", "resolved", "reconcile", "unlock a",
    "files typo", "fstat typo", "have typo", "filelog typo", "print typo", "files a#9", "diff a", "integrate a a2",
    "copy a a2", "interchanges a a2",
  );
  // deno-fmt-ignore
  await expect(p4, "warning",
    "edit typo", "delete typo", "move a z", "lock a", "reopen -t binary a", "integrate typo z", "copy typo z",
    "tag -l label typo", "attribute -n x -v y a",
  );
  await p4.runEdit("a", "c");
  await p4.runLock("a");
  await expect(p4, "done", "edit a", "edit c", "lock a", "unlock a", "revert -n a");
  // deno-fmt-ignore
  await expect(p4, "notice",
    "edit art", "delete art", "add b", "delete a", "add a", "lock c", "move a b", "integrate b art", "sync a#0",
  );
  const [{ change }] = await p4.with({ input: { ...await p4.fetchChange(), Description: "Full" } })
    .records("change", "-i");
  await expect(p4, "notice", `change -d ${change}`);

  await p4.saveClient({ ...await p4.fetchClient(), View: ["//depot/... //ws/...", "-//depot/out/... //ws/out/..."] });
  await expect(p4, "warning", "add out/x", "sync //depot/out/x");
  await p4.saveProtect({ Protections: ["super user dev * //...", "=open user dev * -//depot/b"] });
  await expect(p4, "warning", "edit b");
});

sessionTest("a refusal names its file and keeps the rest, also in a stream and in Effect", async (t) => {
  const [p4] = await twoWorkspaces(t), strict = p4.with({ exceptionLevel: P4.RAISE_REFUSALS });
  const error = await strict.records("edit", "a", "art").catch((error) => error);
  assert.match(error.message, /was refused: \/\/depot\/art - can't edit exclusive file already opened$/);
  assert.deepEqual(error.output.map(({ depotFile }) => depotFile), ["//depot/a"]);
  await assert.rejects(Array.fromAsync(strict.streamRecords("edit", "art")), /was refused/);
  await assert.rejects(Array.fromAsync(p4.streamRecords("edit", "typo")), /not on client/);
  assert.deepEqual(await p4.with({ exceptionLevel: P4.RAISE_ERRORS }).records("edit", "typo"), []);

  const editing = Effect.flatMap(connect({ ...t.settings, exceptionLevel: 3 }), (p4) => p4.records("edit", "art"));
  assert.equal((await Effect.runPromise(Effect.scoped(Effect.flip(editing))))._tag, "CommandError");
});
