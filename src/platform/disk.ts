// A file system on `node:fs`. Calls are synchronous: for small files, a trip to the thread pool costs more than the
// work.
import type { Buffer } from "node:buffer";
import type { Stats } from "node:fs";
import { decodeLossless, encodeUtf8, hasEscapedBytes } from "../wire/bytes.ts";
import type {
  FileInfo,
  FileSink,
  FileSource,
  FileSystem,
  Permissions,
  WorkspaceFileSystem,
} from "../files/file-system.ts";
import { type Paths, pathsFor } from "../files/paths.ts";
import { type QuickDisk, quickDisks } from "../files/quick-disk.ts";
import { errorCode, fileError, randomName, readOnlyError, withShortcuts } from "../files/whole-files.ts";
import { builtin } from "./builtins.ts";
import { environmentVariable, fileCreationMask } from "./host.ts";
import { macOsDisk } from "./macos-disk.ts";
import { LARGE_BYTES, unixDisk } from "./unix-disk.ts";
import { despiteReadOnly, windowsDisk } from "./windows-disk.ts";

type Fs = ReturnType<typeof builtin<"fs">>;

/** What a disk needs of the machine. Tests stand in for the systems that they do not run on. */
export interface System {
  readonly fs: Fs;
  readonly kind: "windows" | "macos" | "unix";
  readonly isDeno: boolean;
  unlock(path: string): Promise<void>;
}

const FIRST_READ_SIZE = 8 << 10;
const LARGEST_READ_SIZE = 512 << 10;

/** A path as `node:fs` needs it to keep every byte. */
function nativePath({ kind, isDeno }: System, path: string): string | Buffer {
  if (!hasEscapedBytes(path)) return path;
  if (!isDeno && kind === "unix") return builtin("buffer").Buffer.from(encodeUtf8(path));
  const reason = kind === "unix"
    ? "Deno cannot use a name that is not UTF-8; use Node, or rename the file"
    : "this system cannot use a name that is not UTF-8; set nameEncoding to the encoding of the server's names";
  throw fileError("EILSEQ", reason, path);
}

/** Deno answers some requests for bytes with text. */
function fromNative(path: string | Buffer): string {
  return typeof path === "string" ? path : decodeLossless(path);
}

function modeOf({ writable, executable }: Permissions): number {
  return 0o444 | (writable ? 0o222 : 0) | (executable ? 0o111 : 0);
}

function describe(stats: Stats): FileInfo {
  return {
    kind: stats.isFile() ? "file" : stats.isDirectory() ? "directory" : stats.isSymbolicLink() ? "symlink" : "other",
    size: stats.size,
    modified: Math.floor(stats.mtimeMs / 1000),
    writable: (stats.mode & 0o200) !== 0,
    executable: (stats.mode & 0o100) !== 0,
  };
}

function stat(fs: Fs, path: string | Buffer): FileInfo | undefined {
  try {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false });
    return stats && describe(stats);
  } catch (thrown) {
    if (errorCode(thrown) === "ENOTDIR") return undefined;
    throw thrown;
  }
}

/** Closes at most once: a second time could hit another file that has since got the same number. */
function closer(fs: Fs, file: { descriptor: number }): () => void {
  return () => {
    const { descriptor } = file;
    file.descriptor = -1;
    if (descriptor >= 0) fs.closeSync(descriptor);
  };
}

function open(fs: Fs, path: string | Buffer): FileSource {
  const file = { descriptor: fs.openSync(path, "r") };
  let buffer = new Uint8Array(FIRST_READ_SIZE);
  let length = 0;
  return {
    read() {
      if (length === buffer.length && length < LARGEST_READ_SIZE) buffer = new Uint8Array(length * 8);
      length = fs.readSync(file.descriptor, buffer, 0, buffer.length, null);
      return length > 0 ? buffer.subarray(0, length) : null;
    },
    close: closer(fs, file),
  };
}

function create(fs: Fs, path: string | Buffer, permissions: Permissions): FileSink {
  const file = { descriptor: fs.openSync(path, "wx", modeOf(permissions)) };
  return {
    write: (bytes) => writeAll(fs, file.descriptor, bytes),
    close: closer(fs, file),
  };
}

function writeAll(fs: Fs, descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += fs.writeSync(descriptor, bytes, at, bytes.length - at);
}

function setModified(fs: Fs, path: string | Buffer, seconds: number): void {
  fs.utimesSync(path, new Date(), new Date(seconds * 1000));
}

function discard(fs: Fs, path: string): void {
  try {
    despiteReadOnly(fs, path, () => fs.unlinkSync(path));
  } catch { /* The failure that led here is the one to report. */ }
}

