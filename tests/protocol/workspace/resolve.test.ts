import assert from "node:assert/strict";
import type { ActionMergeData, MergeData } from "../../../mod.ts";
import { type Session, sessionTest } from "../../support/session.ts";
import { bytes, lines, md5, refused, workspace } from "./support.ts";

const BASE = lines("a", "b", "c", "d", "e"), THEIRS = BASE.replace("a", "THEIRS");
/** Your version of each file. They changed the first line of all. */
const YOURS = { clash: BASE.replace("a", "YOURS"), idle: BASE, merges: BASE.replace("e", "YOURS") };
const MERGED = THEIRS.replace("e", "YOURS");

/** Files that are open at their first revision, with a resolve against the second. */
async function behind(t: Session, yours: Record<string, string> = YOURS, type?: string) {
  const ws = await workspace(t);
  const all = (content: string) => Object.fromEntries(Object.keys(yours).map((name) => [name, content]));
  await ws.add(all(BASE), type);
  await ws.change(all(THEIRS));
  await ws.p4.runSync("@1");
  await ws.edit(yours);
  await ws.p4.runSync();
  const unresolved = async () =>
    (await ws.p4.with({ exceptionLevel: 1 }).runResolve("-n")).map(({ clientFile }) => clientFile.slice(4));
  return { ...ws, unresolved };
}

sessionTest("-as, -am and -af each accept more", async (t) => {
  const ws = await behind(t);
  await ws.p4.runResolve("-as");
  assert.deepEqual([await ws.tree(), await ws.unresolved()], [{ ...YOURS, idle: THEIRS }, ["clash", "merges"]]);
  await ws.p4.runResolve("-am");
  assert.deepEqual([(await ws.tree()).merges, await ws.unresolved()], [MERGED, ["clash"]]);
  await refused(ws.submit(), /must resolve|Merges still pending/);
  await ws.p4.runResolve("-af");
  const clash = lines(">>>> ORIGINAL //depot/clash#1", "a", "==== THEIRS //depot/clash#2", "THEIRS") +
    lines("==== YOURS //ws/clash", "YOURS", "<<<<", "b", "c", "d", "e");
  assert.deepEqual(await ws.tree(), { clash, idle: THEIRS, merges: MERGED });
  await ws.p4.runSubmit("-c", 3);
  assert.deepEqual(await ws.depot("digest"), { clash: md5(clash), idle: md5(THEIRS), merges: md5(MERGED) });
});

sessionTest("-at and -ay take one side, and input answers in turn", async (t) => {
  const ws = await behind(t, { ...YOURS, other: YOURS.clash });
  await ws.p4.runResolve("-at", "clash");
  await ws.p4.runResolve("-ay", "idle");
  await ws.p4.with({ input: ["am", "s"] }).runResolve();
  assert.deepEqual(await ws.tree(), { clash: THEIRS, idle: BASE, merges: MERGED, other: YOURS.clash });
  assert.deepEqual(await ws.unresolved(), ["other"]);
});

sessionTest("without a resolver the hints are followed, and conflicts are skipped", async (t) => {
  const ws = await behind(t);
  await ws.p4.runResolve();
  assert.deepEqual(await ws.tree(), { clash: YOURS.clash, idle: THEIRS, merges: MERGED });
  assert.deepEqual(await ws.unresolved(), ["clash"]);
});

for (const type of ["binary", "text"]) {
  sessionTest(`a resolver is told the files of a ${type} merge`, async (t) => {
    const ws = await behind(t, { a: YOURS.clash, b: YOURS.clash }, type), seen = [];
    await ws.p4.runResolve({ resolve: ({ info }) => (seen.push([info.clientFile, info.fromFile]), "at") });
    assert.deepEqual(seen, [["/ws/a", "//depot/a"], ["/ws/b", "//depot/b"]]);
  });
}

