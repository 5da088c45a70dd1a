// The folders for all that a run makes: the tests' scratch folders, and what they share.
import { spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

const MEMORY = "/dev/shm";
const ROOM_BYTES = 3 * 1024 ** 3;

const makeIn = (parent: string) => realpathSync(mkdtempSync(join(parent, "p4wire-run-")));

/** Containers often keep this file system small, or forbid programs in it. */
function makeInMemory(): string | undefined {
  try {
    const { bavail, bsize } = statfsSync(MEMORY);
    if (bavail * bsize < ROOM_BYTES) return undefined;
    const folder = makeIn(MEMORY), program = join(folder, "probe");
    writeFileSync(program, "#!/bin/sh\n", { mode: 0o755 });
    if (spawnSync(program).status === 0) return folder;
    rmSync(folder, { recursive: true });
  } catch { /* This system has none. */ }
}

/** Both go at the exit. `fast` is in memory, where a p4d starts twice as fast, unless TMPDIR names a place. */
export function makeRunFolders(): { onDisk: string; fast: string } {
  const onDisk = makeIn(tmpdir()), fast = process.env.TMPDIR ? onDisk : makeInMemory() ?? onDisk;
  process.on("exit", () => {
    for (const folder of [onDisk, fast]) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  return { onDisk, fast };
}
