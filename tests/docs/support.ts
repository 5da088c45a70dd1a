import { readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../support/bundle.ts";

export const inRoot = (...parts: string[]) => join(projectRoot, ...parts);
export const read = (path: string) => readFileSync(inRoot(path), "utf8");

/** The code of each example in Markdown. */
export const examplesIn = (text: string) => [...text.matchAll(/^```(?:ts|js)\n(.*?)^```/gms)].map(([, code]) => code);