sessionTest("a resolver reads the three versions, and edits the result", async (t) => {
  const ws = await behind(t), hints: string[] = [];
  await ws.p4.runResolve({
    async resolve(merge: MergeData) {
      const name = merge.yourPath.slice(4);
      hints.push(merge.mergeHint);
      assert.deepEqual([merge.yourName, merge.theirName, merge.baseName], [
        `//ws/${name}`,
        `//depot/${name}#2`,
        `//depot/${name}#1`,
      ]);
      const versions = [merge.basePath, merge.theirPath, merge.yourPath].map(merge.readText);
      assert.deepEqual(await Promise.all(versions), [BASE, THEIRS, YOURS[name]]);
      await assert.rejects(merge.read("/ws/elsewhere"), { _tag: "UsageError" });
      if (merge.mergeHint !== "e") return merge.mergeHint;
      assert.match(await merge.readText(merge.resultPath), /^>>>> ORIGINAL/);
      await merge.write(merge.resultPath, "settled\n");
      return "ae";
    },
  });
  assert.deepEqual(hints, ["e", "at", "am"]);
  await ws.submit();
  assert.deepEqual(await ws.tree(), { clash: "settled\n", idle: THEIRS, merges: MERGED });
  assert.equal((await ws.depot("digest")).clash, md5("settled\n"));
});

sessionTest("a resolver's text gets the file's charset and line ends", { unicode: true }, async (t) => {
  const ws = await workspace(t, "ws", { LineEnd: "win" }, { charset: "winansi" });
  await ws.add({ a: bytes("\xe9\r\n") });
  await ws.change({ a: bytes("\x80\r\n") });
  await ws.p4.runSync("@1");
  await ws.edit({ a: bytes("\xfc\r\n") });
  await ws.p4.runSync();
  await ws.p4.runResolve({
    async resolve(merge: MergeData) {
      assert.deepEqual(await merge.read(merge.theirPath), bytes("\x80\r\n"));
      await merge.write(merge.resultPath, await merge.readText(merge.theirPath) + await merge.readText(merge.yourPath));
      return "ae";
    },
  });
  await ws.submit();
  assert.deepEqual([await ws.tree(), await ws.depot("digest")], [{ a: "\x80\r\n\xfc\r\n" }, { a: md5("€\nü\n") }]);
});

sessionTest("a resolver that quits, throws or answers nonsense leaves every file as it was", async (t) => {
  const ws = await behind(t), cause = new Error("no");
  let asked = 0;
  await ws.p4.runResolve({ resolve: () => (asked++, "q") });
  assert.equal(asked, 1);
  await assert.rejects(ws.p4.runResolve({ resolve: () => Promise.reject(cause) }), { _tag: "CallbackError", cause });
  await assert.rejects(ws.p4.runResolve({ resolve: () => "yes" }), /"yes" is not "ay"/);
  assert.deepEqual([await ws.tree(), await ws.unresolved()], [YOURS, Object.keys(YOURS)]);
});

sessionTest("a binary merge has two sides, and no base or result", async (t) => {
  const ws = await behind(t, { clash: "yours", idle: BASE, same: THEIRS }, "binary"), hints: string[] = [];
  await ws.p4.runResolve({
    async resolve(merge: MergeData) {
      hints.push(merge.mergeHint);
      const { yourName, theirName, baseName, basePath, resultPath } = merge;
      assert.deepEqual([yourName, theirName, baseName, basePath, resultPath], ["", "", "", undefined, undefined]);
      assert.deepEqual(await merge.read(merge.theirPath), bytes(THEIRS));
      return merge.mergeHint;
    },
  });
  assert.deepEqual([hints, await ws.unresolved()], [["s", "at", "at"], ["clash"]]);
  assert.deepEqual(await ws.tree(), { clash: "yours", idle: THEIRS, same: THEIRS });
  await ws.p4.runResolve("-t", "-af");
  assert.match((await ws.tree()).clash, /^>>>> ORIGINAL[^]*\n==== YOURS \/\/ws\/clash\nyours$/);
});

sessionTest("merge brings a branch's changes, and leaves the file read-only", { minRelease: "2013.1" }, async (t) => {
  const ws = await workspace(t);
  await ws.add({ "main/a": BASE });
  await ws.p4.runIntegrate("main/...", "dev/...");
  await ws.submit();
  await ws.change({ "main/a": THEIRS, "dev/a": YOURS.merges });
  await ws.p4.runMerge("main/...", "dev/...");
  await ws.p4.runResolve("-am");
  assert.deepEqual([await ws.tree(), await ws.mode("dev/a")], [{ "main/a": THEIRS, "dev/a": MERGED }, "r"]);
  await ws.submit();
  assert.equal((await ws.p4.runFilelog("dev/a"))[0].revisions[0].integrations[0].how, "merge from");
});

