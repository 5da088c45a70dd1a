import assert from "node:assert/strict";
import { sessionTest } from "../../support/session.ts";
import { byName, bytes, lines, md5, refused, workspace } from "./support.ts";

sessionTest("files that are added, edited and deleted reach another workspace", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  await ws.add({ "a.txt": "one\n", "deep/er/b.bin": bytes("\0\xff\r\n"), empty: "" });
  assert.deepEqual(await ws.opened(), {});
  assert.equal(await ws.mode("a.txt"), "r");
  await other.p4.runSync();
  assert.deepEqual(await other.tree(), { "a.txt": "one\n", "deep/er/b.bin": "\0\xff\r\n", empty: "" });

  await ws.edit({ "a.txt": "two\n" });
  await ws.p4.runDelete("deep/...");
  assert.deepEqual(await ws.opened(), { "a.txt": "edit", "deep/er/b.bin": "delete" });
  await ws.p4.runSubmit({ ...await ws.p4.fetchChange(), Description: "From a form" });
  assert.deepEqual(byName(await other.p4.runSync(), "action"), { "a.txt": "updated", "deep/er/b.bin": "deleted" });
  assert.deepEqual(await other.tree(), { "a.txt": "two\n", "deep/er": "/", empty: "" });
  assert.deepEqual(await other.have(), { "a.txt": "2", empty: "1" });
  assert.equal(await other.mode("a.txt"), "r");
  assert.equal((await ws.depot("digest"))["a.txt"], md5("two\n"));
});

