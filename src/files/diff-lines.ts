// A file as lines that are quick to compare. They stay bytes, so text in any encoding passes through unchanged.

/** Called between short stretches of work. It gives a promise to wait for, or throws to end the work. */
export type Pause = () => Promise<void> | undefined;

/** What a comparison ignores: `l` line ends, `b` also the amount of white space, and `w` all of it. */
export type Leniency = "l" | "b" | "w";

export interface Lines {
  readonly bytes: Uint8Array;
  /** Where each line starts, and then where the last one ends. */
  readonly starts: Uint32Array;
}

export interface HashedLines extends Lines {
  /** What is left of each line to compare. */
  readonly essence: Lines;
  /** One for each line, of its essence. */
  readonly hashes: Int32Array;
}

export const LF = 10;
const TAB = 9, CR = 13, SPACE = 32;
const STRETCH_BYTES = 256 * 1024;
const STRETCH_LINES = 4096;

/** Works through a range a stretch at a time. */
export async function inStretches(
  count: number,
  pause: Pause,
  work: (from: number, to: number) => void,
  stretch = STRETCH_LINES,
): Promise<void> {
  for (let from = 0; from < count; from += stretch) {
    work(from, Math.min(from + stretch, count));
    await pause();
  }
}

async function split(bytes: Uint8Array, crEndsLine: boolean, pause: Pause): Promise<Lines> {
  let starts = new Uint32Array(1), count = 1;
  await inStretches(bytes.length, pause, (from, to) => {
    // There is room for a line from each byte, and for one more.
    if (starts.length <= count + to - from) {
      const full = starts;
      (starts = new Uint32Array(2 * count + to - from)).set(full.subarray(0, count));
    }
    count = noteLineEnds(bytes, from, to, crEndsLine, starts, count);
  }, STRETCH_BYTES);
  if (starts[count - 1] < bytes.length) starts[count++] = bytes.length;
  return { bytes, starts: starts.subarray(0, count) };
}

function noteLineEnds(
  bytes: Uint8Array,
  from: number,
  to: number,
  crEndsLine: boolean,
  ends: Uint32Array,
  count: number,
): number {
  for (let at = from; at < to; at++) {
    const byte = bytes[at];
    if (byte === LF || (byte === CR && crEndsLine && bytes[at + 1] !== LF)) ends[count++] = at + 1;
  }
  return count;
}

async function essenceOf({ bytes, starts }: Lines, leniency: Leniency, pause: Pause): Promise<Lines> {
  const essence = { bytes: new Uint8Array(bytes.length), starts: new Uint32Array(starts.length) };
  await inStretches(starts.length - 1, pause, (from, to) => {
    for (let line = from, size = essence.starts[from]; line < to; essence.starts[++line] = size) {
      let owesSpace = false;
      for (let at = starts[line]; at < starts[line + 1]; at++) {
        const byte = bytes[at];
        if ((byte === SPACE || byte === TAB) && leniency !== "l") owesSpace = leniency === "b";
        else if (byte !== LF && byte !== CR) {
          if (owesSpace) essence.bytes[size++] = SPACE;
          owesSpace = false;
          essence.bytes[size++] = byte;
        }
      }
    }
  }, linesPerStretch({ bytes, starts }));
  return essence;
}

function linesPerStretch({ bytes, starts }: Lines): number {
  return Math.min(Math.ceil(STRETCH_BYTES * starts.length / bytes.length), STRETCH_LINES);
}

/** FNV-1a, with the high bits folded into the low ones that pick a slot. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Any leniency also lets a lone CR end a line. */
export async function readLines(bytes: Uint8Array, leniency: Leniency | undefined, pause: Pause): Promise<HashedLines> {
  const lines = await split(bytes, leniency !== undefined, pause);
  const essence = leniency ? await essenceOf(lines, leniency, pause) : lines;
  const hashes = new Int32Array(lines.starts.length - 1);
  await inStretches(hashes.length, pause, (from, to) => {
    for (let i = from; i < to; i++) hashes[i] = hashOf(essence.bytes, essence.starts[i], essence.starts[i + 1]);
  }, linesPerStretch(lines));
  return { ...lines, essence, hashes };
}

function isSameLine(one: Lines, i: number, other: Lines, j: number): boolean {
  const end = one.starts[i + 1];
  let at = one.starts[i], otherAt = other.starts[j];
  if (end - at !== other.starts[j + 1] - otherAt) return false;
  while (at < end && one.bytes[at] === other.bytes[otherAt++]) at++;
  return at === end;
}

/** The size of a hash table for this many entries: a power of two that leaves it at most half full. */
export function slotsFor(count: number): number {
  return 2 ** Math.ceil(Math.log2(2 * count + 2));
}

/** Numbers each line of both files by the first equal line of `before`, counted from 1. If there is none, it gets 0. */
export async function numberLines(before: HashedLines, after: HashedLines, pause: Pause): Promise<Int32Array[]> {
  const table = new Int32Array(slotsFor(before.hashes.length)), mask = table.length - 1;
  function slotOf({ essence, hashes }: HashedLines, line: number): number {
    for (let slot = hashes[line] & mask;; slot = (slot + 1) & mask) {
      const first = table[slot] - 1;
      if (first < 0 || (before.hashes[first] === hashes[line] && isSameLine(before.essence, first, essence, line))) {
        return slot;
      }
    }
  }
  const inBefore = new Int32Array(before.hashes.length), inAfter = new Int32Array(after.hashes.length);
  await inStretches(inBefore.length, pause, (from, to) => {
    for (let line = from; line < to; line++) inBefore[line] = table[slotOf(before, line)] ||= line + 1;
  }, linesPerStretch(before));
  await inStretches(inAfter.length, pause, (from, to) => {
    for (let line = from; line < to; line++) inAfter[line] = table[slotOf(after, line)];
  }, linesPerStretch(after));
  return [inBefore, inAfter];
}
