import process from "node:process";
import { relaxSecurity } from "../../src/testing/p4d-security.ts";
import { releaseOf } from "../../src/testing/p4d.ts";
import { run } from "./run.ts";

/** The server's program, for a test that runs it without `startP4d`. */
export const P4D = process.env.P4D || "p4d";

/** Makes an empty folder the root of a server that admits anyone, as `startP4d` does with its own. */
export async function openRoot(root: string): Promise<void> {
  await relaxSecurity(releaseOf()!, async (argument) => (await run(P4D, ["-r", root, "-J", "off", argument])).stdout);
}
