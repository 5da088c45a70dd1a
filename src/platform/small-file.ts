// Whole-file access to the settings files that p4wire shares with `p4`.
import { errorCode, fileError, randomName } from "../files/whole-files.ts";
import { builtin } from "./builtins.ts";
import { despiteReadOnly } from "./disk-file-system.ts";
import { hostPaths } from "./host.ts";

/** Whether a path is a device or the like. People turn a settings file off by naming `/dev/null`. */
export function isSpecialFile(path: string): boolean {
  try {
    const stats = builtin("fs").statSync(path, { throwIfNoEntry: false });
    return stats !== undefined && !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

/** A file's bytes, or `undefined` when it is missing. */
export function readSmallFile(path: string): Uint8Array | undefined {
  const fs = builtin("fs");
  try {
    // Asking first spares the cost of an exception in each directory without a config file.
    return fs.statSync(path, { throwIfNoEntry: false }) && fs.readFileSync(path);
  } catch (thrown) {
    if (errorCode(thrown) === "ENOENT" || errorCode(thrown) === "ENOTDIR") return undefined;
    throw thrown;
  }
}

/**
 * Gives a file new content in one step, so that a reader never sees half of it. A symlink to it stays one.
 * Without a `mode`, the file keeps the one it has.
 */
export function replaceSmallFile(path: string, bytes: Uint8Array, mode?: number): void {
  const fs = builtin("fs");
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw fileError("EINVAL", "this is not a regular file", path);
  const target = existing ? fs.realpathSync(path) : path;
  const temporary = `${target}.${randomName()}.tmp`;
  const finalMode = mode ?? (existing && existing.mode & 0o777);
  fs.mkdirSync(hostPaths.parent(target), { recursive: true });
  const descriptor = fs.openSync(temporary, "wx", finalMode === undefined ? 0o666 : 0o600);
  try {
    try {
      fs.writeFileSync(descriptor, bytes);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (finalMode !== undefined) fs.chmodSync(temporary, finalMode);
    despiteReadOnly(target, () => fs.renameSync(temporary, target));
  } catch (thrown) {
    fs.rmSync(temporary, { force: true });
    throw thrown;
  }
}
