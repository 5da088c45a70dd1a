// The styles of `p4 diff`. Each yields pieces of text; a file's lines bring their own line ends, or lack them.
import type { Hunk, Span } from "./diff-hunks.ts";

/** Two files as lines, and where they differ. */
export interface Comparison {
  before: string[];
  after: string[];
  hunks: Hunk[];
}

type Side = "before" | "after";

export function lengthOf({ start, end }: Span): number {
  return end - start;
}

function quote(mark: string, lines: string[], { start, end }: Span): string {
  return lines.slice(start, end).map((line) => mark + line).join("");
}

function isChange({ before, after }: Hunk): boolean {
  return lengthOf(before) > 0 && lengthOf(after) > 0;
}

export function* normalDiff({ before, after, hunks }: Comparison): Iterable<string> {
  const range = (span: Span) => lengthOf(span) > 1 ? `${span.start + 1},${span.end}` : span.end;
  for (const hunk of hunks) {
    const action = isChange(hunk) ? "c" : lengthOf(hunk.before) > 0 ? "d" : "a";
    yield `${range(hunk.before)}${action}${range(hunk.after)}\n`;
    yield quote("< ", before, hunk.before);
    if (action === "c") yield "---\n";
    yield quote("> ", after, hunk.after);
  }
}

export function* rcsDiff({ after, hunks }: Comparison): Iterable<string> {
  for (const hunk of hunks) {
    if (lengthOf(hunk.before) > 0) yield `d${hunk.before.start + 1} ${lengthOf(hunk.before)}\n`;
    if (lengthOf(hunk.after) > 0) yield `a${hunk.before.end} ${lengthOf(hunk.after)}\n${quote("", after, hunk.after)}`;
  }
}

export function* summaryDiff({ hunks }: Comparison): Iterable<string> {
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
    end: Math.min(hunks.at(-1)![side].end + context, comparison[side].length),
  });
  return groups.map((hunks) => ({ hunks, before: cover(hunks, "before"), after: cover(hunks, "after") }));
}

export function* unifiedDiff(comparison: Comparison, context: number): Iterable<string> {
  const range = (span: Span) => `${span.start + 1},${lengthOf(span)}`;
  const block = (mark: string, side: Side, span: Span) => {
    const text = quote(mark, comparison[side], span);
    return text === "" || text.endsWith("\n") ? text : `${text}\n\\ No newline at end of file\n`;
  };
  for (const group of groupHunks(comparison, context)) {
    yield `@@ -${range(group.before)} +${range(group.after)} @@\n`;
    let start = group.before.start;
    for (const hunk of group.hunks) {
      yield block(" ", "before", { start, end: hunk.before.start });
      yield block("-", "before", hunk.before);
      yield block("+", "after", hunk.after);
      start = hunk.before.end;
    }
    yield block(" ", "before", { start, end: group.before.end });
  }
}

/** One file's half of a group. It shows no lines if it has none that differ. */
function* contextHalf(lines: string[], group: Group, side: Side, mark: string): Iterable<string> {
  const hunks = group.hunks.filter((hunk) => lengthOf(hunk[side]) > 0);
  let start = group[side].start;
  for (const hunk of hunks) {
    yield quote("  ", lines, { start, end: hunk[side].start });
    yield quote(isChange(hunk) ? "! " : mark, lines, hunk[side]);
    start = hunk[side].end;
  }
  if (hunks.length > 0) yield quote("  ", lines, { start, end: group[side].end });
}

export function* contextDiff(comparison: Comparison, context: number): Iterable<string> {
  for (const group of groupHunks(comparison, context)) {
    yield `***************\n*** ${group.before.start + 1},${group.before.end} ****\n`;
    yield* contextHalf(comparison.before, group, "before", "- ");
    yield `--- ${group.after.start + 1},${group.after.end} ----\n`;
    yield* contextHalf(comparison.after, group, "after", "+ ");
  }
}
