// Which lines two files do not share. Lines are numbers here, and equal lines have equal numbers.
import library from "npm:@jest/diff-sequences@30";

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

// The package's declarations describe its CommonJS build, where the function sits one level deeper.
const diffSequences = library as unknown as (
  beforeLength: number,
  afterLength: number,
  isSame: (beforeAt: number, afterAt: number) => boolean,
  onRun: OnRun,
) => void;

/** The comparisons that a search for the shortest diff may take: enough for some 10,000 changed lines. */
const SEARCH_BUDGET = 30_000_000;
const OVER_BUDGET = Symbol("over budget");

/** Reports the runs of a longest common subsequence, or reports nothing and returns false if that takes too long. */
function searchExactly(before: Int32Array, after: Int32Array, budget: number, onRun: OnRun): boolean {
  const runs: Parameters<OnRun>[] = [];
  let left = budget + 32 * (before.length + after.length);
  const isSame = (i: number, j: number) => {
    if (--left < 0) throw OVER_BUDGET;
    return before[i] === after[j];
  };
  try {
    diffSequences(before.length, after.length, isSame, (...run) => void runs.push(run));
  } catch (thrown) {
    if (thrown === OVER_BUDGET) return false;
    throw thrown;
  }
  for (const run of runs) onRun(...run);
  return true;
}

/** The positions of the lines that the other file has too. */
function sharedPositions(lines: Int32Array, other: Int32Array): Int32Array {
  const present = new Set(other);
  return lines.map((_, i) => i).filter((i) => present.has(lines[i]));
}

/** Reports common runs in order. They are the longest possible, unless the files are both big and far apart. */
function search(before: Int32Array, after: Int32Array, budget: number, onRun: OnRun): void {
  if (searchExactly(before, after, budget, onRun)) return;
  const inBefore = sharedPositions(before, after);
  const inAfter = sharedPositions(after, before);
  const parts = inBefore.length + inAfter.length < 0.9 * (before.length + after.length) ? 1 : 2;
  // Lines without a partner are left out. Where that helps too little, each half is searched by itself.
  for (let part = 0; part < parts; part++) {
    const cut = (all: Int32Array) => all.subarray(all.length * part / parts, all.length * (part + 1) / parts);
    const [from, to] = [cut(inBefore), cut(inAfter)];
    search(from.map((i) => before[i]), to.map((j) => after[j]), budget / parts, (length, i, j) => {
      for (let line = 0; line < length; line++) onRun(1, from[i + line], to[j + line]);
    });
  }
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
  search(before, after, SEARCH_BUDGET, onRun);
  onRun(0, before.length, after.length);
  return slideDown(hunks, before, after);
}
