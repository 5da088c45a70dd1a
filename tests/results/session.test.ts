import assert from "node:assert/strict";
import * as Effect from "npm:effect@4/Effect";
import * as Stream from "npm:effect@4/Stream";
import { connect } from "../../effect.ts";
import { submit } from "../support/calls.ts";
import { sessionTest } from "../support/session.ts";
import { reviewWithRecords, reviewWithRun } from "./review-daemon.ts";

const pick = (records, ...fields) => records.map((record) => fields.map((field) => record[field]));

sessionTest("records tell a new change's number, also after it is renumbered", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "a.txt": "one\n" });
  await p4.runEdit("-t", "ktext", "a.txt");
  const save = async (fields, ...args) =>
    await p4.with({ input: { ...await p4.fetchChange(args), ...fields } }).records("change", "-i");
  assert.deepEqual(await save({ Description: "With a file" }), [{ change: 2, action: "created" }]);
  assert.deepEqual(await save({ Description: "Empty" }), [{ change: 3, action: "created" }]);
  assert.deepEqual(await save({ Description: "Still empty" }, 3), [{ change: 3, action: "updated" }]);
  assert.match(p4.messages[0].text, /^Change 3 updated/);

  assert.deepEqual(new Set(pick(await p4.records("shelve", "-c", 2), "change").flat()), new Set([2]));
  assert.deepEqual(pick(await p4.records("changes", "-s", "pending"), "change", "shelved"), [[3, false], [2, true]]);
  assert.deepEqual(await p4.records("shelve", "-d", "-c", 2), []);

  const steps = await p4.records("submit", "-c", 2);
  assert.deepEqual(new Set(pick(steps, "submittedChange").flat()), new Set([4]));
  assert.deepEqual(pick(steps.filter((step) => step.depotFile), "rev", "action"), [[2, "edit"]]);
  assert.deepEqual(await p4.records("change", "-d", 3), [{ change: 3, action: "deleted" }]);
  assert.equal((await p4.records("change", "-o", 4))[0].Description, "With a file\n");
});

sessionTest("records tell who else has a file open or locked, also under -T", async (t) => {
  const p4 = await t.connect(), other = p4.with({ client: "other" });
  await submit(p4, { "a.txt": "one\n", "b.txt": "two\n" });
  await other.saveClient({ ...await other.fetchClient(), Root: "/other" });
  await p4.runEdit("a.txt");
  await p4.runLock("a.txt");

  const own = await p4.records("fstat", "//depot/...");
  assert.deepEqual(pick(own, "change", "ourLock", "otherLocks"), [["default", true, false], [undefined, false, false]]);
  const [seen] = await other.records("fstat", "//depot/a.txt");
  assert.deepEqual([seen.otherOpen, seen.otherChange, seen.otherOpens], [["dev@ws"], ["default"], 1]);
  assert.deepEqual([seen.otherLock, seen.otherLocks, seen.ourLock], [["dev@ws"], true, false]);
  assert.deepEqual(await other.records("fstat", "-T", "headRev,otherOpen,otherLock", "//depot/..."), [
    { headRev: 1, otherOpens: 1, otherLocks: true },
    { headRev: 1, otherLocks: false },
  ]);
});

sessionTest("records hold the same values as a list, as a stream, untagged and as bytes", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "a.txt": "one\n" });
  await p4.runIntegrate("a.txt", "b.txt");
  await p4.runDelete("a.txt");
  await p4.runSubmit("-d", "Rename");

  const [{ time: seconds }] = await p4.runChanges("-m", 1), time = new Date(1000 * seconds);
  const described = await p4.records("describe", "-s", 2);
  assert.deepEqual(pick(described, "time", "rev", "fileSize", "job"), [[time, [2, 1], [null, 4], []]]);
  assert.deepEqual(pick(await p4.records("filelog", "b.txt"), "time", "srev", "erev"), [[[time], [[0]], [[1]]]]);
  assert.deepEqual(pick(await p4.records("print", "b.txt"), "action", "change"), [["branch", 2]]);

  assert.deepEqual(await Array.fromAsync(p4.streamRecords("describe", "-s", 2)), described);
  assert.deepEqual(await p4.with({ tagged: false }).records("describe", "-s", 2), described);
  assert.deepEqual(pick(await p4.with({ encoding: "raw" }).records("describe", "-s", 2), "time", "rev"), [[time, [
    2,
    1,
  ]]]);
});

sessionTest("a command with nothing to tell gives no records", { minRelease: "2015.1" }, async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "a.txt": "one\n" });
  await p4.runPopulate("//depot/a.txt", "//depot/b.txt");
  await p4.runSync();
  const lines = [
    "sync",
    "update",
    "status",
    "reconcile",
    "clean",
    "opened",
    "revert //...",
    "files none",
    "fstat none",
  ];
  for (
    const line of [
      ...lines,
      "integrate a.txt b.txt",
      "copy a.txt b.txt",
      "diff2 -q a.txt b.txt",
      "dirs //depot/*",
      "have none",
      "print none",
    ]
  ) {
    assert.deepEqual(await p4.records(...line.split(" ")), [], line);
  }
});

sessionTest("the Effect service gives the same records", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "a.txt": "one\n" });
  const expected = await p4.records("files", "//...");
  assert.deepEqual(pick(expected, "rev", "change"), [[1, 1]]);
  await Effect.gen(function* () {
    const service = yield* connect(t.settings);
    assert.deepEqual(yield* service.records("files", "//..."), expected);
    assert.deepEqual(yield* Stream.runCollect(service.streamRecords("files", "//...")), expected);
    assert.deepEqual(yield* service.records("sync"), []);
    assert.deepEqual(yield* Stream.runCollect(service.streamRecords("files", "none")), []);
    assert.equal((yield* Effect.flip(service.records("describe", "x")))._tag, "CommandError");
  }).pipe(Effect.scoped, Effect.runPromise);
});

sessionTest("a review daemon mails each change once, in both styles", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "a.txt": "one\n" });
  await p4.saveUser({ ...await p4.fetchUser(), Email: "dev@example.com", Reviews: ["//depot/..."] });
  const [{ desc }] = await p4.runDescribe("-s", 1);
  const mail = { from: "dev@example.com", to: ["dev@example.com"], subject: `1: ${desc}`, files: ["//depot/a.txt"] };
  for (const review of [reviewWithRun, reviewWithRecords]) {
    const sent = [], round = () => review(p4, (mail) => sent.push(mail));
    assert.deepEqual([await round(), await round(), sent], ["0", "1", [mail]]);
    await p4.runCounter("-d", "review");
  }
  assert.deepEqual(await p4.records("review"), [{ change: "1", user: "dev", email: "dev@example.com", name: "dev" }]);
});
