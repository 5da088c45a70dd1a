// Which lines two files do not share. Lines are numbers here, and equal lines have equal numbers.
import type { Pause } from "./diff-lines.ts";
import { findRuns } from "./diff-search.ts";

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

export function lengthOf({ start, end }: Span): number {
  return end - start;
}

/** The differences between two files, in order. As in Perforce, each lies as far down as equal lines allow. */
export async function findHunks(before: Int32Array, after: Int32Array, pause: Pause): Promise<Hunk[]> {
  const hunks: Hunk[] = [];
  let beforeAt = 0, afterAt = 0;

  function reach(beforeStart: number, afterStart: number): void {
    if (beforeStart === beforeAt && afterStart === afterAt) return;
    hunks.push({ before: { start: beforeAt, end: beforeStart }, after: { start: afterAt, end: afterStart } });
  }

  /** Lengthens the last run while the lines after it are equal. */
  function stretch(): void {
    while (beforeAt < before.length && before[beforeAt] === after[afterAt]) beforeAt++, afterAt++;
  }

  await findRuns(before, after, pause, (length, beforeStart, afterStart) => {
    const taken = Math.max(beforeAt - beforeStart, afterAt - afterStart, 0);
    if (taken >= length) return;
    reach(beforeStart + taken, afterStart + taken);
    beforeAt = beforeStart + length;
    afterAt = afterStart + length;
    stretch();
  });
  reach(before.length, after.length);
  return hunks;
}
