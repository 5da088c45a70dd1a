import type { QuickDisk } from "../files/quick-disk.ts";
import { type Fs, modeOf, setModified, stat, writeAll } from "./fs-calls.ts";
import { LARGE_BYTES } from "./unix-disk.ts";
import { despiteReadOnly } from "./windows-disk.ts";

function discard(fs: Fs, path: string): void {
  try {
    despiteReadOnly(fs, path, () => fs.unlinkSync(path));
  } catch { /* The failure that led here is the one to report. */ }
}

export function quickDiskOn(fs: Fs, isWindows: boolean): QuickDisk {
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
