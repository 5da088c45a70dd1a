import type { FileSystem, Permissions } from "../../files/file-system.ts";
import { pathsFor } from "../../files/paths.ts";
import { errorCode } from "../../files/whole-files.ts";
import { builtin, hasSystem } from "../../runtime/abilities.ts";
import { systemsOfDisks } from "./disk.ts";
import { type Fs, modeOf, setModified, stat, writeAll } from "./fs-calls.ts";
import { LARGE_BYTES } from "../unix/unix-disk.ts";
import { despiteReadOnly } from "../windows/read-only.ts";

/** What our own disk can do in one synchronous call, for paths in ASCII. */
export interface DiskShortcut {
  /** Who can put a file at a path. Nobody, unless it has nothing, or a file that is read-only and not large. */
  writerOf(path: string): "any thread" | "this thread" | undefined;
  /** Writes a temporary file, and renames it. Where that fails, it leaves no file and gives `false`. */
  put(temporary: string, file: NewFile, content: Uint8Array): boolean;
}

export interface NewFile {
  readonly path: string;
  readonly permissions: Permissions;
  /** In seconds since 1970. */
  readonly modified: number | undefined;
}

export function shortcutOf(fileSystem: FileSystem): DiskShortcut | undefined {
  const system = hasSystem() ? systemsOfDisks.get(fileSystem) : undefined, isWindows = system?.kind === "windows";
  // On Windows, Deno pays no heed to the mode of a new file.
  return system && (!isWindows || system.hasExactFs) ? shortcutOn(system.fs, isWindows) : undefined;
}

function discard(fs: Fs, path: string): void {
  try {
    despiteReadOnly(fs, path, () => fs.unlinkSync(path));
  } catch { /* The failure that led here is the one to report. */ }
}

function shortcutOn(fs: Fs, isWindows: boolean): DiskShortcut {
  const paths = pathsFor(isWindows ? "windows" : "posix"), wasMissing = new Map<string, boolean>();

  function isNew(directory: string): boolean {
    if (!wasMissing.has(directory)) wasMissing.set(directory, !stat(fs, directory));
    return wasMissing.get(directory)!;
  }

  function create(path: string, mode: number): number {
    try {
      return fs.openSync(path, "wx", mode);
    } catch (thrown) {
      if (errorCode(thrown) !== "ENOENT") throw thrown;
      fs.mkdirSync(paths.parent(path), { recursive: true });
      return fs.openSync(path, "wx", mode);
    }
  }

  return {
    writerOf(path) {
      // In Deno, to stat a missing file costs as much as to write it. The quick look takes an error for a no, which is
      // safe enough only where none of the user's files can have been for long.
      const info = isNew(paths.parent(path)) && !fs.existsSync(path) ? undefined : stat(fs, path);
      if (info && (info.kind !== "file" || info.writable || info.size >= LARGE_BYTES)) return undefined;
      // Windows replaces no read-only file without more ado.
      return fs === builtin("fs") && !(info && isWindows) ? "any thread" : "this thread";
    },
    put(temporary, { path, permissions, modified }, content) {
      let descriptor: number | undefined;
      try {
        descriptor = create(temporary, modeOf(permissions));
        try {
          writeAll(fs, descriptor, content);
        } finally {
          fs.closeSync(descriptor);
        }
        if (modified) setModified(fs, temporary, modified);
        if (isWindows) despiteReadOnly(fs, path, fs.renameSync.bind(fs, temporary, path));
        else fs.renameSync(temporary, path);
        return true;
      } catch {
        if (descriptor !== undefined) discard(fs, temporary);
        return false;
      }
    },
  };
}
