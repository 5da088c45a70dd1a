// Workspace files in Windows' own Node. tests/platform/windows-disk.test.ts has what Wine lacks.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { type P4dOptions, startP4d } from "../../testing.ts";
import { byName, workspaceOf } from "../protocol/workspace/support.ts";
import { type ProgramOptions, windowsTest } from "./wine.ts";

/** A server with the workspace `win` on C:, and `unix` in memory, where a name's bytes can be seen. */
function workspaceTest(name: string, options: P4dOptions, body) {
  windowsTest(name, ["p4d"], async (windows) => {
    await using server = await startP4d(options);
    const settings = { port: server.port, user: "dev", host: "box" }, fileSystem = memoryFileSystem();
    await using p4 = await new P4({
      ...settings,
      client: "unix",
      cwd: "/unix",
      fileSystem,
      ticketStore: memoryTicketStore(),
    })
      .connect();
    const unix = await workspaceOf(p4);
    await p4.saveClient({ ...await p4.fetchClient("win"), Root: windows.root });
    /** Runs `work(p4, modules)` in Windows. */
    const inWindows = (work, more?: ProgramOptions) =>
      windows.evaluate(
        async (modules, { settings, work }) => {
          const p4 = await new modules.P4({ ...settings, client: "win" }).connect();
          return await (0, eval)(work)(p4, modules).finally(() => p4.disconnect());
        },
        { settings, work: String(work) },
        more,
      );
    await body({ unix, inWindows, names: () => readdirSync(windows.linuxRoot).sort(), windows });
  });
}

workspaceTest(
  "names are in the code page, and clean spares a file that is open",
  {},
  async ({ unix, inWindows, names }) => {
    await unix.write({ "men\udcfc.txt": "1\n", "Rock~1.png": "\0" });
    await unix.p4.runReconcile();
    await unix.submit();
    await inWindows(async (p4, { assert, fs }) => {
      await p4.runSync();
      assert.equal(fs.statSync("menü.txt").mode & 0o222, 0);
      await p4.runEdit("menü.txt");
      for (const name of ["menü.txt", "straß", "日本"]) fs.writeFileSync(name, "2\r\n");
      await assert.rejects(p4.runClean(), /clean was stopped.*日本/);
      fs.rmSync("日本");
      assert.deepEqual((await p4.runClean()).map(({ depotFile }) => depotFile), ["//depot/straß"]);
      for (const name of ["€.bat", "Tool~2.exe"]) fs.writeFileSync(name, "3\r\n");
      await p4.runReconcile("-a");
      await p4.runSubmit("-d", "From Windows");
    });
    assert.deepEqual(names(), ["Rock~1.png", "Tool~2.exe", "menü.txt", "€.bat"]);
    await unix.p4.runSync();
    assert.deepEqual(await unix.tree(), {
      "Rock~1.png": "\0",
      "men\udcfc.txt": "2\n",
      "Tool~2.exe": "3\n",
      "\udc80.bat": "3\n",
    });
    assert.deepEqual([await unix.mode("Tool~2.exe"), await unix.mode("\udc80.bat")], ["rx", "rx"]);
  },
);

workspaceTest(
  "with a Unicode server, auto is the code page",
  { unicode: true },
  async ({ unix, inWindows, windows }) => {
    await unix.add({ "é": "é\n" }, "unicode");
    await inWindows(async (p4, { assert, fs }) => {
      await p4.runSync();
      await p4.runEdit("é");
      fs.appendFileSync("é", Uint8Array.of(0x81));
      await assert.rejects(p4.runSubmit("-d", "Invalid"), /no winansi character/);
    });
    assert.deepEqual([...readFileSync(`${windows.linuxRoot}/é`)], [0xe9, 0x0d, 0x0a, 0x81]);
    assert.deepEqual(await unix.depot("headRev"), { "é": "1" });
  },
);

workspaceTest(
  "a file that another program holds is replaced once it lets go",
  {},
  async ({ unix, inWindows, names }) => {
    await unix.add({ replaced: "1\n", deleted: "1\n" });
    await unix.change({ replaced: "2\n" });
    await inWindows(async (p4, { assert, fs }) => {
      const EXCLUSIVE_LOCK = 0x10000000;
      await p4.runSync();
      for (const [name, revision] of [["replaced", "#1"], ["deleted", "#none"]]) {
        const held = fs.openSync(name, fs.constants.O_RDONLY | EXCLUSIVE_LOCK);
        assert.throws(() => fs.renameSync(name, "elsewhere"), { code: "EBUSY" });
        setTimeout(() => fs.closeSync(held), 1000);
        await p4.runSync(name + revision);
      }
      assert.equal(fs.readFileSync("replaced", "utf8"), "1\r\n");
    });
    assert.deepEqual(names(), ["replaced"]);
  },
);

workspaceTest("a symlink is kept as a plain file that holds its target", {}, async ({ unix, inWindows }) => {
  await unix.fileSystem.makeLink("/unix/link", "dir/one");
  await unix.p4.runAdd("link");
  await unix.submit();
  await inWindows(async (p4, { assert, fs }) => {
    await p4.runSync();
    assert.equal(fs.readFileSync("link", "utf8"), "dir/one\n");
    await p4.runEdit("link");
    fs.writeFileSync("link", "dir/two\n");
    await p4.runSubmit("-d", "Point elsewhere");
  });
  await unix.p4.runSync();
  assert.deepEqual(await unix.tree(), { link: "-> dir/two" });
});

workspaceTest(
  "a root in another case and with slashes is cleaned, and emptied folders go",
  { caseInsensitive: true },
  async ({ unix, inWindows, names }) => {
    await unix.add({ ".ignore": "saved/\n", "dir/sub/a": "1\n", b: "2\n" });
    await inWindows(async (p4, { fs }) => {
      const Root = p4.cwd.toUpperCase().replaceAll("\\", "/");
      await p4.saveClient({
        ...await p4.fetchClient(),
        Root,
        Options: "noallwrite noclobber nocompress unlocked nomodtime rmdir",
      });
      await p4.runSync();
      fs.mkdirSync("Saved");
      for (const name of ["Saved/game", "stray"]) fs.writeFileSync(name, "3");
      // Wine does nothing for a rename that only changes case.
      fs.renameSync("b", "parked");
      fs.renameSync("parked", "B");
      await p4.runClean();
      await p4.runSync("dir\\...#none");
    }, { env: { P4IGNORE: ".ignore" } });
    assert.deepEqual(names(), [".ignore", "B", "Saved"]);
  },
);

workspaceTest("without the registry, clean stops and reconcile warns", {}, async ({ unix, inWindows, names }) => {
  await inWindows(async (p4, { assert, fs }) => {
    fs.writeFileSync("stray", "1");
    await assert.rejects(p4.runClean(), /clean was stopped.*P4IGNORE may be set in the Windows registry/);
    await p4.with({ ignoreFile: ".ignore" }).runClean("-n");
    await assert.rejects(p4.runReconcile(), /warning: P4IGNORE may be set/);
  }, { flags: ["--permission", "--allow-fs-read=*", "--allow-fs-write=*"] });
  assert.deepEqual([names(), byName(await unix.p4.runOpened("-a"), "action")], [["stray"], { stray: "add" }]);
});
