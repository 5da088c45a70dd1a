// What every file system must do. It uses nothing of any one runtime, so that browsers and workers can run it too.
import type { WorkspaceFileSystem } from "../../src/files/file-system.ts";
import { errorCode, removeTree } from "../../src/files/whole-files.ts";

/** `root` is an empty directory of the case's own. */
export type ContractCase = (files: WorkspaceFileSystem, root: string) => Promise<void>;

const WRITABLE = { writable: true, executable: false };
const READ_ONLY = { writable: false, executable: false };

function same(actual: unknown, expected: unknown): void {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`Expected ${wanted}, got ${got}`);
}

async function fails(code: string, step: () => unknown): Promise<void> {
  const outcome = await Promise.resolve().then(step).then(
    () => "success",
    (thrown) => errorCode(thrown) ?? `${thrown}`,
  );
  same(outcome, code);
}

async function namesIn(files: WorkspaceFileSystem, path: string): Promise<string[]> {
  return (await files.readDirectory(path)).sort();
}

export const contract: Record<string, ContractCase> = {
  async "writes, replaces and reads whole files"(files, root) {
    await files.writeFile(`${root}/a/b/file`, "a longer first text");
    await files.writeFile(`${root}/a/b/file`, "grüß\r\n");
    await files.writeFile(`${root}/empty`, new Uint8Array());
    same(await files.readTextFile(`${root}/a/b/file`), "grüß\r\n");
    same((await files.readFile(`${root}/empty`)).length, 0);
    same(await namesIn(files, `${root}/a/b`), ["file"]);
    same(await namesIn(files, root), ["a", "empty"]);
    const info = (await files.stat(`${root}/a/b/file`))!;
    same([info.kind, info.size, info.writable, info.executable], ["file", 8, true, false]);
    same(Number.isInteger(info.modified) && info.modified > 1e9, true);
  },

  async "streams a large file from a buffer that is reused"(files, root) {
    const sink = await files.create(`${root}/large`, READ_ONLY);
    const buffer = new Uint8Array(100_003);
    for (let part = 0; part < 30; part++) await sink.write(buffer.fill(part).subarray(3));
    await sink.close();
    const source = await files.open(`${root}/large`);
    let [size, wrong, reads] = [0, 0, 0];
    for (let bytes; (bytes = await source.read()); reads++) {
      for (const byte of bytes) if (byte !== Math.floor(size++ / 100_000)) wrong++;
    }
    same(await source.read(), null);
    await source.close();
    same([size, wrong, reads > 2], [3_000_000, 0, true]);
  },

  async "a reader cannot change a file through the bytes it got"(files, root) {
    await files.writeFile(`${root}/file`, "kept");
    const source = await files.open(`${root}/file`);
    (await source.read())!.fill(0);
    await source.close();
    same(await files.readTextFile(`${root}/file`), "kept");
  },

  async "keeps unusual names apart"(files, root) {
    const names = ["__proto__", "constructor", "a b", "@#%", ".hidden", "日本語 😀", "x".repeat(255)].sort();
    for (const name of names) await files.writeFile(`${root}/${name}`, name);
    same(await namesIn(files, root), names);
    for (const name of names) same(await files.readTextFile(`${root}/${name}`), name);
  },

  async "keeps the bytes of a name that is not UTF-8, or refuses it"(files, root) {
    const refusal = await files.writeFile(`${root}/caf\udce9`, "x").catch(errorCode);
    same([refusal, await namesIn(files, root)], refusal ? ["EILSEQ", []] : [undefined, ["caf\udce9"]]);
  },

  async "fails with POSIX codes"(files, root) {
    await files.writeFile(`${root}/folder/file`, "x");
    same(await files.stat(`${root}/missing/deep`), undefined);
    same(await files.stat(`${root}/folder/file/below`), undefined);
    await fails("ENOENT", () => files.open(`${root}/missing`));
    await fails("ENOENT", () => files.remove(`${root}/missing`));
    await fails("ENOENT", () => files.realPath(`${root}/missing`));
    await fails("ENOENT", () => files.readDirectory(`${root}/missing`));
    await fails("ENOENT", () => files.setPermissions(`${root}/missing`, WRITABLE));
    await fails("ENOENT", () => files.setModified(`${root}/missing`, 1));
    await fails("ENOENT", () => files.create(`${root}/missing/file`, WRITABLE));
    await fails("EEXIST", () => files.create(`${root}/folder/file`, WRITABLE));
    await fails("EEXIST", () => files.makeLink(`${root}/folder/file`, "target"));
    await fails("EEXIST", () => files.makeDirectory(`${root}/folder/file`));
    await fails("ENOTDIR", () => files.makeDirectory(`${root}/folder/file/below`));
    await fails("ENOTDIR", () => files.create(`${root}/folder/file/below`, WRITABLE));
    await fails("ENOTDIR", () => files.readDirectory(`${root}/folder/file`));
    await fails("ENOTDIR", () => files.removeDirectory(`${root}/folder/file`));
    await fails("ENOTEMPTY", () => files.removeDirectory(`${root}/folder`));
    await fails("EISDIR", () => files.readFile(`${root}/folder`));
    await fails("EISDIR", () => files.writeFile(`${root}/folder`, "x"));
    await fails("EINVAL", () => files.readLink(`${root}/folder/file`));
    same(await files.readTextFile(`${root}/folder/file`), "x");
  },

  async "only one of many creators wins"(files, root) {
    const attempt = async () => (await files.create(`${root}/file`, WRITABLE)).close();
    const outcomes = await Promise.allSettled([attempt(), attempt(), attempt()]);
    same(outcomes.map(({ status }) => status).sort(), ["fulfilled", "rejected", "rejected"]);
  },

  async "permissions and times are set, and move with a file"(files, root) {
    await (await files.create(`${root}/tool`, { writable: false, executable: true })).close();
    await files.setModified(`${root}/tool`, 1_234_567_890);
    await files.rename(`${root}/tool`, `${root}/moved`);
    const expected = { kind: "file", size: 0, modified: 1_234_567_890 };
    same(await files.stat(`${root}/moved`), { ...expected, writable: false, executable: true });
    await fails("EACCES", () => files.writeFile(`${root}/moved`, "x"));
    await files.setPermissions(`${root}/moved`, WRITABLE);
    same(await files.stat(`${root}/moved`), { ...expected, ...WRITABLE });
    await files.setPermissions(`${root}/moved`, { writable: true, executable: true });
    await files.writeFile(`${root}/moved`, "x");
    same((await files.stat(`${root}/moved`))?.executable, true);
  },

  async "renames over and removes read-only files"(files, root) {
    await files.writeFile(`${root}/old`, "old");
    await files.writeFile(`${root}/sub/new`, "new");
    await files.setPermissions(`${root}/old`, READ_ONLY);
    await files.setPermissions(`${root}/sub/new`, READ_ONLY);
    await files.rename(`${root}/sub/new`, `${root}/old`);
    await files.rename(`${root}/old`, `${root}/old`);
    same(await files.readTextFile(`${root}/old`), "new");
    await files.remove(`${root}/old`);
    await files.removeDirectory(`${root}/sub`);
    same(await namesIn(files, root), []);
  },

  async "a failed rename changes nothing"(files, root) {
    await files.writeFile(`${root}/file`, "kept");
    await files.makeDirectory(`${root}/folder`);
    await fails("ENOENT", () => files.rename(`${root}/missing`, `${root}/file`));
    await fails("ENOENT", () => files.rename(`${root}/file`, `${root}/missing/file`));
    await fails("EISDIR", () => files.rename(`${root}/file`, `${root}/folder`));
    same(await files.readTextFile(`${root}/file`), "kept");
  },

  async "follows symlinks, except in the last name of stat, rename and remove"(files, root) {
    await files.writeFile(`${root}/real/deep/file`, "text");
    await files.makeLink(`${root}/folder`, `${root}/real/deep`);
    await files.makeLink(`${root}/real/link`, "../folder/../deep/./file");
    same(await files.realPath(`${root}/real/link`), `${root}/real/deep/file`);
    same(await files.readLink(`${root}/real/link`), "../folder/../deep/./file");
    const info = await files.stat(`${root}/real/link`);
    same([info?.kind, info?.size], ["symlink", 24]);
    await files.writeFile(`${root}/real/link`, "through");
    await files.makeDirectory(`${root}/folder/made`);
    same(await namesIn(files, `${root}/folder`), ["file", "made"]);
    await files.writeFile(`${root}/other`, "other");
    await files.rename(`${root}/other`, `${root}/real/link`);
    await files.remove(`${root}/folder`);
    same(await files.readTextFile(`${root}/real/deep/file`), "through");
  },

  async "dangling and circular symlinks exist, but lead nowhere"(files, root) {
    await files.makeLink(`${root}/dangling`, "nowhere");
    await files.makeLink(`${root}/circle`, "circle");
    same((await files.stat(`${root}/dangling`))?.kind, "symlink");
    await fails("ENOENT", () => files.open(`${root}/dangling`));
    await fails("EEXIST", () => files.create(`${root}/dangling`, WRITABLE));
    await fails("ELOOP", () => files.open(`${root}/circle`));
  },

  async "removeTree leaves what symlinks point to"(files, root) {
    await files.writeFile(`${root}/outside/file`, "kept");
    await files.writeFile(`${root}/tree/a/b/file`, "x");
    await files.makeLink(`${root}/tree/a/link`, `${root}/outside`);
    await files.makeLink(`${root}/link`, "outside");
    for (const name of ["tree", "link/", "missing"]) await removeTree(files, `${root}/${name}`);
    same(await namesIn(files, root), ["outside"]);
    same(await files.readTextFile(`${root}/outside/file`), "kept");
  },

  async "temporary directories are new, empty and real"(files, root) {
    const other = await files.makeTemporaryDirectory("p4wire-contract-");
    same([other === root, await files.realPath(other), await namesIn(files, other)], [false, other, []]);
    await files.removeDirectory(other);
  },
};

/** Runs a case in a directory that is removed afterwards. */
export async function runCase(files: WorkspaceFileSystem, check: ContractCase): Promise<void> {
  const root = await files.makeTemporaryDirectory("p4wire-contract-");
  try {
    await check(files, root);
  } finally {
    await removeTree(files, root);
  }
}