sessionTest("sync previews, skips the transfer, forces, and spares changed files when asked", async (t) => {
  const ws = await workspace(t);
  await ws.add({ a: "1\n" });
  await ws.change({ a: "2\n" });
  await ws.p4.runSync("-n", "a#1");
  await ws.p4.runSync("-k", "a#1");
  assert.deepEqual([await ws.tree(), await ws.have()], [{ a: "2\n" }, { a: "1" }]);
  await ws.p4.with({ exceptionLevel: 0 }).runSync("-s");
  assert.match(ws.p4.messages.map(({ text }) => text).join(), /can't update modified file/);
  assert.deepEqual(await ws.have(), { a: "1" });
  await ws.p4.runSync("-f", "a#1");
  assert.deepEqual(await ws.tree(), { a: "1\n" });
  await ws.p4.runSync("a#none");
  assert.deepEqual(await ws.tree(), {});
});

sessionTest("revert restores edits, deletes and moves, and leaves an added file", async (t) => {
  const ws = await workspace(t), files = { edited: "e\n", deleted: "d\n", moved: "m\n", untouched: "u\n" };
  await ws.add(files);
  await ws.edit({ edited: "changed\n", moved: "changed\n", untouched: "u\n" });
  await ws.p4.runMove("moved", "there");
  await ws.p4.runDelete("deleted");
  await ws.write({ added: "a\n" });
  await ws.p4.runAdd("added");
  assert.deepEqual(Object.keys(byName(await ws.p4.runRevert("-a"), "action")), ["untouched"]);
  await ws.p4.runRevert("//...");
  assert.deepEqual(await ws.tree(), { ...files, added: "a\n" });
  assert.deepEqual(await Promise.all(["edited", "moved", "untouched", "added"].map(ws.mode)), ["r", "r", "r", "rw"]);
  assert.deepEqual(await ws.opened(), {});
});

sessionTest("move makes directories, and never overwrites a file that is in the way", async (t) => {
  const ws = await workspace(t);
  await ws.add({ a: "a\n" }, "text+x");
  await ws.write({ taken: "mine\n" });
  await ws.p4.runEdit("a");
  await refused(ws.p4.runMove("a", "taken"), /can't overwrite existing file/);
  await ws.p4.runMove("a", "new/place/A");
  assert.deepEqual(await ws.opened(), { a: "move/delete", "new/place/A": "move/add" });
  assert.deepEqual(await ws.tree(), { "new/place/A": "a\n", taken: "mine\n" });
  assert.equal(await ws.mode("new/place/A"), "rwx");
  await ws.submit();
  assert.equal(await ws.mode("new/place/A"), "rx");
});

sessionTest("a submit with a missing file fails, and can be repeated", async (t) => {
  const ws = await workspace(t);
  await ws.write({ a: "a\n" });
  await ws.p4.runAdd("a", "b");
  await refused(ws.submit(), /open for read: \/ws\/b: No such file/);
  assert.deepEqual(await ws.opened(), { a: "add", b: "add" });
  await ws.write({ b: "b\n" });
  await ws.p4.runSubmit("-c", 1);
  assert.deepEqual(await ws.depot("digest"), { a: md5("a\n"), b: md5("b\n") });
});

sessionTest("submit reverts, keeps or reopens files as its options say", async (t) => {
  const ws = await workspace(t, "ws", { SubmitOptions: "revertunchanged" });
  await ws.add({ same: "s\n", changed: "1\n" });
  await ws.change({ same: "s\n", changed: "2\n" });
  assert.deepEqual([await ws.have(), await ws.mode("same")], [{ changed: "2", same: "1" }, "r"]);
  await ws.edit({ same: "s\n", changed: "3\n" });
  await ws.p4.runSubmit("-f", "leaveunchanged", "-d", "work");
  assert.deepEqual([await ws.opened(), await ws.mode("same")], [{ same: "edit" }, "rw"]);
  await ws.write({ same: "not any more\n" });
  await ws.p4.runSubmit("-r", "-d", "work");
  assert.deepEqual([await ws.opened(), await ws.mode("same")], [{ same: "edit" }, "rw"]);
  assert.deepEqual(await ws.have(), { changed: "3", same: "2" });
});

sessionTest("a shelf carries adds, edits and deletes to another workspace, and back", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  await ws.add({ edited: "1\n", deleted: "d\n" });
  await other.p4.runSync();
  await ws.edit({ edited: "2\n" });
  await ws.p4.runDelete("deleted");
  await ws.write({ added: bytes("\0\x01") });
  await ws.p4.runAdd("added");
  const [{ change }] = await ws.p4.saveShelve({ ...await ws.p4.fetchChange(), Description: "Aside" });
  assert.equal(await ws.mode("edited"), "rw");
  await ws.write({ edited: "3\n" });
  await ws.p4.runShelve("-f", "-c", change);
  await ws.p4.runRevert("//...");

  const shelved = { added: "\0\x01", edited: "3\n" };
  await other.p4.runUnshelve("-s", change);
  assert.deepEqual(await other.tree(), shelved);
  assert.deepEqual(await other.opened(), { added: "add", deleted: "delete", edited: "edit" });
  await other.p4.runRevert("//...");
  await refused(ws.p4.runUnshelve("-s", change, "added"), /Can't clobber writable file \/ws\/added/);
  await ws.p4.runUnshelve("-f", "-s", change);
  await ws.p4.deleteShelve(change);
  await ws.submit();
  assert.deepEqual([await ws.tree(), await ws.have()], [shelved, { added: "1", edited: "2" }]);
});

sessionTest("integrate branches files, copy overwrites them, and filelog shows both", async (t) => {
  const ws = await workspace(t);
  await ws.add({ "main/a": "1\n", "main/b": "b\n" });
  await ws.change({ "main/a": "2\n" });
  for (const branch of ["dev", "rel"]) {
    assert.equal((await ws.p4.runIntegrate("main/...", `${branch}/...`)).length, 2);
    await ws.submit();
  }
  const [{ depotFile, revisions }] = await ws.p4.runFilelog("main/...");
  assert.deepEqual([depotFile, revisions.map(({ rev }) => rev)], ["//depot/main/a", [2, 1]]);
  assert.deepEqual(revisions[0].integrations.map(({ how, file }) => `${how} ${file}`), [
    "branch into //depot/dev/a",
    "branch into //depot/rel/a",
  ]);

  await ws.p4.runDelete("dev/b");
  await ws.change({ "dev/a": "3\n" });
  await ws.p4.runCopy("dev/...", "main/...");
  await ws.submit();
  assert.deepEqual(await ws.tree(), { "dev/a": "3\n", "main/a": "3\n", "rel/a": "2\n", "rel/b": "b\n" });
  assert.equal((await ws.p4.runFilelog("main/a"))[0].revisions[0].integrations[0].how, "copy from");
});

sessionTest("print -o writes a file without touching the have list", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  await ws.add({ "a.txt": "text\n", "b.bin": bytes("\0\xfe") });
  await other.p4.runPrint("-o", "out/a", "//depot/a.txt");
  await other.p4.runPrint("-o", "/other/b", "//depot/a.txt");
  await other.p4.runPrint("-q", "-o", "/other/b", "//depot/b.bin");
  assert.deepEqual([await other.tree(), await other.have()], [{ "out/a": "text\n", b: "\0\xfe" }, {}]);
});

sessionTest("diff follows its flags", async (t) => {
  const ws = await workspace(t);
  await ws.add({ a: lines("one", "two words", "three"), b: bytes("\0a\n"), same: "s\n" });
  await ws.edit({ a: lines("one", "two  words", "three", "four"), b: bytes("\0b\n"), same: "s\n" });
  const diff = async (...args: string[]) => (await ws.p4.runDiff(args)).filter((item) => typeof item === "string");
  assert.deepEqual(await diff("a"), ["2c2", "< two words", "---", "> two  words", "3a4", "> four"]);
  for (const flag of ["-db", "-dw"]) assert.deepEqual(await diff(flag, "a"), ["3a4", "> four"]);
  assert.deepEqual(await diff("-du", "a"), ["@@ -1,3 +1,4 @@", " one", "-two words", "+two  words", " three", "+four"]);
  assert.deepEqual(await diff("-dn", "a"), ["d2 1", "a2 1", "two  words", "a3 1", "four"]);
  assert.deepEqual(await diff("-ds", "a"), [
    "add 1 chunks 1 lines",
    "deleted 0 chunks 0 lines",
    "changed 1 chunks 1 / 1 lines",
  ]);
  assert.deepEqual((await diff("-dc", "a")).slice(0, 4), ["***************", "*** 1,3 ****", "  one", "! two words"]);
  assert.deepEqual(await diff("b"), ["(... files differ ...)"]);
  assert.deepEqual(await diff("-t", "b"), ["1c1", "< \0a", "---", "> \0b"]);
  await ws.write({ same: "s\r\n" });
  assert.deepEqual([(await diff("same")).length, await diff("-dl", "same")], [4, []]);
  assert.deepEqual(Object.keys(await ws.tree()).sort(), ["a", "b", "same"]);
});

sessionTest("diff -s lists changed, unchanged and missing files", async (t) => {
  const ws = await workspace(t);
  await ws.add({ edited: "1\n", idle: "1\n", missing: "1\n", tampered: "1\n", whole: "1\n" });
  await ws.edit({ edited: "2\n", idle: "1\n" });
  await ws.overwrite({ tampered: "2\n" });
  await ws.fileSystem.remove("/ws/missing");
  for (const [flag, name] of Object.entries({ "-sa": "edited", "-sr": "idle", "-sd": "missing", "-se": "tampered" })) {
    assert.deepEqual(Object.keys(byName(await ws.p4.runDiff(flag), "rev")), [name]);
  }
  assert.deepEqual(byName(await ws.p4.runDiff("-sl"), "status"), {
    missing: "missing",
    tampered: "diff",
    whole: "same",
  });
});

sessionTest("names keep their spaces, wildcards and other scripts", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  const files = {
    "a b/c  d": "1\n",
    "at@ hash# star* 100%": "2\n",
    "日本語/é😀": "3\n",
    __proto__x: "4\n",
    "-n": "5\n",
  };
  await ws.write(files);
  await ws.p4.runAdd("-f", Object.keys(files).map((name) => `/ws/${name}`));
  await ws.submit();
  await other.p4.runSync();
  assert.deepEqual(await other.tree(), files);
});

sessionTest("a name that is not UTF-8 keeps its bytes", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  await ws.write({ "d\udcff/caf\udce9": "1\n" });
  await ws.p4.runReconcile();
  await ws.submit();
  await other.p4.runSync();
  assert.deepEqual(await other.tree(), { "d\udcff/caf\udce9": "1\n" });
  assert.deepEqual(
    (await ws.p4.with({ encoding: "raw" }).runFiles("//..."))[0].depotFile,
    bytes("//depot/d\xff/caf\xe9"),
  );
  await other.p4.runEdit(bytes("//depot/d\xff/caf\xe9"));
  assert.equal(await other.mode("d\udcff/caf\udce9"), "rw");
});
