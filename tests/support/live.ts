import { statSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { hasP4d } from "../../src/testing/p4d.ts";

const found = new Map<string, boolean>();

/** The full path of a program on the PATH. */
export function findProgram(name: string): string | undefined {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  return (process.env.PATH ?? "").split(delimiter).filter(Boolean).map((directory) => join(directory, file))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

/** Whether a program is on the PATH. For `p4d`, the P4D variable counts too. */
export function hasProgram(name: string): boolean {
  if (!found.has(name)) found.set(name, name === "p4d" ? hasP4d() : findProgram(name) !== undefined);
  return found.get(name)!;
}

/** A test that needs real programs, such as `["p4d", "p4"]`. Without them it is skipped, and its name says why. */
export function liveTest(
  name: string,
  needs: string | readonly string[],
  fn: (t: Deno.TestContext) => void | Promise<void>,
): void {
  const missing = [needs].flat().filter((program) => !hasProgram(program));
  const ignore = missing.length > 0;
  Deno.test({ name: ignore ? `${name} (skipped: ${missing.join(" and ")} not on PATH)` : name, ignore, fn });
}
