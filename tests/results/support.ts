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

/** A value as source text. */
export const literal = (value: unknown) => JSON.stringify(value, null, 1).replace(/"\d{4}-[^"]+Z"/g, "new Date($&)");

/** The source of `Closed`. Without its index signatures, a type refuses the fields that it does not name. */
export const CLOSED = `
type Closed<T> = T extends (infer Item)[] ? Closed<Item>[]
  : T extends string | Uint8Array ? T : { [K in keyof T as string extends K ? never : K]: T[K] };
`;
