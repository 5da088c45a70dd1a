// Whole-file access to the settings files that p4wire shares with `p4`.
import { errorCode, fileError, randomName } from "../../files/whole-files.ts";
import { decodeLossless } from "../../wire/bytes.ts";
import { builtin, isWindows } from "../../runtime/abilities.ts";
import { native } from "../disk-traits.ts";
import { hostPaths } from "../host.ts";
import { despiteReadOnly } from "../windows/read-only.ts";

/** Whether a path is a device or the like. People turn a settings file off by naming `/dev/null`. */
export function isSpecialFile(path: string): boolean {
  try {
    const stats = builtin("fs").statSync(native(path), { throwIfNoEntry: false });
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
    return fs.statSync(native(path), { throwIfNoEntry: false }) && fs.readFileSync(native(path));
  } catch (thrown) {
    if (errorCode(thrown) === "ENOENT" || errorCode(thrown) === "ENOTDIR") return undefined;
    throw thrown;
  }
}

function realPathOf(path: string): string {
  const { realpathSync } = builtin("fs"), file = native(path);
  // Only the system's own call keeps bytes, but some drivers on Windows lack it.
  return typeof file === "string" ? realpathSync(file) : decodeLossless(realpathSync.native(file, "buffer"));
}

/**
 * Gives a file new content in one step, so that a reader never sees half of it. A symlink to it stays one.
 * Without a `mode`, the file keeps the one it has.
 */
export function replaceSmallFile(path: string, bytes: Uint8Array, mode?: number): void {
  const fs = builtin("fs");
  const existing = fs.statSync(native(path), { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw fileError("EINVAL", "this is not a regular file", path);
  const target = existing ? realPathOf(path) : path;
  const temporary = `${target}.${randomName()}.tmp`;
  const finalMode = mode ?? (existing && existing.mode & 0o777);
  fs.mkdirSync(native(hostPaths().parent(target)), { recursive: true });
  const descriptor = fs.openSync(native(temporary), "wx", finalMode === undefined ? 0o666 : 0o600);
  try {
    try {
      fs.writeFileSync(descriptor, bytes);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (finalMode !== undefined) fs.chmodSync(native(temporary), finalMode);
    const rename = () => fs.renameSync(native(temporary), native(target));
    if (isWindows()) despiteReadOnly(fs, target, rename);
    else rename();
  } catch (thrown) {
    fs.rmSync(native(temporary), { force: true });
    throw thrown;
  }
}
