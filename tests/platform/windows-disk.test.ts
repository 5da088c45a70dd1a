// What Wine cannot show: a real server, and the disk code on a simulation of Windows.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import type { P4Options } from "../../mod.ts";
import { pacedFileSystem } from "../../src/files/paced-file-system.ts";
import { Guard } from "../../src/protocol/workspace/guard.ts";
import { byName, bytes, refused, stopped, workspace } from "../protocol/workspace/support.ts";
import { type Session, sessionTest } from "../support/session.ts";
import { simulate, type Traits } from "./simulated-systems.ts";

const CLEAN = { minRelease: "2014.1" };

async function onWindows(t: Session, traits?: Traits, spec = {}, settings: P4Options = {}) {
  const system = simulate("windows", traits);
  const options = { fileSystem: system.fileSystem, cwd: "C:\\ws", nameEncoding: "cp1252", ...settings };
  return { ...system, ...await workspace(t, "win", spec, options) };
}

sessionTest("names are in the code page on the server, and clean knows them", CLEAN, async (t) => {
  const unix = await workspace(t), win = await onWindows(t);
  await unix.write({ "men\udcfc/caf\udce9": "1\n", "\udc80": "2\n" });
  await unix.p4.runReconcile();
  await unix.submit();
  await win.p4.runSync();
  await win.edit({ "€": "3\r\n" });
  await win.write({ "menü/straß": "4\r\n" });
  await win.p4.runClean();
  assert.deepEqual(await win.tree(), { "menü/café": "1\r\n", "€": "3\r\n" });
  await win.write({ "menü/ñ": "5\r\n" });
  await win.p4.runReconcile("-a");
  await win.submit();
  await unix.p4.runSync();
  assert.deepEqual(await unix.tree(), { "men\udcfc/caf\udce9": "1\n", "men\udcfc/\udcf1": "5\n", "\udc80": "3\n" });
});

sessionTest("a Shift JIS name may hold the byte of a backslash", async (t) => {
  const win = await onWindows(t, {}, {}, { nameEncoding: "cp932" }), unix = await workspace(t);
  await unix.write({ "\udc95\\.txt": "1\n" });
  await unix.p4.runReconcile();
  await unix.submit();
  await win.p4.runSync();
  assert.deepEqual(await win.tree(), { "表.txt": "1\r\n" });
});

sessionTest("a name that the code page lacks is reported, and stops a clean", CLEAN, async (t) => {
  const win = await onWindows(t, {}, {}, { ignoreFile: "ignore" });
  const files = { "a": "1", "日本": "2", ignore: "ignore\r\n*.tmp\r\n", "語.tmp": "3" };
  await win.write(files);
  await stopped(win.p4.runClean(), /日本 cannot be translated to or from cp1252/);
  assert.deepEqual(await win.tree(), files);
  await refused(win.p4.runReconcile(), /^[^\n]*日本 cannot be translated[^\n]*$/);
  assert.deepEqual(await win.opened(), { a: "add" });
});

sessionTest("a site whose names are UTF-8 is told to say so", CLEAN, async (t) => {
  const win = await onWindows(t, {}, {}, { nameEncoding: "utf8" });
  await win.add({ "menü": "1\r\n" });
  await stopped(win.p4.with({ nameEncoding: "cp1252" }).runClean(), /set nameEncoding to "utf8"/);
  assert.deepEqual([await win.tree(), Object.keys(await win.have())], [{ "menü": "1\r\n" }, ["menü"]]);
});

sessionTest("an ignore file may be in the code page, and in another case", CLEAN, async (t) => {
  const win = await onWindows(t, {}, {}, { ignoreFile: "ignore" });
  await win.write({ ignore: bytes("ignore\r\nentw\xfcrfe\\\r\n"), "Entwürfe/a": "1", stray: "2" });
  await win.p4.runClean();
  assert.deepEqual(Object.keys(await win.tree()), ["ignore", "Entwürfe/a"]);
});

