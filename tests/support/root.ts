import process from "node:process";
import { openingArguments } from "../../src/testing/p4d-security.ts";
import { releaseOf } from "../../src/testing/p4d.ts";
import { run } from "./run.ts";

/** The server's program, for a test that runs it without `startP4d`. */
export const P4D = process.env.P4D || "p4d";

/** Makes an empty folder the root of a server that admits anyone, as `startP4d` does with its own. */
export async function openRoot(root: string): Promise<void> {
  const p4d = (argument: string) => run(P4D, ["-r", root, "-J", "off", argument]);
  for (const argument of openingArguments(releaseOf()!, (await p4d("-cshow")).stdout)) await p4d(argument);
}
