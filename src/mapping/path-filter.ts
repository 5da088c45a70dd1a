import { keyOf, match, parsePattern } from "./wildcard.ts";

/**
 * Tells which paths a list of patterns selects. Each line is one unquoted pattern, maybe after a `-`, `+` or `&`.
 * The last line that matches decides, and only `-` says no.
 */
export function createPathFilter(lines: readonly string[], caseInsensitive: boolean): (path: string) => boolean {
  const rules = lines.map((line) => ({
    selects: line[0] !== "-",
    pattern: parsePattern(line.replace(/^[-+&]/, ""), caseInsensitive),
  }));
  return (path) => {
    const key = keyOf(path, caseInsensitive);
    return rules.findLast(({ pattern }) => match(pattern, key))?.selects ?? false;
  };
}
