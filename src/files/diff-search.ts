// The lines that two files have in common, by the linear-space search in Myers, "An O(ND) Difference Algorithm and Its
// Variations". Lines are numbers here. No library will do: the search must pause, and it must settle ties and give up
// where Perforce's does, or diffs and moved files would not be those of `p4`.
import type { Pause } from "./diff-lines.ts";

/** Takes a run of common lines. */
export type OnRun = (length: number, beforeStart: number, afterStart: number) => void;

/** A part of the problem: lines `x` up to `endX` of one file, and `y` up to `endY` of the other. */
type Box = [x: number, y: number, endX: number, endY: number];

const STEPS_PER_PAUSE = 100_000;
/** Less than any distance from a corner, even with one added. */
const UNREACHED = -2;

/** The edits that are tried from each corner of a box. These are the defaults of Perforce's `diff.s…` tunables. */
function depthLimit(meanLines: number): number {
  const effort = meanLines < 50_000 ? 100e6 : 10e6;
  return Math.max(Math.min(Math.floor(effort / meanLines), meanLines), 42);
}

/** Whether files of these lengths always get a longest common subsequence. */
export function isExhaustive(beforeLines: number, afterLines: number): boolean {
  const meanLines = (beforeLines + afterLines) >> 1;
  return meanLines === 0 || depthLimit(meanLines) >= meanLines;
}

/**
 * The paths from one corner of a box with up to some number of edits. It measures from its own corner, so that one class
 * serves both ends. On diagonal `k`, a path has used `k` more lines of `before` than of `after`.
 */
class Front {
  /** The lines that were compared, as a measure of time. */
  steps = 0;
  readonly #before: Int32Array;
  readonly #after: Int32Array;
  readonly #direction: 1 | -1;
  /** How many lines of `before` the best path on each diagonal has used. Diagonal 0 is at `#center`. */
  readonly #reach: Int32Array;
  readonly #center: number;
  #x = 0;
  #y = 0;
  #width = 0;
  #height = 0;
  #edits = 0;
  #lowest = 0;
  #highest = 0;

  constructor(before: Int32Array, after: Int32Array, direction: 1 | -1, maxEdits: number) {
    this.#before = before;
    this.#after = after;
    this.#direction = direction;
    this.#center = maxEdits + 1;
    this.#reach = new Int32Array(2 * this.#center + 1);
  }

  /** Starts in the box's corner, where the lines differ. */
  enter([x, y, endX, endY]: Box): void {
    this.#x = this.#direction > 0 ? x : endX - 1;
    this.#y = this.#direction > 0 ? y : endY - 1;
    this.#width = endX - x;
    this.#height = endY - y;
    this.#edits =
      this.#lowest =
      this.#highest =
      this.#reach[this.#center] =
        0;
  }

  /** Allows one more edit. If a path now meets one of `other`, gives the place of its last run, which may be empty. */
  advance(other: Front): Box | undefined {
    const before = this.#before, after = this.#after, reach = this.#reach, center = this.#center;
    const direction = this.#direction, x = this.#x, y = this.#y, width = this.#width, height = this.#height;
    const edits = ++this.#edits, skew = width - height;
    const lowest = this.#lowest = Math.max(-edits, edits - 2 * height);
    const highest = this.#highest = Math.min(edits, 2 * width - edits);
    reach[center + lowest - 1] = reach[center + highest + 1] = UNREACHED;
    // Each edit changes the diagonal by one, so paths can meet only in every other turn.
    const canMeet = ((edits + other.#edits + skew) & 1) === 0;
    const otherReach = other.#reach,
      meetFrom = canMeet ? skew - other.#highest : edits + 1,
      meetTo = skew - other.#lowest;
    let steps = 0;
    for (let k = direction > 0 ? lowest : highest; k >= lowest && k <= highest; k += 2 * direction) {
      const start = Math.max(reach[center + k - 1] + 1, reach[center + k + 1]), limit = Math.min(width, height + k);
      let end = start;
      while (end < limit && before[x + direction * end] === after[y + direction * (end - k)]) end++;
      reach[center + k] = end;
      steps += end - start + 1;
      if (k >= meetFrom && k <= meetTo && end + otherReach[center + skew - k] >= width) {
        return this.#place(start, end, k);
      }
    }
    this.steps += steps;
  }

  #place(start: number, end: number, k: number): Box {
    const x = this.#x, y = this.#y;
    return this.#direction > 0
      ? [x + start, y + start - k, x + end, y + end - k]
      : [x + 1 - end, y + 1 - end + k, x + 1 - start, y + 1 - start + k];
  }
}

/** Reports common runs in order. They are the longest possible, unless the files are both big and far apart. */
export async function findRuns(before: Int32Array, after: Int32Array, pause: Pause, onRun: OnRun): Promise<void> {
  const maxEdits = depthLimit((before.length + after.length) >> 1);
  const forward = new Front(before, after, 1, maxEdits), backward = new Front(before, after, -1, maxEdits);

  /** The run through a point, within a box. */
  function runThrough(x: number, y: number, [firstX, firstY, lastX, lastY]: Box): Box {
    let endX = x, endY = y;
    while (x > firstX && y > firstY && before[x - 1] === after[y - 1]) x--, y--;
    while (endX < lastX && endY < lastY && before[endX] === after[endY]) endX++, endY++;
    forward.steps += endX - x + 1;
    return [x, y, endX, endY];
  }

  const isEmpty = (box: Box) => box[0] === box[2] || box[1] === box[3];
  // A run is a box too, which ends as the run through its own first corner.
  const pending: Box[] = [[0, 0, before.length, after.length]];
  for (let box; (box = pending.pop());) {
    if (isEmpty(box)) continue;
    const [x, y, endX, endY] = box, head = runThrough(x, y, box);
    if (!isEmpty(head)) {
      onRun(head[2] - x, x, y);
      pending.push([head[2], head[3], endX, endY]);
      continue;
    }
    let run: Box | undefined = runThrough(endX, endY, box);
    if (isEmpty(run)) run = undefined;
    forward.enter(box);
    backward.enter(box);
    for (let edits = 0; !run; edits++) {
      run = edits < maxEdits
        ? forward.advance(backward) ?? backward.advance(forward)
        : runThrough((x + endX) >>> 1, (y + endY) >>> 1, box);
      if (forward.steps + backward.steps < STEPS_PER_PAUSE) continue;
      forward.steps = backward.steps = 0;
      await pause();
    }
    pending.push([run[2], run[3], endX, endY], run, [x, y, run[0], run[1]]);
  }
}
