// Files that the Finder shows as locked. Like `p4`, p4wire takes them for read-only, and unlocks one to change it.
import { andThen, type Awaitable } from "../../awaitable.ts";
import type { FileSystem } from "../../files/file-system.ts";
import { errorCode, fileError } from "../../files/whole-files.ts";
import { builtin } from "../../runtime/abilities.ts";
import type { Fs } from "../node/fs-calls.ts";
import { canRun } from "../../runtime/permissions.ts";

const CHFLAGS = "/usr/bin/chflags";

/** No runtime has the system call for this, so it takes the system's own program. */
export function unlockFile(path: string): Promise<void> {
  const failure = (advice: string, cause?: unknown) => fileError("EPERM", `the file is locked; ${advice}`, path, cause);
  if (!canRun(CHFLAGS)) return Promise.reject(failure(`unlock it, or let the program run ${CHFLAGS}`));
  return new Promise((resolve, reject) =>
    builtin("child_process").execFile(
      CHFLAGS,
      ["-h", "nouchg", path],
      (error) => error ? reject(failure("only its owner can unlock it", error)) : resolve(),
    )
  );
}

/** Completes a disk whose calls are all synchronous. */
export function macOsDisk(disk: FileSystem, fs: Fs, unlock: (path: string) => Promise<void>): FileSystem {
  /** `stat` does not give the flag. But where mere permissions give `EACCES`, a lock gives `EPERM`. */
  function isLocked(path: string): boolean {
    try {
      fs.accessSync(path, fs.constants.W_OK);
      return false;
    } catch (thrown) {
      return errorCode(thrown) === "EPERM" && fs.lstatSync(path).isFile();
    }
  }

  function despiteLocks(paths: string[], step: () => Awaitable<void>): Awaitable<void> {
    try {
      return step();
    } catch (thrown) {
      const locked = errorCode(thrown) === "EPERM" ? paths.filter(isLocked) : [];
      if (locked.length === 0) throw thrown;
      return Promise.all(locked.map((path) => unlock(path))).then(step);
    }
  }

  return {
    ...disk,
    stat: (path) =>
      andThen(
        disk.stat(path),
        (info) => info?.kind === "file" && info.writable && isLocked(path) ? { ...info, writable: false } : info,
      ),
    remove: (path) => despiteLocks([path], () => disk.remove(path)),
    rename: (from, to) => despiteLocks([from, to], () => disk.rename(from, to)),
    setPermissions: (path, permissions) => despiteLocks([path], () => disk.setPermissions(path, permissions)),
  };
}
