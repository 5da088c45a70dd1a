// Which lines two files do not share. Lines are numbers here, and equal lines have equal numbers.
import { diffArrays } from "npm:diff@9";

/** The lines from `start` up to `end`, counted from 0. */
export interface Span {
  start: number;
  end: number;
}

/** Lines of one file that give way to lines of the other. One of the two spans can be empty. */
export interface Hunk {
  before: Span;
  after: Span;
}

type OnRun = (length: number, beforeStart: number, afterStart: number) => void;

/** Where the search for the shortest diff gives up. Its time grows with the square of this. */
const MAX_EDITS = 1000;
/** Enough that a few moved lines do not decide where a file is cut. */
const CUT_WITNESSES = 15;

/** Reports the runs of a longest common subsequence, or reports nothing and returns false if it takes more edits. */
function searchExactly(before: Int32Array, after: Int32Array, maxEditLength: number, onRun: OnRun): boolean {
  // Of several diffs that are equally short, a search from the end most often finds the one that Perforce shows.
  const changes = diffArrays([...before].reverse(), [...after].reverse(), { maxEditLength });
  let beforeAt = 0;
  let afterAt = 0;
  for (const { added, removed, count } of changes?.reverse() ?? []) {
    if (!added && !removed) onRun(count, beforeAt, afterAt);
    if (!added) beforeAt += count;
    if (!removed) afterAt += count;
  }
  return changes !== undefined;
}

/** The positions of the lines that the other file has too. */
function sharedPositions(lines: Int32Array, other: Int32Array): Int32Array {
  const present = new Set(other);
  return lines.map((_, i) => i).filter((i) => present.has(lines[i]));
}

/** The position of each line that occurs just once, and -1 for the others. */
function uniquePositions(lines: Int32Array): Map<number, number> {
  const positions = new Map<number, number>();
  lines.forEach((line, at) => positions.set(line, positions.has(line) ? -1 : at));
  return positions;
}

/** Where to cut `after` so that its halves line up with those of `before`, judged by nearby lines that are unique. */
function matchingCut(before: Int32Array, after: Int32Array, middle: number): number {
  const [inBefore, inAfter] = [uniquePositions(before), uniquePositions(after)];
  const cuts: number[] = [];
  for (let at = middle; at < before.length && cuts.length < CUT_WITNESSES; at++) {
    const partner = inAfter.get(before[at]) ?? -1;
    if (partner >= 0 && inBefore.get(before[at]) === at) cuts.push(Math.max(partner - (at - middle), 0));
  }
  return cuts.sort((a, b) => a - b)[cuts.length >> 1] ?? after.length >> 1;
}

/** Reports common runs in order. They are the longest possible, unless the files are both big and far apart. */
function search(before: Int32Array, after: Int32Array, maxEdits: number, onRun: OnRun): void {
  if (before.length === 0 || after.length === 0) return;
  // A single line cannot be cut in half, and is quick to search for.
  if (searchExactly(before, after, before.length === 1 ? Infinity : maxEdits, onRun)) return;
  const inBefore = sharedPositions(before, after);
  const inAfter = sharedPositions(after, before);
  if (inBefore.length + inAfter.length < 0.95 * (before.length + after.length)) {
    // Leaving out the lines that have no partner loses nothing.
    return search(inBefore.map((i) => before[i]), inAfter.map((j) => after[j]), maxEdits, (length, i, j) => {
      for (let line = 0; line < length; line++) onRun(1, inBefore[i + line], inAfter[j + line]);
    });
  }
  // This limit keeps the time for both halves to that of the whole.
  const limit = Math.ceil(maxEdits / Math.SQRT2);
  const middle = before.length >> 1;
  const cut = matchingCut(before, after, middle);
  search(before.subarray(0, middle), after.subarray(0, cut), limit, onRun);
  search(before.subarray(middle), after.subarray(cut), limit, (length, i, j) => onRun(length, middle + i, cut + j));
}

/** Moves each hunk as far down as equal lines allow, as Perforce does. One that reaches the next joins it. */
function slideDown(hunks: Hunk[], before: Int32Array, after: Int32Array): Hunk[] {
  const settled: Hunk[] = [];
  for (let next = 0; next < hunks.length;) {
    const { before: gone, after: come } = hunks[next++];
    const isEmpty = () => gone.start === gone.end && come.start === come.end;
    while (!isEmpty() && gone.start < before.length && before[gone.start] === after[come.start]) {
      const shifts = gone.start === gone.end || come.start === come.end;
      gone.start++;
      come.start++;
      if (!shifts) continue;
      gone.end++;
      come.end++;
      if (gone.end === hunks[next]?.before.start) {
        gone.end = hunks[next].before.end;
        come.end = hunks[next++].after.end;
      }
    }
    if (!isEmpty()) settled.push({ before: gone, after: come });
  }
  return settled;
}

/** The differences between two files, in order. */
export function findHunks(before: Int32Array, after: Int32Array): Hunk[] {
  const hunks: Hunk[] = [];
  let beforeAt = 0;
  let afterAt = 0;
  const onRun: OnRun = (length, beforeStart, afterStart) => {
    if (beforeStart > beforeAt || afterStart > afterAt) {
      hunks.push({ before: { start: beforeAt, end: beforeStart }, after: { start: afterAt, end: afterStart } });
    }
    beforeAt = beforeStart + length;
    afterAt = afterStart + length;
  };
  search(before, after, MAX_EDITS, onRun);
  onRun(0, before.length, after.length);
  return slideDown(hunks, before, after);
}
