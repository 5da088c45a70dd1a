// `p4` guards a ticket or trust file with a second file, `<name>.lck`, that only one program can create.
import { errorCode, fileError } from "../files/whole-files.ts";
import { builtin } from "./builtins.ts";
import { hostPaths } from "./host.ts";

/** The age at which `p4` takes a lock for the remains of a crash, and how long it tries. */
const STALE_AFTER_MS = 90_000;
const GIVE_UP_AFTER_MS = 100_000;
const LONGEST_PAUSE_MS = 250;

function tryLock(lock: string): boolean {
  const fs = builtin("fs");
  try {
    fs.closeSync(fs.openSync(lock, "wx"));
    return true;
  } catch (thrown) {
    if (errorCode(thrown) !== "EEXIST") throw thrown;
  }
  const held = fs.lstatSync(lock, { throwIfNoEntry: false });
  if (held && Date.now() - held.mtimeMs > STALE_AFTER_MS) fs.rmSync(lock, { force: true });
  return false;
}

/** Does synchronous work while holding a file's lock, which therefore never outlasts a turn of the event loop. */
export async function withFileLock(path: string, work: () => void): Promise<void> {
  const fs = builtin("fs");
  const lock = `${path}.lck`;
  const deadline = Date.now() + GIVE_UP_AFTER_MS;
  fs.mkdirSync(hostPaths.parent(path), { recursive: true });
  for (let pause = 2; !tryLock(lock); pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    if (Date.now() > deadline) {
      throw fileError("EBUSY", "still locked; remove the lock if no program is using it", lock);
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  try {
    work();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}