function quickDiskOn({ fs, kind }: System): QuickDisk {
  return {
    mayPut(path) {
      const info = stat(fs, path);
      return !info || (info.kind === "file" && !info.writable && info.size < LARGE_BYTES);
    },
    put(temporary, { path, permissions, modified }, content) {
      let descriptor: number | undefined;
      try {
        descriptor = fs.openSync(temporary, "wx", modeOf(permissions));
        try {
          for (const piece of content) writeAll(fs, descriptor, piece);
        } finally {
          fs.closeSync(descriptor);
        }
        if (modified) setModified(fs, temporary, modified);
        if (kind === "windows") despiteReadOnly(fs, path, fs.renameSync.bind(fs, temporary, path));
        else fs.renameSync(temporary, path);
        return true;
      } catch {
        if (descriptor !== undefined) discard(fs, temporary);
        return false;
      }
    },
  };
}

/** Learns the umask from a new file beside the given one, for Deno programs that may not ask for it. */
function observeMask(fs: Fs, paths: Paths, beside: string): number | undefined {
  const probe = paths.join(paths.parent(beside), `.p4wire-${randomName()}`);
  try {
    fs.closeSync(fs.openSync(probe, "wx", 0o777));
  } catch {
    return undefined;
  }
  try {
    return ~fs.statSync(probe).mode & 0o777;
  } finally {
    fs.unlinkSync(probe);
  }
}

function temporaryRoot(isWindows: boolean): string {
  const names = isWindows ? ["TEMP", "TMP"] : ["TMPDIR", "TMP", "TEMP"];
  return names.map(environmentVariable).find(Boolean) ?? (isWindows ? "C:\\Windows\\Temp" : "/tmp");
}

export function diskOn(system: System): WorkspaceFileSystem {
  const { fs, kind } = system, style = kind === "windows" ? "windows" : "posix", paths = pathsFor(style);
  const native = (path: string) => nativePath(system, path);
  let observedMask: number | undefined;

  const plain: FileSystem = {
    style,
    // Like `p4`, this goes by the system, though a volume can be made otherwise.
    caseInsensitive: kind !== "unix",
    byteNames: kind === "unix",
    realPath: (path) => fromNative(fs.realpathSync.native(native(path), "buffer")),
    makeDirectory: (path) => void fs.mkdirSync(native(path), { recursive: true }),
    stat: (path) => stat(fs, native(path)),
    readDirectory: (path) => fs.readdirSync(native(path), "buffer").map(fromNative),
    makeTemporaryDirectory: (prefix) =>
      disk.realPath(fs.mkdtempSync(paths.join(temporaryRoot(kind === "windows"), prefix))),
    removeDirectory: (path) => fs.rmdirSync(native(path)),
    remove: (path) => fs.unlinkSync(native(path)),
    rename: (from, to) => fs.renameSync(native(from), native(to)),
    open: (path) => open(fs, native(path)),
    create: (path, permissions) => create(fs, native(path), permissions),
    readLink: (path) => fromNative(fs.readlinkSync(native(path), "buffer")),
    makeLink: (path, target) => fs.symlinkSync(native(target), native(path)),
    setPermissions(path, permissions) {
      const mask = kind === "windows" ? 0 : fileCreationMask() ?? (observedMask ??= observeMask(fs, paths, path));
      fs.chmodSync(native(path), modeOf(permissions) & ~(mask ?? 0o022));
    },
    setModified: (path, seconds) => setModified(fs, native(path), seconds),
  };
  const completed: Record<System["kind"], () => FileSystem> = {
    windows: () => windowsDisk(plain, fs, system.isDeno),
    macos: () => macOsDisk(plain, fs, system.unlock),
    unix: () =>
      unixDisk(plain, {
        remove: (path) => fs.promises.unlink(native(path)),
        rename: (from, to) => fs.promises.rename(native(from), native(to)),
      }),
  };
  const disk: WorkspaceFileSystem = withShortcuts(completed[kind]());

  // Writing in place, as an editor would, keeps the file's owner and its exact mode.
  async function writeFile(path: string, content: string | Uint8Array): Promise<void> {
    await disk.makeDirectory(paths.parent(path));
    const existing = fs.statSync(native(path), { throwIfNoEntry: false });
    // The system would let root through.
    if (existing && !describe(existing).writable) throw readOnlyError(path);
    fs.writeFileSync(native(path), typeof content === "string" ? encodeUtf8(content) : content);
  }

  const whole = { ...disk, writeFile };
  // On Windows, Deno pays no heed to the mode of a new file.
  if (kind !== "windows" || !system.isDeno) quickDisks.set(whole, quickDiskOn(system));
  return whole;
}
