import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

// Read before a session hides the home folder, where Deno keeps its caches.
const HOME = Deno.env.get("HOME");

/** What the type checker says against a program that imports from "p4wire". Empty if nothing. */
export async function typeErrors(program: string): Promise<string> {
  using folder = scratch();
  const entry = (name = "mod") => JSON.stringify(pathToFileURL(join(projectRoot, `${name}.ts`)));
  const file = folder.write("program.ts", program.replace(/"p4wire(?:\/(\w+))?"/g, (_, name) => entry(name)));
  const args = ["check", "--quiet", "--config", join(projectRoot, "deno.json"), file];
  const { code, stderr } = await run(Deno.execPath(), args, { check: false, env: { HOME } });
  return code === 0 ? "" : stderr || `deno check exited with ${code}`;
}
