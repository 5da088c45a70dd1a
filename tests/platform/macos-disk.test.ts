// A real server, and the disk code on a simulation of macOS.
import assert from "node:assert/strict";
import { refused, workspace } from "../protocol/workspace/support.ts";
import { type Session, sessionTest } from "../support/session.ts";
import { simulate, type Traits } from "./simulated-systems.ts";

const CLEAN = { minRelease: "2014.1" };

async function onMacOs(t: Session, traits?: Traits) {
  const system = simulate("macos", traits);
  return { ...system, ...await workspace(t, "mac", {}, { fileSystem: system.fileSystem, ignoreFile: ".ignore" }) };
}

sessionTest("ignore rules and known files are matched in any case", CLEAN, async (t) => {
  const mac = await onMacOs(t);
  await mac.add({ ".ignore": "saved/\n*.LOG\n", "readme": "1\n" });
  await mac.fileSystem.rename("/mac/readme", "/mac/README");
  await mac.write({ "Saved/game": "2\n", "a.log": "3\n", stray: "4\n" });
  await mac.p4.runClean();
  assert.deepEqual(Object.keys(await mac.tree()).sort(), [".ignore", "README", "Saved/game", "a.log"]);
});

sessionTest("a move may change only the case of a file or of its folder", async (t) => {
  const mac = await onMacOs(t);
  await mac.add({ a: "1\n", "dir/b": "2\n" });
  await mac.p4.runEdit("a", "dir/b");
  await mac.p4.runMove("a", "A");
  await mac.p4.runMove("dir/b", "Dir/b");
  assert.deepEqual(await mac.tree(), { A: "1\n", "dir/b": "2\n" });
  assert.deepEqual(Object.keys(await mac.opened()).sort(), ["A", "Dir/b", "a", "dir/b"]);
});

sessionTest("a name that the disk has decomposed is no stray, and a new one goes as listed", CLEAN, async (t) => {
  const mac = await onMacOs(t, { decomposes: true });
  await mac.add({ "caf\u00e9": "1\n" });
  await mac.write({ stray: "2\n" });
  await mac.p4.runClean();
  assert.deepEqual(await mac.tree(), { "cafe\u0301": "1\n" });
  await mac.write({ "n\u00e9w": "3\n" });
  await mac.p4.runReconcile();
  assert.deepEqual(await mac.opened(), { "ne\u0301w": "add" });
});

sessionTest("a clean keeps an opened file that the disk has decomposed", CLEAN, async (t) => {
  const mac = await onMacOs(t, { decomposes: true });
  await mac.add({ "caf\u00e9": "1\n" });
  await mac.edit({ "caf\u00e9": "2\n" });
  await mac.write({ stray: "3\n" });
  assert.match((await mac.p4.runClean()).filter((line) => typeof line === "string").join(), /kept/);
  assert.deepEqual(await mac.tree(), { "cafe\u0301": "2\n" });
});

sessionTest("a locked file counts as read-only, and is unlocked to be changed", async (t) => {
  const mac = await onMacOs(t);
  await mac.add({ replaced: "1\n", deleted: "1\n", edited: "1\n" });
  await mac.change({ replaced: "2\n" });
  await mac.overwrite({ replaced: "2\n" });
  for (const name of ["replaced", "deleted", "edited"]) mac.hold(`/mac/${name}`);
  await mac.p4.runSync("replaced#1", "deleted#none");
  await mac.edit({ edited: "2\n" });
  assert.deepEqual(await mac.tree(), { replaced: "1\n", edited: "2\n" });
});

sessionTest("a name that is not UTF-8 is refused, or translated with nameEncoding", async (t) => {
  const unix = await workspace(t), mac = await onMacOs(t);
  await unix.write({ "caf\udce9": "1\n" });
  await unix.p4.runReconcile();
  await unix.submit();
  await refused(mac.p4.runSync(), /not UTF-8; set nameEncoding/);
  await mac.p4.with({ nameEncoding: "cp1252" }).runSync();
  assert.deepEqual(await mac.tree(), { "café": "1\n" });
});
