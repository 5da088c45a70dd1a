// Line diffs that the server leaves to the client. This module is loaded only when it asks for one.
// Strings here hold a byte in each character, so that text in any encoding passes through unchanged.
import {
  type Comparison,
  contextDiff,
  lengthOf,
  normalDiff,
  rcsDiff,
  summaryDiff,
  unifiedDiff,
} from "./diff-formats.ts";
import { findHunks } from "./diff-hunks.ts";
import type { LineEnd } from "./line-endings.ts";

const DEFAULT_CONTEXT = 3;
/** Few enough to pass as the arguments of one call. */
const BATCH_BYTES = 8192;

const STYLES: Readonly<Record<string, (comparison: Comparison, context: number) => Iterable<string>>> = {
  c: contextDiff,
  C: contextDiff,
  n: rcsDiff,
  s: summaryDiff,
  u: unifiedDiff,
  U: unifiedDiff,
};

const withoutLineEnd = (line: string) => line.replace(/[\r\n]+/, "");

/** For each flag that ignores something, what is left of a line to compare. */
const LENIENCIES: Readonly<Record<string, (line: string) => string>> = {
  l: withoutLineEnd,
  b: (line) => withoutLineEnd(line).replace(/[ \t]+/g, " ").replace(/ $/, ""),
  w: (line) => line.replace(/[ \t\r\n]+/g, ""),
};

/** Of flags that exclude each other, the last one counts. */
function choose<Choice>(choices: Readonly<Record<string, Choice>>, flags: string): Choice | undefined {
  return [...flags].map((flag) => choices[flag]).filter(Boolean).at(-1);
}

function toText(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += BATCH_BYTES) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + BATCH_BYTES));
  }
  return text;
}

function toBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function compare(beforeBytes: Uint8Array, afterBytes: Uint8Array, flags: string): Comparison {
  const essenceOf = choose(LENIENCIES, flags);
  // Every lenient flag also lets a lone CR end a line.
  const linePattern = essenceOf ? /[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g : /[^\n]*\n|[^\n]+/g;
  const [before, after] = [beforeBytes, afterBytes].map((bytes): string[] => toText(bytes).match(linePattern) ?? []);
  const numbers = new Map<string, number>();
  const numberOf = (line: string) => {
    const essence = essenceOf ? essenceOf(line) : line;
    return numbers.get(essence) ?? numbers.set(essence, numbers.size).size - 1;
  };
  return { before, after, hunks: findHunks(Int32Array.from(before, numberOf), Int32Array.from(after, numberOf)) };
}

/**
 * The output of `p4 diff -d<flags>` for two files, as lines without their ends.
 *
 * As in `p4`, only the unified style marks a missing final newline; in the others, what follows joins that line.
 * `lineEnd` is the files' mode, and decides whether a CR belongs to a line or to its end.
 */
export function diffLines(before: Uint8Array, after: Uint8Array, flags: string, lineEnd: LineEnd = "lf"): Uint8Array[] {
  const style = choose(STYLES, flags) ?? normalDiff;
  const context = Number(flags.replace(/\D/g, "") || DEFAULT_CONTEXT);
  const text = [...style(compare(before, after, flags), context)].join("");
  const lines = text.split(lineEnd === "lf" ? "\n" : lineEnd === "cr" ? /[\r\n]/ : /\r?\n/);
  if (lines.at(-1) === "") lines.pop();
  return lines.map(toBytes);
}

/** How many of the `total` lines of `before` are also in `after`. The server finds moved files by this measure. */
export function matchLines(before: Uint8Array, after: Uint8Array, flags: string): { same: number; total: number } {
  const { before: lines, hunks } = compare(before, after, flags);
  return { same: hunks.reduce((same, hunk) => same - lengthOf(hunk.before), lines.length), total: lines.length };
}
