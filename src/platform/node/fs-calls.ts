// The synchronous calls of `node:fs`, in the terms of a `FileSystem`.
import type { Buffer } from "node:buffer";
import type * as nodeFs from "node:fs";
import type { FileInfo, FileSink, FileSource, Permissions } from "../../files/file-system.ts";
import { errorCode } from "../../files/whole-files.ts";

export type Fs = typeof nodeFs;

const FIRST_READ_SIZE = 8 << 10;
const LARGEST_READ_SIZE = 512 << 10;

export function modeOf({ writable, executable }: Permissions): number {
  return 0o444 | (writable ? 0o222 : 0) | (executable ? 0o111 : 0);
}

export function describe(stats: nodeFs.Stats): FileInfo {
  return {
    kind: stats.isFile() ? "file" : stats.isDirectory() ? "directory" : stats.isSymbolicLink() ? "symlink" : "other",
    size: stats.size,
    modified: Math.floor(stats.mtimeMs / 1000),
    writable: (stats.mode & 0o200) !== 0,
    executable: (stats.mode & 0o100) !== 0,
  };
}

export function stat(fs: Fs, path: string | Buffer): FileInfo | undefined {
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

export function open(fs: Fs, path: string | Buffer): FileSource {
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

export function create(fs: Fs, path: string | Buffer, permissions: Permissions): FileSink {
  const file = { descriptor: fs.openSync(path, "wx", modeOf(permissions)) };
  return {
    write: (bytes) => writeAll(fs, file.descriptor, bytes),
    close: closer(fs, file),
  };
}

export function writeAll(fs: Fs, descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += fs.writeSync(descriptor, bytes, at, bytes.length - at);
}

export function setModified(fs: Fs, path: string | Buffer, seconds: number): void {
  fs.utimesSync(path, new Date(), new Date(seconds * 1000));
}
