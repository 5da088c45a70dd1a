// `p4` guards a ticket or trust file with a second file, `<name>.lck`, that only one program can create.
import { clock, sleep } from "../../clock.ts";
import { errorCode, fileError } from "../../files/whole-files.ts";
import { builtin, isWindows } from "../../runtime/abilities.ts";
import { native } from "../disk-traits.ts";
import { hostPaths } from "../host.ts";

/** The age at which `p4` takes a lock for the remains of a crash, and how long it tries. */
const STALE_AFTER_MS = 90_000;
const GIVE_UP_AFTER_MS = 100_000;
const LONGEST_PAUSE_MS = 250;
/** Windows refuses to replace a file that another program has open, or to make one that is still being deleted. */
const BUSY_CODES = ["EPERM", "EACCES", "EBUSY"];
const BUSY_FOR_MS = 5000;

function tryLock(lock: string): boolean {
  const fs = builtin("fs");
  try {
    fs.closeSync(fs.openSync(native(lock), "wx"));
    return true;
  } catch (thrown) {
    if (errorCode(thrown) !== "EEXIST") throw thrown;
  }
  const held = fs.lstatSync(native(lock), { throwIfNoEntry: false });
  if (held && Date.now() - held.mtimeMs > STALE_AFTER_MS) fs.rmSync(native(lock), { force: true });
  return false;
}

function tryWork(lock: string, work: () => void): boolean {
  if (!tryLock(lock)) return false;
  try {
    work();
    return true;
  } finally {
    builtin("fs").rmSync(native(lock), { force: true });
  }
}

/**
 * Does synchronous work while holding a file's lock, which therefore never outlasts a turn of the event loop.
 * The work is done again if Windows found a file busy.
 */
export async function withFileLock(path: string, work: () => void): Promise<void> {
  const lock = `${path}.lck`, start = clock.now();
  builtin("fs").mkdirSync(native(hostPaths().parent(path)), { recursive: true });
  for (let pause = 2;; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      if (tryWork(lock, work)) return;
    } catch (thrown) {
      const isBusy = isWindows() && BUSY_CODES.includes(errorCode(thrown) ?? "");
      if (!isBusy || clock.now() - start > BUSY_FOR_MS) throw thrown;
    }
    if (clock.now() - start > GIVE_UP_AFTER_MS) {
      throw fileError("EBUSY", "still locked; remove the lock if no program is using it", lock);
    }
    await sleep(pause);
  }
}