sessionTest("programs are added as +x, and a tilde is a legal character", async (t) => {
  const win = await onWindows(t);
  await win.write({ "a.EXE": "\0", "b.bat": "b", "c.cmd": "c", "d.com": "\0", "e.sh": "e", "Rock~1.png": "\0" });
  await win.p4.runReconcile();
  const types = { "a.EXE": "xbinary", "b.bat": "xtext", "c.cmd": "xtext", "d.com": "xbinary", "e.sh": "text" };
  assert.deepEqual(byName(await win.p4.runOpened(), "type"), { ...types, "Rock~1.png": "binary" });
  await win.submit();
  await win.p4.runSync("#none");
  await win.p4.runSync();
  assert.equal((await win.tree())["Rock~1.png"], "\0");
});

sessionTest("in Deno and on a RAM disk, synced files are read-only and have their time", async (t) => {
  const spec = { Options: "noallwrite noclobber nocompress unlocked modtime rmdir" };
  const win = await onWindows(t, { isDeno: true, ramDisk: true }, spec, { clientPath: "C:\\ws" });
  await win.write({ "dir/a": "1\r\n" });
  await win.fileSystem.setModified("C:\\ws\\dir\\a", 1e9);
  await win.p4.runAdd("dir\\a");
  await win.submit();
  await win.p4.runSync("-f");
  assert.deepEqual([await win.mode("dir/a"), (await win.fileSystem.stat("C:\\ws\\dir\\a"))!.modified], ["r", 1e9]);
  await win.fileSystem.makeDirectory("C:\\out");
  win.makeJunction("C:\\ws\\door", "C:\\out");
  await refused(win.p4.runPrint("-o", "door\\a", "//depot/dir/a"), /not inside/);
});

sessionTest("without the privilege, a symlink is a plain file that holds its target", async (t) => {
  const unix = await workspace(t), win = await onWindows(t);
  await unix.fileSystem.makeLink("/ws/link", "dir/one");
  await unix.p4.runAdd("link");
  await unix.submit();
  await win.p4.runSync();
  assert.deepEqual([await win.tree(), await win.mode("link")], [{ link: "dir/one\n" }, "r"]);
  await assert.rejects(win.p4.runReconcile(), /no file\(s\) to reconcile/i);
  await win.change({ link: "dir/two\n" });
  await unix.p4.runSync();
  assert.deepEqual(await unix.tree(), { link: "-> dir/two" });
});

sessionTest("with the privilege, a target has backslashes on disk and slashes in the depot", async (t) => {
  const win = await onWindows(t, { privileged: true }), unix = await workspace(t);
  await win.fileSystem.makeLink("C:\\ws\\link", "menü\\one");
  await win.p4.runAdd("link");
  await win.submit();
  await win.p4.runSync("-f");
  await unix.p4.runSync();
  assert.deepEqual([await win.tree(), await unix.tree()], [{ link: "-> menü\\one" }, { link: "-> men\udcfc/one" }]);
  await assert.rejects(win.p4.runReconcile(), /no file\(s\) to reconcile/i);
});

sessionTest("rmdir never removes a junction or a mounted volume", async (t) => {
  const win = await onWindows(t, {}, { Options: "noallwrite noclobber nocompress unlocked nomodtime rmdir" });
  await win.fileSystem.makeDirectory("C:\\elsewhere");
  win.makeJunction("C:\\ws\\junction", "C:\\elsewhere");
  win.mountVolume("C:\\ws\\volume");
  await win.add({ "junction/sub/a": "1", "volume/b": "2", "plain/c": "3" });
  await win.write({ "volume/System Volume Information/x": "4" });
  await win.p4.runSync("#none");
  assert.deepEqual(await win.tree(), { junction: "-> C:\\elsewhere", "volume/System Volume Information/x": "4" });
  assert.deepEqual(await win.fileSystem.readDirectory("C:\\elsewhere"), []);
});

sessionTest("a junction is a folder without the privilege, and clean leaves it alone", CLEAN, async (t) => {
  const win = await onWindows(t);
  await win.fileSystem.writeFile("C:\\elsewhere\\a", "1");
  win.makeJunction("C:\\ws\\junction", "C:\\elsewhere");
  win.makeJunction("C:\\elsewhere\\loop", "C:\\elsewhere");
  for (const path of ["...", "junction\\..."]) {
    assert.match(String(await win.p4.with({ exceptionLevel: 1 }).runClean(path)), /junction is not followed/);
  }
  await win.p4.runReconcile();
  assert.deepEqual([await win.tree(), await win.opened()], [{ junction: "-> C:\\elsewhere" }, { "junction/a": "add" }]);

  await win.configure({ Root: "C:\\ws\\junction" });
  await win.p4.with({ cwd: "C:\\ws\\junction" }).runClean();
  assert.deepEqual(await win.fileSystem.readDirectory("C:\\elsewhere"), ["loop"]);
});

