// Random views and ignore files over a few short names, so that lines often overlap.
import fc from "npm:fast-check@4";

const NAMES = ["a", "b", "a.c", "b.h"];
const DIRECTORIES = ["", "a/", "b/", "a/a/", "a/b/", "b/a/"];

/** Both ends of a line. Each matches a path in at most one way. */
const TAILS = [
  ["...", "..."],
  ["...", "..."],
  ["*", "*"],
  ["....c", "....c"],
  ["....c", "....h"],
  ["*.h", "*.h"],
  ["*/...", "*/..."],
  [".../a", ".../b"],
  ["%%1/%%2", "%%2/%%1"],
  ["a.c", "b"],
];

export function pathsBelow(root: string): string[] {
  return [...DIRECTORIES, "a/b/a/", "b/b/"].flatMap((directory) => NAMES.map((name) => root + directory + name));
}

export function views(left: string, right: string, kinds: readonly string[]): fc.Arbitrary<string[]> {
  const directory = fc.constantFrom(...DIRECTORIES);
  const line = fc.tuple(fc.constantFrom(...kinds), directory, directory, fc.constantFrom(...TAILS))
    .map(([kind, from, to, tails]) => `${kind}${left}${from}${tails[0]} ${right}${to}${tails[1]}`);
  return fc.array(line, { minLength: 1, maxLength: 5 });
}

const part = fc.constantFrom("a", "b", "a.c", "*", "*.c", "a*", "*.*", "**", "**.h", "b**");
const rule = fc.tuple(
  fc.constantFrom("", "", "", "/", "!", "!/"),
  fc.array(part, { minLength: 1, maxLength: 3 }),
  fc.constantFrom("", "", "/"),
).map(([start, parts, end]) => start + parts.join("/") + end);
export const ignoreFiles = fc.array(rule, { minLength: 1, maxLength: 3 }).map((lines) => `${lines.join("\n")}\n`);
