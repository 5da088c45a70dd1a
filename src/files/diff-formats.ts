// The styles of `p4 diff`. A file's lines bring their own line ends, or lack them.
import { type Hunk, lengthOf, type Span } from "./diff-hunks.ts";
import { LF, type Lines } from "./diff-lines.ts";

/** ASCII text, or a line of a file. Only its last character can be a line feed. */
export type Piece = string | Uint8Array;

/** Two files as lines, and where they differ. */
export interface Comparison {
  before: Lines;
  after: Lines;
  hunks: Hunk[];
}

type Side = "before" | "after";

function* quote(mark: string, { bytes, starts }: Lines, { start, end }: Span): Iterable<Piece> {
  for (let line = start; line < end; line++) {
    yield mark;
    yield bytes.subarray(starts[line], starts[line + 1]);
  }
}

function isChange({ before, after }: Hunk): boolean {
  return lengthOf(before) > 0 && lengthOf(after) > 0;
}

export function* normalDiff({ before, after, hunks }: Comparison): Iterable<Piece> {
  const range = (span: Span) => lengthOf(span) > 1 ? `${span.start + 1},${span.end}` : span.end;
  for (const hunk of hunks) {
    const action = isChange(hunk) ? "c" : lengthOf(hunk.before) > 0 ? "d" : "a";
    yield `${range(hunk.before)}${action}${range(hunk.after)}\n`;
    yield* quote("< ", before, hunk.before);
    if (action === "c") yield "---\n";
    yield* quote("> ", after, hunk.after);
  }
}

export function* rcsDiff({ after, hunks }: Comparison): Iterable<Piece> {
  for (const hunk of hunks) {
    if (lengthOf(hunk.before) > 0) yield `d${hunk.before.start + 1} ${lengthOf(hunk.before)}\n`;
    if (lengthOf(hunk.after) > 0) yield `a${hunk.before.end} ${lengthOf(hunk.after)}\n`;
    yield* quote("", after, hunk.after);
  }
}

export function* summaryDiff({ hunks }: Comparison): Iterable<Piece> {
  const lines = (some: Hunk[], side: Side) => some.reduce((sum, hunk) => sum + lengthOf(hunk[side]), 0);
  const added = hunks.filter((hunk) => lengthOf(hunk.before) === 0);
  const deleted = hunks.filter((hunk) => lengthOf(hunk.after) === 0);
  const changed = hunks.filter(isChange);
  yield `add ${added.length} chunks ${lines(added, "after")} lines\n`;
  yield `deleted ${deleted.length} chunks ${lines(deleted, "before")} lines\n`;
  yield `changed ${changed.length} chunks ${lines(changed, "before")} / ${lines(changed, "after")} lines\n`;
}

/** Hunks whose context lines touch, and the lines that they cover with that context. */
interface Group extends Hunk {
  hunks: Hunk[];
}

function groupHunks(comparison: Comparison, context: number): Group[] {
  const groups: Hunk[][] = [];
  let end = -Infinity;
  for (const hunk of comparison.hunks) {
    if (hunk.before.start - end > 2 * context) groups.push([]);
    groups.at(-1)!.push(hunk);
    end = hunk.before.end;
  }
  const cover = (hunks: Hunk[], side: Side) => ({
    start: Math.max(hunks[0][side].start - context, 0),
    end: Math.min(hunks.at(-1)![side].end + context, comparison[side].starts.length - 1),
  });
  return groups.map((hunks) => ({ hunks, before: cover(hunks, "before"), after: cover(hunks, "after") }));
}

export function* unifiedDiff(comparison: Comparison, context: number): Iterable<Piece> {
  const range = (span: Span) => `${span.start + 1},${lengthOf(span)}`;
  function* block(mark: string, side: Side, span: Span): Iterable<Piece> {
    const { bytes, starts } = comparison[side];
    yield* quote(mark, comparison[side], span);
    if (lengthOf(span) > 0 && bytes[starts[span.end] - 1] !== LF) yield* ["\n", "\\ No newline at end of file\n"];
  }
  for (const group of groupHunks(comparison, context)) {
    yield `@@ -${range(group.before)} +${range(group.after)} @@\n`;
    let start = group.before.start;
    for (const hunk of group.hunks) {
      yield* block(" ", "before", { start, end: hunk.before.start });
      yield* block("-", "before", hunk.before);
      yield* block("+", "after", hunk.after);
      start = hunk.before.end;
    }
    yield* block(" ", "before", { start, end: group.before.end });
  }
}

/** One file's half of a group. It shows no lines if it has none that differ. */
function* contextHalf(lines: Lines, group: Group, side: Side, mark: string): Iterable<Piece> {
  const hunks = group.hunks.filter((hunk) => lengthOf(hunk[side]) > 0);
  let start = group[side].start;
  for (const hunk of hunks) {
    yield* quote("  ", lines, { start, end: hunk[side].start });
    yield* quote(isChange(hunk) ? "! " : mark, lines, hunk[side]);
    start = hunk[side].end;
  }
  if (hunks.length > 0) yield* quote("  ", lines, { start, end: group[side].end });
}

export function* contextDiff(comparison: Comparison, context: number): Iterable<Piece> {
  for (const group of groupHunks(comparison, context)) {
    yield "***************\n";
    yield `*** ${group.before.start + 1},${group.before.end} ****\n`;
    yield* contextHalf(comparison.before, group, "before", "- ");
    yield `--- ${group.after.start + 1},${group.after.end} ----\n`;
    yield* contextHalf(comparison.after, group, "after", "+ ");
  }
}
