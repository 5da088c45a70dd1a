// The differences between the lines of two tables, and two people's edits of one.
import { diffArrays } from "npm:diff@9";

/** The lines from `start` up to `end` make way for `lines`. */
export interface Hunk {
  readonly start: number;
  readonly end: number;
  readonly lines: string[];
}

/** Beyond this, finding the smallest difference would block the page. */
const MOST_EDITS = 400;

export const sameLines = (a: string[], b: string[]): boolean =>
  a.length === b.length && a.every((line, at) => line === b[at]);

export function hunksBetween(from: string[], to: string[]): Hunk[] {
  const parts = diffArrays(from, to, { maxEditLength: MOST_EDITS });
  if (!parts) return [oneHunk(from, to)];
  const hunks: Hunk[] = [];
  let at = 0;
  for (const { added, removed, value } of parts) {
    const start = at;
    if (!added) at += value.length;
    if (!added && !removed) continue;
    const open = hunks.at(-1)?.end === start ? hunks.pop()! : { start, lines: [] };
    hunks.push({ start: open.start, end: at, lines: added ? value : open.lines });
  }
  return hunks;
}

/** All that lies between the lines which both start and end with. */
function oneHunk(from: string[], to: string[]): Hunk {
  const most = Math.min(from.length, to.length);
  let start = 0, tail = 0;
  while (start < most && from[start] === to[start]) start++;
  while (start + tail < most && from.at(-1 - tail) === to.at(-1 - tail)) tail++;
  return { start, end: from.length - tail, lines: to.slice(start, to.length - tail) };
}

/** Applies both edits. Where they replace the same line in different ways, they clash, and both versions stay. */
export function mergeLines(base: string[], mine: string[], theirs: string[]): { lines: string[]; clashes: boolean } {
  const [ours, others] = [hunksBetween(base, mine), hunksBetween(base, theirs)];
  const overlap = (a: Hunk, b: Hunk) => Math.max(a.start, b.start) < Math.min(a.end, b.end);
  const clashes = ours.some((a) => others.some((b) => overlap(a, b) && !sameLines(a.lines, b.lines)));
  // Each line of `base` has a slot, and so has the gap before it.
  const slots = [...base.flatMap((line) => [[], [line]]), []];
  for (const { start, end } of [...ours, ...others]) for (let at = start; at < end; at++) slots[2 * at + 1] = [];
  for (const { start, lines } of others) slots[2 * start] = lines;
  for (const hunk of ours) {
    const near = others.filter(({ start, end }) => start <= hunk.end && hunk.start <= end);
    const present = new Set(near.flatMap(({ lines }) => lines));
    slots[2 * hunk.start] = [...slots[2 * hunk.start], ...hunk.lines.filter((line) => !present.has(line))];
  }
  return { lines: slots.flat(), clashes };
}

/** A line of either table. A removed one has the `index` of the line that now follows it. */
export interface Entry {
  readonly fate: "same" | "added" | "removed";
  readonly line: string;
  readonly index: number;
  /** Its position in the older table, unless it was added. */
  readonly oldIndex?: number;
}

/** Both tables as one list. */
export function entriesOf(from: string[], to: string[]): Entry[] {
  const entries: Entry[] = [], last = { start: from.length, end: from.length, lines: [] };
  let oldIndex = 0, index = 0;
  for (const { start, end, lines } of [...hunksBetween(from, to), last]) {
    for (; oldIndex < start; oldIndex++) entries.push({ fate: "same", line: from[oldIndex], index: index++, oldIndex });
    for (; oldIndex < end; oldIndex++) entries.push({ fate: "removed", line: from[oldIndex], index, oldIndex });
    for (const line of lines) entries.push({ fate: "added", line, index: index++ });
  }
  return entries;
}
