import { P4Error } from "../errors.ts";
import { type Bytes, concat, copy, decodeLossless, encodeUtf8 } from "../wire/bytes.ts";
import type { FileSystem, WorkspaceFileSystem } from "./file-system.ts";
import { pathsFor } from "./paths.ts";

/** The POSIX code of a file system's failure, such as `ENOENT`. */
export function errorCode(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** A failure in the shape that `FileSystem` promises. */
export function fileError(code: string, reason: string, path: string, cause?: unknown): P4Error<"FileError"> {
  const options = cause === undefined ? undefined : { cause };
  return Object.assign(new P4Error("FileError", `${code}: ${reason}, '${path}'`, options), { code });
}

export async function readAll(fileSystem: FileSystem, path: string): Promise<Bytes> {
  const source = await fileSystem.open(path);
  try {
    const parts: Bytes[] = [];
    for (let part; (part = await source.read());) parts.push(copy(part));
    return parts.length === 1 ? parts[0] : concat(parts);
  } finally {
    await source.close();
  }
}

/** Removes whatever is at a path, with all below it. A symlink is removed, never followed. */
export async function removeTree(fileSystem: FileSystem, path: string): Promise<void> {
  const paths = pathsFor(fileSystem.style);
  // A trailing separator would make the system follow a symlink.
  const clean = paths.resolve(path, ".");
  try {
    const info = await fileSystem.stat(clean);
    if (!info) return;
    if (info.kind !== "directory") return await fileSystem.remove(clean);
    for (const name of await fileSystem.readDirectory(clean)) await removeTree(fileSystem, paths.join(clean, name));
    await fileSystem.removeDirectory(clean);
  } catch (thrown) {
    if (errorCode(thrown) !== "ENOENT") throw thrown;
  }
}

async function writeAll(fileSystem: FileSystem, path: string, bytes: Uint8Array): Promise<void> {
  const paths = pathsFor(fileSystem.style);
  const existing = await fileSystem.stat(path);
  if (existing?.kind === "symlink") return writeAll(fileSystem, await fileSystem.realPath(path), bytes);
  if (existing?.kind === "directory") throw fileError("EISDIR", "this is a directory", path);
  if (existing && !existing.writable) throw readOnlyError(path);
  const directory = paths.parent(path);
  await fileSystem.makeDirectory(directory);
  const temporary = paths.join(directory, `.p4wire-${randomName()}.tmp`);
  const sink = await fileSystem.create(temporary, { writable: true, executable: existing?.executable ?? false });
  try {
    try {
      await sink.write(bytes);
    } finally {
      await sink.close();
    }
    await fileSystem.rename(temporary, path);
  } catch (thrown) {
    await removeTree(fileSystem, temporary).catch(() => {});
    throw thrown;
  }
}

export function readOnlyError(path: string): P4Error<"FileError"> {
  return fileError("EACCES", "the file is read-only; open it for edit first", path);
}

/** A name that nothing else has. Pages served over plain HTTP lack `randomUUID`. */
export function randomName(): string {
  return crypto.randomUUID?.() ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
}

/** A plain object with the same behaviour, to spread. The file system may be an instance of a class. */
export function delegateTo(fileSystem: FileSystem): FileSystem {
  return {
    style: fileSystem.style,
    caseInsensitive: fileSystem.caseInsensitive,
    byteNames: fileSystem.byteNames,
    stat: (path) => fileSystem.stat(path),
    realPath: (path) => fileSystem.realPath(path),
    readDirectory: (path) => fileSystem.readDirectory(path),
    makeDirectory: (path) => fileSystem.makeDirectory(path),
    makeTemporaryDirectory: (prefix) => fileSystem.makeTemporaryDirectory(prefix),
    removeDirectory: (path) => fileSystem.removeDirectory(path),
    remove: (path) => fileSystem.remove(path),
    rename: (from, to) => fileSystem.rename(from, to),
    open: (path) => fileSystem.open(path),
    create: (path, permissions) => fileSystem.create(path, permissions),
    readLink: (path) => fileSystem.readLink(path),
    makeLink: (path, target) => fileSystem.makeLink(path, target),
    setPermissions: (path, permissions) => fileSystem.setPermissions(path, permissions),
    setModified: (path, seconds) => fileSystem.setModified(path, seconds),
  };
}

/** Adds the shortcuts for whole files, unless they are there. */
export function withShortcuts(fileSystem: FileSystem): WorkspaceFileSystem {
  const { readFile, readTextFile, writeFile } = fileSystem as Partial<WorkspaceFileSystem>;
  if (readFile && readTextFile && writeFile) return fileSystem as WorkspaceFileSystem;
  return {
    ...delegateTo(fileSystem),
    readFile: (path) => readAll(fileSystem, path),
    readTextFile: async (path) => decodeLossless(await readAll(fileSystem, path)),
    writeFile: (path, content) =>
      writeAll(fileSystem, path, typeof content === "string" ? encodeUtf8(content) : content),
  };
}
