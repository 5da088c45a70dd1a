// What is slow to make and the same for every test is made once, for all the files of a run.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { type Scratch, scratch } from "./scratch.ts";

let own: Scratch | undefined;

/** scripts/test.ts names it. A file that is run without that has one of its own. */
function runFolder(): string {
  if (process.env.P4WIRE_RUN_FOLDER) return process.env.P4WIRE_RUN_FOLDER;
  if (!own) addEventListener("unload", (own = scratch()).remove);
  return own.path;
}

/** The folder of this name, which the first test to ask fills while the others wait. Nobody may change it later. */
export async function sharedFolder(name: string, fill: (path: string) => Promise<unknown>): Promise<string> {
  const path = join(runFolder(), name), done = `${path}.done`;
  using lock = await Deno.open(`${path}.lock`, { create: true, write: true });
  await lock.lock(true);
  if (existsSync(done)) return path;
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path);
  await fill(path);
  writeFileSync(done, "");
  return path;
}

/** The same for a text that is made without waiting. Two files may both make it, and each then keeps its own. */
export function sharedText(name: string, make: () => string): string {
  const path = join(runFolder(), name), draft = `${path}.${process.pid}`;
  if (existsSync(path)) return readFileSync(path, "utf8");
  const text = make();
  writeFileSync(draft, text);
  renameSync(draft, path);
  return text;
}
