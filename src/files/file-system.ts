import type { Awaitable } from "../awaitable.ts";
import type { Bytes } from "../wire/bytes.ts";

/** What is at a path. */
export interface FileInfo {
  /** `other` is a device, a socket or a pipe. */
  readonly kind: "file" | "directory" | "symlink" | "other";
  /** Length in bytes. */
  readonly size: number;
  /** Modification time, in whole seconds since 1970. */
  readonly modified: number;
  /** Whether the owner's write bit is set. */
  readonly writable: boolean;
  /** Whether the owner's execute bit is set. */
  readonly executable: boolean;
}

/** The two permissions that Perforce tracks. */
export interface Permissions {
  /** Whether the file may be written. */
  readonly writable: boolean;
  /** Whether the file may be run. */
  readonly executable: boolean;
}

/** A file that is open for reading. */
export interface FileSource {
  /** The next bytes, or `null` at the end. They stay valid until the next call. */
  read(): Awaitable<Uint8Array | null>;
  /** Releases the file. */
  close(): Awaitable<void>;
}

/** A new file that is open for writing. */
export interface FileSink {
  /** Appends all of the bytes, and keeps no reference to them. */
  write(bytes: Uint8Array): Awaitable<void>;
  /** Finishes the file. Releases it even when it fails. */
  close(): Awaitable<void>;
}

/**
 * Where a workspace's files live. Paths are absolute. A byte of a name that is not UTF-8 appears as the lone
 * surrogate U+DC00 plus that byte. Failures are errors with a POSIX `code`, such as `ENOENT`.
 */
export interface FileSystem {
  /** The syntax of paths, which the server is told. */
  readonly style: "posix" | "windows";
  /**
   * Whether names that differ only in case are one name, as on macOS. The server is told, and ignore rules follow it.
   * The default is true for the `windows` style.
   */
  readonly caseInsensitive?: boolean | undefined;
  /** Whether names are bytes, as on Linux, and not text. With a Unicode server they are then spelled in P4CHARSET. */
  readonly byteNames?: boolean | undefined;
  /** Describes a path without following a final symlink; `undefined` when nothing is there. */
  stat(path: string): Awaitable<FileInfo | undefined>;
  /** The path with every symlink resolved. It must exist. */
  realPath(path: string): Awaitable<string>;
  /** The names in a directory, in any order. */
  readDirectory(path: string): Awaitable<string[]>;
  /** Makes a directory and its missing parents. */
  makeDirectory(path: string): Awaitable<void>;
  /** Makes a new private directory for temporary files, and returns its real path. */
  makeTemporaryDirectory(prefix: string): Awaitable<string>;
  /** Removes an empty directory. */
  removeDirectory(path: string): Awaitable<void>;
  /** Removes a file or a symlink, also a read-only one. */
  remove(path: string): Awaitable<void>;
  /** Moves a file or a symlink in one step, replacing any at the target, also a read-only one. */
  rename(from: string, to: string): Awaitable<void>;
  /** Opens a file for reading. */
  open(path: string): Awaitable<FileSource>;
  /** Creates a file. Fails with `EEXIST` when the path is taken, and with `ENOENT` when its directory is missing. */
  create(path: string, permissions: Permissions): Awaitable<FileSink>;
  /** A symlink's target. */
  readLink(path: string): Awaitable<string>;
  /** Creates a symlink. */
  makeLink(path: string, target: string): Awaitable<void>;
  /** Sets a file's permissions. */
  setPermissions(path: string, permissions: Permissions): Awaitable<void>;
  /** Sets a file's modification time, in seconds since 1970. */
  setModified(path: string, seconds: number): Awaitable<void>;
}

export function isCaseInsensitive({ style, caseInsensitive }: FileSystem): boolean {
  return caseInsensitive ?? style === "windows";
}

/** The same text for all spellings of one path. macOS also takes composed and decomposed accents for the same. */
export function nameKey(fileSystem: FileSystem, path: string): string {
  if (!isCaseInsensitive(fileSystem)) return path;
  return (fileSystem.style === "posix" ? path.normalize() : path).toLowerCase();
}

/** A file system that p4wire ships, with shortcuts for whole files. */
export interface WorkspaceFileSystem extends FileSystem {
  /** A file's bytes. */
  readFile(path: string): Promise<Bytes>;
  /** A file's content, read as UTF-8. */
  readTextFile(path: string): Promise<string>;
  /** Writes a file, and makes its missing directories. Fails with `EACCES` on a read-only file. */
  writeFile(path: string, content: string | Uint8Array): Promise<void>;
}
