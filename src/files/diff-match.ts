// Which of several files keeps the most lines of an original. The server finds moved files by this measure.
import { findHunks, lengthOf } from "./diff-hunks.ts";
import { type HashedLines, inStretches, numberLines, type Pause, slotsFor } from "./diff-lines.ts";
import { findRuns, isExhaustive } from "./diff-search.ts";

/** A file that the original may have become. Both give nothing if it cannot be read. */
export interface Contender {
  /** The hashes of its lines, which are small enough to keep from one original to the next. */
  hashes(): Promise<Int32Array | undefined>;
  lines(): Promise<HashedLines | undefined>;
}

/** How many lines of `before` are also in `after`, in the same order. */
async function countSame(before: HashedLines, after: HashedLines, pause: Pause): Promise<number> {
  const [inBefore, inAfter] = await numberLines(before, after, pause);
  if (!isExhaustive(inBefore.length, inAfter.length)) {
    return (await findHunks(inBefore, inAfter, pause)).reduce(
      (same, hunk) => same - lengthOf(hunk.before),
      inBefore.length,
    );
  }
  // Lines without a partner only slow the search, and leaving them out cannot change the length of the longest.
  const isShared = new Uint8Array(inBefore.length + 1);
  for (const number of inAfter) isShared[number] = Math.min(number, 1);
  const shared = (numbers: Int32Array) => numbers.filter((number) => isShared[number]);
  let same = 0;
  await findRuns(shared(inBefore), shared(inAfter), pause, (length) => same += length);
  return same;
}

/** Gives a function that counts another file's lines whose hashes are among these, in any order. No diff keeps more. */
async function boundFrom(hashes: Int32Array, pause: Pause): Promise<(others: Int32Array) => Promise<number>> {
  const keys = new Int32Array(slotsFor(hashes.length)), counts = new Int32Array(keys.length), mask = keys.length - 1;
  const unclaimed = new Int32Array(keys.length);
  function slotOf(hash: number): number {
    let slot = hash & mask;
    while (counts[slot] > 0 && keys[slot] !== hash) slot = (slot + 1) & mask;
    return slot;
  }
  await inStretches(hashes.length, pause, (from, to) => {
    for (let line = from; line < to; line++) {
      const slot = slotOf(hashes[line]);
      keys[slot] = hashes[line];
      counts[slot]++;
    }
  });
  return async (others) => {
    let bound = 0;
    unclaimed.set(counts);
    await inStretches(others.length, pause, (from, to) => {
      for (let line = from; line < to; line++) if (unclaimed[slotOf(others[line])]-- > 0) bound++;
    });
    return bound;
  };
}

/** The first of the contenders that keep the most lines, if any keeps one. Only those that could win are diffed. */
export async function bestMatch(
  original: HashedLines,
  contenders: readonly Contender[],
  pause: Pause,
): Promise<{ at: number; same: number } | undefined> {
  const boundOf = await boundFrom(original.hashes, pause);
  const hopes: { at: number; same: number }[] = [];
  for (const [at, contender] of contenders.entries()) {
    const hashes = await contender.hashes();
    if (hashes) hopes.push({ at, same: await boundOf(hashes) });
  }
  let best = { at: -1, same: 0 };
  const byRank = (one: typeof best, other: typeof best) => other.same - one.same || one.at - other.at;
  for (const hope of hopes.sort(byRank)) {
    if (byRank(hope, best) > 0) break;
    const lines = await contenders[hope.at].lines();
    const match = { at: hope.at, same: lines ? await countSame(original, lines, pause) : 0 };
    if (byRank(match, best) < 0) best = match;
  }
  return best.same > 0 ? best : undefined;
}