sessionTest("files without a common base are merged two ways", async (t) => {
  const ws = await workspace(t);
  await ws.add({ theirs: lines("shared", "theirs"), yours: lines("shared", "yours") });
  await ws.p4.runIntegrate("-i", "theirs", "yours");
  await ws.p4.runResolve({
    async resolve(merge: MergeData) {
      assert.equal(await merge.readText(merge.theirPath), lines("shared", "theirs"));
      return "at";
    },
  });
  await ws.submit();
  assert.deepEqual(await ws.tree(), { theirs: lines("shared", "theirs"), yours: lines("shared", "theirs") });
});

sessionTest("a resolver decides file types, branches and deletes", async (t) => {
  const ws = await workspace(t), seen: Record<string, ActionMergeData> = {};
  await ws.add({ "main/typed": "t\n", "main/deleted": "d\n" });
  await ws.p4.runIntegrate("main/...", "dev/...");
  await ws.submit();
  await ws.p4.runEdit("-t", "+x", "main/typed");
  await ws.p4.runEdit("-t", "+w", "dev/typed");
  await ws.p4.runDelete("main/deleted");
  await ws.add({ "main/new": "n\n" });
  await ws.p4.runIntegrate("-3", "-Rbd", "main/...", "dev/...");
  await ws.p4.runResolve({ actionResolve: () => "s", resolve: () => "s" });
  const waiting = (await ws.p4.runResolve("-n")).map(({ resolveType }) => resolveType);
  assert.deepEqual(waiting.filter((type) => type !== "content").sort(), ["branch", "delete", "filetype"]);

  await ws.p4.runResolve({ actionResolve: (merge: ActionMergeData) => (seen[merge.type] = merge).mergeHint });
  assert.deepEqual(Object.keys(seen).sort(), ["Branch resolve", "Delete resolve", "Filetype resolve"]);
  const { yoursAction, theirAction, mergeAction, mergeHint, info } = seen["Filetype resolve"];
  assert.deepEqual([yoursAction, theirAction, mergeHint], ["(text+w)", "(text+x)", "am"]);
  assert.match(mergeAction, /^\(text\+D?wx\)$/);
  assert.deepEqual([info.clientFile, info.fromFile, info.resolveType], [
    "/ws/dev/typed",
    "//depot/main/typed",
    "filetype",
  ]);
  await ws.submit();
  assert.deepEqual(Object.keys(await ws.tree()).sort(), ["dev/new", "dev/typed", "main/new", "main/typed"]);
  assert.equal(await ws.mode("dev/typed"), "rwx");
});

sessionTest("a move is resolved, also when a new file has taken the old name", { minRelease: "2013.2" }, async (t) => {
  const ws = await workspace(t);
  await ws.add({ "main/old": "original\n" });
  await ws.p4.saveBranch({ ...await ws.p4.fetchBranch("dev"), View: ["//depot/main/... //depot/dev/..."] });
  await ws.p4.runIntegrate("-b", "dev");
  await ws.submit();
  await ws.p4.runEdit("main/old");
  await ws.p4.runMove("main/old", "main/new");
  await ws.submit();
  await ws.add({ "main/old": "twin\n" });
  await ws.p4.with({ exceptionLevel: 1 }).runMerge("-b", "dev");
  await refused(ws.submit(), /Merges still pending -- use 'resolve' to merge files/);
  await ws.p4.runResolve();
  assert.equal((await ws.tree())["dev/new"], "original\n");
});

sessionTest("-v marks every change, and -db merges past changes of spacing", async (t) => {
  const ws = await behind(t, { marked: YOURS.merges, spaced: BASE.replace("a", "a ") });
  await ws.p4.runResolve("-v", "-af", "marked");
  await ws.p4.runResolve("-db", "-am", "spaced");
  const { marked, spaced } = await ws.tree();
  assert.deepEqual(marked.match(/^(>>>>|====) \w+/gm), [">>>> ORIGINAL", "==== THEIRS", ">>>> ORIGINAL", "==== YOURS"]);
  assert.equal(spaced, THEIRS);
});
