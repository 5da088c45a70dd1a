import assert from "node:assert/strict";
import { type Session, sessionTest } from "../../support/session.ts";
import { byName, bytes, workspace } from "./support.ts";

const SUBMITTED = { edited: "1\n", "dir/removed": "gone\n", whole: "w\n" };

async function changedOffline(t: Session) {
  const ws = await workspace(t);
  await ws.add(SUBMITTED);
  await ws.overwrite({ edited: "2\n" });
  await ws.fileSystem.remove("/ws/dir/removed");
  await ws.write({ "new/deep/file": "quite another thing\n" });
  return ws;
}

sessionTest("status previews what reconcile opens", async (t) => {
  const ws = await changedOffline(t);
  const actions = { edited: "edit", "dir/removed": "delete", "new/deep/file": "add" };
  assert.deepEqual([byName(await ws.p4.runStatus(), "action"), await ws.opened()], [actions, {}]);
  for (const [name, action] of Object.entries(actions)) {
    assert.deepEqual(byName(await ws.p4.runReconcile("-n", `-${action[0]}`), "action"), { [name]: action });
  }
  await ws.p4.runReconcile();
  assert.deepEqual(await ws.opened(), actions);
});

sessionTest("status -s names a new directory once", { minRelease: "2014.2" }, async (t) => {
  const ws = await changedOffline(t);
  await ws.write({ "new/second": "2\n", top: "3\n" });
  const adds = (await ws.p4.with({ tagged: false }).runStatus("-s")).filter((line) => line.includes("add"));
  assert.deepEqual(adds.map((line) => line.split(" ")[0]), ["new/...", "top"]);
});

sessionTest("clean puts the workspace back as the depot has it", { minRelease: "2014.1" }, async (t) => {
  const ws = await changedOffline(t);
  await ws.p4.runClean();
  assert.deepEqual([await ws.tree(), await ws.opened()], [{ ...SUBMITTED, "new/deep": "/" }, {}]);
});

sessionTest("reconcile finds files that were moved, also with changes", { minRelease: "2014.2" }, async (t) => {
  const ws = await workspace(t),
    text = (word: string) => Array.from({ length: 30 }, (_, i) => `${word} ${i}\n`).join("");
  await ws.add({ exact: bytes("\0binary"), similar: text("line"), lost: text("item") });
  await ws.fileSystem.rename("/ws/exact", "/ws/exact2");
  for (const name of ["similar", "lost"]) await ws.fileSystem.remove(`/ws/${name}`);
  await ws.write({ similar2: text("line").replace("line 7", "LINE 7"), unrelated: text("word") });
  await ws.p4.runReconcile();
  assert.deepEqual(await ws.opened(), {
    exact: "move/delete",
    exact2: "move/add",
    similar: "move/delete",
    similar2: "move/add",
    lost: "delete",
    unrelated: "add",
  });
});

sessionTest("reconcile keeps to the view, and does not follow a symlink", async (t) => {
  const ws = await workspace(t, "ws", { View: ["//depot/... //ws/...", "-//depot/out/... //ws/out/..."] });
  await ws.write({ in: "1\n", "out/file": "2\n" });
  await ws.fileSystem.makeLink("/ws/link", "out");
  await ws.p4.runReconcile();
  assert.deepEqual(byName(await ws.p4.runOpened(), "type"), { in: "text", link: "symlink" });
});

sessionTest("ignore files hide new files from add and reconcile, unless -I is given", async (t) => {
  const ws = await workspace(t, "ws", {}, { ignoreFile: ".ignore" });
  await ws.write({ ".ignore": "*.o\nbuild/\n.ignore\n", "lib/.ignore": "!keep.o\n" });
  await ws.write({ "a.c": "c\n", "a.o": "o\n", "build/x": "x\n", "lib/keep.o": "k\n", "lib/b.o": "b\n" });
  assert.deepEqual([await ws.p4.isIgnored("a.o"), await ws.p4.isIgnored("a.c")], [true, false]);
  assert.match(String(await ws.p4.runAdd("a.o")), /ignored file can't be added/);
  assert.match(String(await ws.p4.runAdd("-t", "binary", "a.o")), /ignored file can't be added/);
  await ws.p4.runReconcile();
  assert.deepEqual(await ws.opened(), { "a.c": "add", "lib/keep.o": "add" });
  await ws.p4.runAdd("-I", "a.o");
  await ws.p4.runReconcile("-I", "build/...");
  assert.deepEqual(Object.keys(await ws.opened()), ["a.c", "a.o", "build/x", "lib/keep.o"]);
});

sessionTest("clean spares ignored files", { minRelease: "2014.1" }, async (t) => {
  const ws = await workspace(t, "ws", {}, { ignoreFile: ".ignore" });
  await ws.add({ ".ignore": "*.o\n" });
  await ws.write({ "a.o": "o\n", stray: "s\n" });
  await ws.p4.runClean();
  assert.deepEqual(await ws.tree(), { ".ignore": "*.o\n", "a.o": "o\n" });
});
