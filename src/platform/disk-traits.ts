// What is known of a disk without the code that works on it.
import type { Buffer } from "node:buffer";
import { P4Error } from "../errors.ts";
import type { FileSystem } from "../files/file-system.ts";
import { fileError } from "../files/whole-files.ts";
import { builtin, hasExactFs, isMacOs, isWindows } from "../runtime/abilities.ts";
import { encodeUtf8, hasEscapedBytes } from "../wire/bytes.ts";

export interface DiskKind {
  readonly kind: "windows" | "macos" | "unix";
  /** Whether `fs` takes a name that is not UTF-8, and gives a new file its mode on Windows too. */
  readonly hasExactFs: boolean;
}

export function ownDiskKind(): DiskKind {
  const unlessWindows = isMacOs() ? "macos" : "unix";
  return { kind: isWindows() ? "windows" : unlessWindows, hasExactFs: hasExactFs() };
}

export function noDiskError(): P4Error {
  return new P4Error(
    "UsageError",
    "This runtime has no disk. Use memoryFileSystem(), or opfsFileSystem() in a browser.",
  );
}

export function diskTraits({ kind } = ownDiskKind()): Pick<FileSystem, "style" | "caseInsensitive" | "byteNames"> {
  return {
    style: kind === "windows" ? "windows" : "posix",
    // Like `p4`, this goes by the system, though a volume can be made otherwise.
    caseInsensitive: kind !== "unix",
    byteNames: kind === "unix",
  };
}

/** A path as `node:fs` needs it to keep every byte. @internal */
export function nativePath({ kind, hasExactFs }: DiskKind, path: string): string | Buffer {
  if (!hasEscapedBytes(path)) return path;
  if (hasExactFs && kind === "unix") return builtin("buffer").Buffer.from(encodeUtf8(path));
  const reason = kind === "unix"
    ? "Deno cannot use a name that is not UTF-8; use Node, or rename the file"
    : "this system cannot use a name that is not UTF-8; set nameEncoding to the encoding of the server's names";
  throw fileError("EILSEQ", reason, path);
}

/** The same for a path on this machine. @internal */
export const native = (path: string): string | Buffer => nativePath(ownDiskKind(), path);
