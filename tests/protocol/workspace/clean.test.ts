// A clean changes nothing unless its scan has seen everything.
import assert from "node:assert/strict";
import { sessionTest } from "../../support/session.ts";
import { failing, refused, stopped, tree, workspace } from "./support.ts";

const CLEAN = { minRelease: "2014.1" };

sessionTest("a clean stops when anything cannot be read, where a reconcile goes on", CLEAN, async (t) => {
  const ws = await workspace(t, "ws", {}, { ignoreFile: ".ignore" });
  await ws.add({ a: "1\n", tracked: "1\n" });
  await ws.overwrite({ a: "2\n" });
  await ws.write({ "a stray": "s\n", "closed/file": "c\n", "sub/.ignore": "*\n", "sub/x": "x\n", z: "z\n" });
  const before = await ws.tree();
  const faults = [
    ["readDirectory", "/ws/closed"],
    ["stat", "/ws/z"],
    ["stat", "/ws/tracked"],
    ["open", "/ws/tracked"],
    ["open", "/ws/sub/.ignore"],
    ["stat", "/.ignore"],
  ];
  for (const [operation, path] of faults) {
    const p4 = ws.p4.with({ fileSystem: failing(ws.fileSystem, operation, (given) => given === path) });
    for (const command of [["clean"], ["reconcile", "-aew"]]) await stopped(p4.run(command), /ENOSPC/);
    assert.deepEqual(await ws.tree(), before, `${operation} ${path}`);
  }
  await refused(
    ws.p4.with({ fileSystem: failing(ws.fileSystem, "stat", (path) => path === "/ws/z") }).runReconcile(),
    /\/ws\/z/,
  );
  assert.deepEqual(await ws.opened(), { a: "edit", "a stray": "add", "closed/file": "add" });
});

sessionTest("a clean repairs a file whose content does not fit its type", CLEAN, async (t) => {
  const ws = await workspace(t);
  await ws.add({ wide: Uint8Array.of(0xff, 0xfe, 0x61, 0) }, "utf16");
  await ws.overwrite({ wide: "odd" });
  await ws.p4.runClean();
  assert.deepEqual(await ws.tree(), { wide: "\xff\xfea\0" });
});

sessionTest("a clean takes a symlink to a folder for a file", CLEAN, async (t) => {
  const ws = await workspace(t);
  await ws.fileSystem.writeFile("/outside/precious", "keep\n");
  await ws.fileSystem.makeLink("/ws/shared", "/outside");
  await ws.p4.runClean("shared/...");
  assert.deepEqual([await ws.tree(), await tree(ws.fileSystem, "/outside")], [{}, { precious: "keep\n" }]);
});

sessionTest("a root that goes up from a symlink leads where the system takes it", CLEAN, async (t) => {
  const ws = await workspace(t, "ws", { Root: "/other/link/..//ws" });
  await ws.fileSystem.writeFile("/other/ws/precious", "keep\n");
  await ws.fileSystem.makeLink("/other/link", "/ws");
  await ws.write({ stray: "s\n" });
  await ws.p4.runClean("//ws/...");
  assert.deepEqual([await ws.tree(), await tree(ws.fileSystem, "/other/ws")], [{}, { precious: "keep\n" }]);
});

sessionTest("rmdir takes the Finder's file along only when it is alone", async (t) => {
  const ws = await workspace(t, "ws", { Options: "noallwrite noclobber nocompress unlocked nomodtime rmdir" });
  await ws.add({ "alone/a": "1\n", "shared/b": "2\n" });
  await ws.write({ "alone/.DS_Store": "x", "shared/.DS_Store": "x", "shared/mine": "m" });
  await ws.p4.runSync("#none");
  assert.deepEqual(await ws.tree(), { "shared/.DS_Store": "x", "shared/mine": "m" });
});

sessionTest("print -o - gives the content as results, and /dev/null drops it", async (t) => {
  const ws = await workspace(t), text = "é".repeat(5000), p4 = ws.p4.with({ tagged: false });
  await ws.add({ text: `.${text}` }, "text");
  await ws.add({ binary: "\0\x01" }, "binary");
  assert.equal((await p4.run("print", "-q", "-o", "-", "text")).join(""), `.${text}`);
  assert.deepEqual(await p4.run("print", "-q", "-o", "-", "binary"), [Uint8Array.of(0, 1)]);
  assert.deepEqual(await p4.run("print", "-q", "-o", "/dev/null", "text"), []);
  assert.deepEqual([Object.keys(await ws.tree()), await ws.fileSystem.stat("/dev")], [["text", "binary"], undefined]);
});

sessionTest("print -o replaces neither a directory nor a file that is named as one", async (t) => {
  const ws = await workspace(t);
  await ws.add({ a: "1\n" });
  await ws.write({ mine: "keep\n" });
  await ws.fileSystem.makeDirectory("/ws/empty");
  for (const name of ["mine/", "mine/.", "empty", "new/"]) {
    await refused(ws.p4.run("print", "-o", name, "a"), /Is a directory/);
  }
  assert.deepEqual(await ws.tree(), { a: "1\n", mine: "keep\n", empty: "/" });
});

sessionTest("under a Root that is a symlink, reconcile finds new files, and clean deletes none", CLEAN, async (t) => {
  const ws = await workspace(t, "ws", { Root: "/link" }), p4 = ws.p4.with({ cwd: "/link", exceptionLevel: 0 });
  await ws.fileSystem.makeLink("/link", "/ws");
  await ws.write({ "dir/new": "n\n" });
  await p4.runClean();
  await p4.runReconcile();
  assert.deepEqual([await ws.tree(), await ws.opened()], [{ "dir/new": "n\n" }, { "dir/new": "add" }]);
});

sessionTest("blanks other than spaces in an ignore rule never expose a file", CLEAN, async (t) => {
  const ws = await workspace(t, "ws", {}, { ignoreFile: ".ignore" });
  const kept = { ".ignore": ".ignore\n*.o\n\t!a.o\n!b.o\t\nmemo\u3000\n", "a.o": "", "b.o": "", "memo\u3000": "" };
  await ws.write({ ...kept, stray: "" });
  await ws.p4.runClean();
  assert.deepEqual(Object.keys(await ws.tree()), Object.keys(kept));
});
