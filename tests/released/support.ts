// The released code, from the project's own history, for tests of what must keep working with it.
import { spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../support/bundle.ts";
import { hasProgram, liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";
import { type Scratch, scratch } from "../support/scratch.ts";

export const RELEASED_COMMITS = ["8420320", "330cba5"];

/** A folder with the released commit's files. It runs on this checkout's packages. */
export interface ReleasedCheckout extends Scratch {
  /** One of its modules, such as `mod.ts` or `relay/mod.ts`. */
  // deno-lint-ignore no-explicit-any
  import(path: string): Promise<any>;
}

/** `using released = await releasedCheckout()`. Call it in a `releasedTest`. */
export async function releasedCheckout(commit = RELEASED_COMMITS[0]): Promise<ReleasedCheckout> {
  const folder = scratch();
  try {
    const { bytes } = await run("git", ["archive", commit], { cwd: projectRoot });
    await run("tar", ["-xf", "-"], { cwd: folder.path, input: bytes });
    symlinkSync(`${projectRoot}node_modules`, folder.join("node_modules"), "junction");
  } catch (error) {
    folder.remove();
    throw error;
  }
  return { ...folder, import: (path) => import(pathToFileURL(folder.join(path)).href) };
}

/** A `liveTest` that also needs the released commit, which a shallow clone or an archive lacks. */
export const releasedTest: typeof liveTest = (name, needs, fn) => {
  const isMissing = hasProgram("git") &&
    spawnSync("git", ["cat-file", "-e", `${RELEASED_COMMITS[0]}^{commit}`], { cwd: projectRoot }).status !== 0;
  if (!isMissing) return liveTest(name, ["git", "tar", needs].flat(), fn);
  Deno.test({
    name: `${name} (skipped: commit ${RELEASED_COMMITS[0]} is not in this clone's history)`,
    ignore: true,
    fn,
  });
};