sessionTest("a junction is a symlink with the privilege", CLEAN, async (t) => {
  const win = await onWindows(t, { privileged: true });
  await win.fileSystem.writeFile("C:\\elsewhere\\a", "1");
  win.makeJunction("C:\\ws\\junction", "C:\\elsewhere");
  await win.p4.runClean();
  assert.deepEqual([await win.tree(), await win.fileSystem.readDirectory("C:\\elsewhere")], [{}, ["a"]]);
});

sessionTest("a workspace may be a whole drive", CLEAN, async (t) => {
  const win = await onWindows(t, {}, { Root: "null", View: ["//depot/... //win/C:/..."] }, { ignoreFile: "ignore" });
  await win.fileSystem.writeFile("C:\\ignore", "/kept\r\nignore\r\n");
  await win.fileSystem.writeFile("C:\\kept", "1");
  await win.add({ a: "2" });
  await win.write({ kept: "a stray" });
  await win.p4.runClean("//win/...");
  await win.p4.runEdit("a");
  await win.p4.runMove("a", "C:\\b");
  await win.p4.runPrint("-o", "NUL", "//depot/ws/a");
  assert.deepEqual([await win.fileSystem.readDirectory("C:\\"), await win.tree()], [["ws", "ignore", "kept", "b"], {}]);
});

sessionTest("a file that another program holds for a moment is replaced and deleted", async (t) => {
  const win = await onWindows(t);
  await win.add({ a: "1", b: "1" });
  await win.change({ a: "2" });
  for (const [name, revision] of [["a", "#1"], ["b", "#none"]]) {
    const { rename, remove } = win.fileSystem, path = `C:\\ws\\${name}`;
    // Only a timer lets go, so the wait must leave the event loop free.
    const letGoSoon = (step) => (...args) => (released ??= sleep(60).then(() => win.hold(path, false)), step(...args));
    let released: Promise<unknown> | undefined;
    win.hold(path);
    await win.p4.with({ fileSystem: { ...win.fileSystem, rename: letGoSoon(rename), remove: letGoSoon(remove) } })
      .runSync(name + revision);
  }
  assert.deepEqual([await win.tree(), await win.mode("a")], [{ a: "1" }, "r"]);
});

Deno.test("the wait for a held file ends with its error, or when the command is stopped", async () => {
  const { fileSystem, hold } = simulate("windows");
  await fileSystem.writeFile("C:\\a", "1");
  await fileSystem.setPermissions("C:\\a", { writable: false, executable: false });
  hold("C:\\a");
  await assert.rejects(pacedFileSystem(fileSystem, { pause() {}, patience: 100 }).remove("C:\\a"), { code: "EBUSY" });
  const pause = () => Promise.reject(new Error("stopped"));
  await assert.rejects(pacedFileSystem(fileSystem, { pause, patience: Infinity }).remove("C:\\a"), /stopped/);
  assert.equal((await fileSystem.stat("C:\\a"))!.writable, false);
});

Deno.test("no other name leads to the tickets file, and no device is written", async () => {
  const { fileSystem } = simulate("windows");
  await fileSystem.writeFile("C:\\ws\\p4tickets.txt", "secret");
  const guard = new Guard({ fileSystem, cwd: "C:\\ws", clientPath: [], privateFiles: ["C:\\ws\\p4tickets.txt"] });
  for (const name of ["Rock~1.png", "aux.c", "\\\\?\\C:\\ws\\long"]) {
    assert.ok((await guard.entry(name)).endsWith(name));
  }
  for (const name of ["P4TICKETS.TXT", "P4TICK~1.TXT"]) {
    await assert.rejects(async () => await guard.entry(name), /off limits/);
  }
  for (const name of ["p4tickets.txt.", "p4tickets.txt::$DATA", "sub\\COM1"]) {
    await assert.rejects(async () => await guard.entry(name), /not a safe file name/);
  }
});
