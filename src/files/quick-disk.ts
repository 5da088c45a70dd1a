import type { FileSystem, Permissions } from "./file-system.ts";

/** What our own disk can do in one synchronous call, for paths in ASCII. */
export interface QuickDisk {
  /** Whether a path has nothing, or a file that is read-only and not large. */
  mayPut(path: string): boolean;
  /** Writes a temporary file, and renames it. Where that fails, it leaves nothing and gives `false`. */
  put(temporary: string, file: NewFile, content: Iterable<Uint8Array>): boolean;
}

export interface NewFile {
  readonly path: string;
  readonly permissions: Permissions;
  /** In seconds since 1970. */
  readonly modified: number | undefined;
}

/** It is no property, since a file system that is made from the disk by spreading must see every call. */
export const quickDisks: WeakMap<FileSystem, QuickDisk> = new WeakMap();
