// The lines of a view, read from text and written back.
import { P4Error } from "../errors.ts";
import { MAX_WILDCARDS } from "./overlap.ts";
import { parsePattern } from "./wildcard.ts";

/** A plain line, an exclusion, an overlay, or one more place for the same files. */
export type LineKind = "" | "-" | "+" | "&";

export interface Line {
  readonly kind: LineKind;
  readonly left: string;
  readonly right: string;
  /** Set on a line that stronger ones hide from every path, but that a join still needs. */
  readonly hidden?: boolean;
}

function badLine(line: string, cause: string): P4Error {
  return new P4Error("UsageError", `Bad mapping '${line}': ${cause}.`);
}

function wildcardsOf(path: string, line: string): string {
  const { wildcards } = parsePattern(path);
  if (!path) throw badLine(line, "a path is empty");
  if (wildcards.length > MAX_WILDCARDS) throw badLine(line, `a path has more than ${MAX_WILDCARDS} wildcards`);
  const repeated = wildcards.find((wildcard, at) => wildcards.indexOf(wildcard) < at);
  if (repeated) throw badLine(line, `${repeated} appears twice in one path`);
  return [...wildcards].sort().join();
}

/** Makes a line from its one or two paths, which may be quoted. */
export function lineOf(paths: readonly string[], line = paths.join(" ")): Line {
  if (paths.some((path) => path.split('"').length % 2 === 0)) throw badLine(line, "a quote is not closed");
  if (paths.length > 2) throw badLine(line, "it has more than two paths; put quotes around a path with spaces");
  const [first, second] = paths.map((path) => path.trim().replaceAll('"', ""));
  const kind = (/^[-+&]/.exec(first)?.[0] ?? "") as LineKind;
  const left = first.slice(kind.length), right = second ?? left;
  if (wildcardsOf(left, line) !== wildcardsOf(right, line)) throw badLine(line, "its sides have different wildcards");
  return { kind, left, right };
}

/** Reads the lines in a text. Blank lines and `##` comments give nothing. */
export function parseLines(text: string): Line[] {
  return text.split(/[\r\n]/).map((line) => line.trim()).flatMap((line) => {
    const words: string[] = line.match(/(?:"[^"]*"?|[^ \t"]+)+/g) ?? [];
    const comment = words.findIndex((word) => word.startsWith("##"));
    if (comment >= 0) words.length = comment;
    return words.length > 0 ? [lineOf(words, line)] : [];
  });
}

/** Writes paths side by side. When one has a space, all get quotes. */
export function formatPaths(...paths: string[]): string {
  return /[ \t]/.test(paths.join("")) ? `"${paths.join('" "')}"` : paths.join(" ");
}
