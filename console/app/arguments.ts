// Text from an address or a field passes through here on its way into a command, so that it is never a flag.
import { escapePath, type P4 } from "../../mod.ts";
import { depotTypeOf } from "./parts/depots.ts";

/** A wildcard, or the start of a revision. */
const SPECIAL = /\.\.\.|%%|[*@#]/;

/** The number of a change or a revision. */
export function asNumber(text: string): number {
  if (/^[1-9]\d{0,9}$/.test(text)) return Number(text);
  throw new Error(`"${text}" is not the number of a change or a revision.`);
}

/** The name of a user, a group or a workspace. It can hold `@`, as users are often named by their email address. */
export function asName(text: string): string {
  if (!/^-|\.\.\.|%%|[*#]/.test(text)) return text;
  throw new Error(`"${text}" is not a name. A name does not start with "-", and holds no wildcard.`);
}

/** One file or folder as the server spells it, with `%40` for `@`. */
export function asDepotPath(text: string): string {
  if (/^\/\/[^/]/.test(text) && !SPECIAL.test(text)) return text;
  throw new Error(`"${text}" is not the path of one file or folder.`);
}

const POINT = String.raw`(?:\d+|head|have|none|now|\d{4}/\d\d?/\d\d?(?:[: ]\d\d?:\d\d(?::\d\d)?)?)`;
const REVISION = new RegExp(`[#@]=?${POINT}(?:,[#@]?${POINT})?$`);

/** `@name` is a revision only if a label or a workspace has that name. Otherwise it is part of `icon@2x.png`. */
async function revisionIn(p4: P4, typed: string): Promise<string> {
  const numbered = REVISION.exec(typed)?.[0], name = /@([^-@#/*][^@#/*]*)$/.exec(typed)?.[1];
  if (numbered || !name) return numbered ?? "";
  const found = await Promise.all([p4.records("labels", "-e", name), p4.records("clients", "-e", name)]);
  return found.flat().length > 0 ? `@${name}` : "";
}

export interface PathSearch {
  /** A path without wildcards gives two: that file, and all in that folder. */
  readonly patterns: string[];
  /** Such as `#2` or `@10,@20`, or empty. */
  readonly revision: string;
}

/** Reads a path as `p4` does, with wildcards, escapes and a revision. Any other `@`, `#` or `%` is part of a name. */
export async function searchFor(p4: P4, typed: string): Promise<PathSearch> {
  if (!typed.startsWith("//")) throw new Error(`"${typed}" is not a file or a folder, such as //depot/main.`);
  const revision = await revisionIn(p4, typed);
  const path = typed.slice(0, typed.length - revision.length).replace(/\/$/, "/...")
    .replace(/%%\d|%(?:40|23|25|2a)|([@#%])/gi, (kept, plain) => plain ? escapePath(plain) : kept);
  const [depot, ...below] = path.slice(2).split("/");
  if (!SPECIAL.test(depot)) await depotTypeOf(p4, path);
  if (SPECIAL.test(path)) return { patterns: [path], revision };
  return { patterns: below.length > 0 ? [path, `${path}/...`] : [`${path}/...`], revision };
}

/** For commands that take no revision: who has a file open, or may read it, is the same for all its revisions. */
export async function patternsFor(p4: P4, typed: string): Promise<string[]> {
  return (await searchFor(p4, typed)).patterns;
}

export function userFlag(typed: string | undefined): string[] {
  return typed ? ["-u", asName(typed)] : [];
}
