import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import process from "node:process";
import { diskFileSystem } from "../../src/platform/disk-file-system.ts";
import { LARGE_BYTES } from "../../src/platform/unix/unix-disk.ts";
import { memoryFileSystem } from "../../src/files/memory-file-system.ts";
import { opfsFileSystem } from "../../src/files/opfs-file-system.ts";
import { withShortcuts } from "../../src/files/whole-files.ts";
import { contract, runCase } from "./contract.ts";

for (const [kind, make] of Object.entries({ disk: diskFileSystem, memory: memoryFileSystem })) {
  for (const [name, check] of Object.entries(contract)) Deno.test(`${kind}: ${name}`, () => runCase(make(), check));
}

Deno.test("disk: honours the umask with no permission to ask for it (not on Windows)", {
  ignore: Deno.build.os === "windows",
}, () =>
  runCase(diskFileSystem(), async (files, root) => {
    await files.writeFile(
      `${root}/script.mjs`,
      `import { diskFileSystem } from "${import.meta.resolve("../../src/platform/disk-file-system.ts")}";
       const disk = diskFileSystem();
       disk.create("${root}/created", { writable: false, executable: true }).close();
       disk.create("${root}/changed", { writable: false, executable: false }).close();
       disk.setPermissions("${root}/changed", { writable: true, executable: false });`,
    );
    const flags = ["run", "--no-prompt", `--allow-read=${root}`, `--allow-write=${root}`];
    const before = process.umask(0o007);
    try {
      execFileSync(Deno.execPath(), [...flags, `${root}/script.mjs`]);
    } finally {
      process.umask(before);
    }
    assert.deepEqual(["created", "changed"].map((name) => fs.statSync(`${root}/${name}`).mode & 0o777), [0o550, 0o660]);
    assert.deepEqual(fs.readdirSync(root).sort(), ["changed", "created", "script.mjs"]);
  }));

Deno.test(
  "disk: a large file is replaced and deleted in the background (only on Linux)",
  { ignore: Deno.build.os !== "linux" },
  () =>
    runCase(diskFileSystem(), async (files, root) => {
      const sink = await files.create(`${root}/new`, { writable: false, executable: false });
      await sink.write(new Uint8Array(LARGE_BYTES));
      await sink.close();
      const renaming = files.rename(`${root}/new`, `${root}/large`);
      await renaming;
      assert.equal((await files.stat(`${root}/large`))!.size, LARGE_BYTES);
      const removing = files.remove(`${root}/large`);
      await removing;
      assert.deepEqual([renaming instanceof Promise, removing instanceof Promise, fs.readdirSync(root)], [
        true,
        true,
        [],
      ]);
    }),
);

Deno.test("disk: writeFile keeps a private file private", () =>
  runCase(diskFileSystem(), async (files, root) => {
    fs.writeFileSync(`${root}/private`, "old", { mode: 0o600 });
    await files.writeFile(`${root}/private`, "new");
    assert.equal(fs.statSync(`${root}/private`).mode & 0o777, 0o600);
  }));

Deno.test("a failed writeFile leaves the old file and no other", async () => {
  const memory = memoryFileSystem();
  await memory.writeFile("/file", "old");
  const full = withShortcuts({
    ...memory,
    writeFile: undefined,
    async create(path, permissions) {
      return { ...await memory.create(path, permissions), write: () => Promise.reject(new Error("full")) };
    },
  });
  await assert.rejects(full.writeFile("/file", "new"), /full/);
  assert.deepEqual([await memory.readDirectory("/"), await memory.readTextFile("/file")], [["file"], "old"]);
});

Deno.test("OPFS outside a browser points to the memory file system", async () => {
  await assert.rejects(opfsFileSystem(), { _tag: "UsageError", message: /memoryFileSystem/ });
  await assert.rejects(opfsFileSystem("../up"), { _tag: "UsageError", message: /cannot name/ });
});
