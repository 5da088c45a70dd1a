// Which paths do two patterns have in common?
import { P4Error } from "../errors.ts";
import { crossesSlashes, type Pattern } from "./wildcard.ts";

/** The server's limit for one path, and the number of names from `%%0` to `%%9`. */
export const MAX_WILDCARDS = 10;
const MAX_OVERLAPS = 10_000;
/** Long patterns reach this well before they have too many overlaps, and before those fill the memory. */
const MAX_STEPS = 1_000_000;

/** One way for two patterns to match the same paths: what each one's wildcards take, itself with wildcards. */
export type Overlap = readonly [first: readonly string[], second: readonly string[]];

/** A pattern in which each wildcard has one position, as it is compared and as it is written. */
interface Track {
  readonly key: string;
  readonly text: string;
  /** Where each wildcard is, and then the end. */
  readonly stops: readonly number[];
}

export function tooWild(what: string): P4Error {
  return new P4Error("UsageError", `${what} overlap in too many ways. Use fewer wildcards.`);
}

function trackOf({ keys, literals }: Pattern): Track {
  let position = -1;
  return { key: keys.join("*"), text: literals.join("*"), stops: keys.map(({ length }) => position += length + 1) };
}

function couldOverlap({ keys: a }: Pattern, { keys: b }: Pattern): boolean {
  return (a[0].startsWith(b[0]) || b[0].startsWith(a[0])) &&
    (a.at(-1)!.endsWith(b.at(-1)!) || b.at(-1)!.endsWith(a.at(-1)!));
}

/** A quick test that misses some overlaps. Between its ends, a `...` can take whatever the other pattern needs. */
export function surelyOverlap(first: Pattern, second: Pattern): boolean {
  const isOpen = ({ wildcards }: Pattern) => wildcards.length > 0 && wildcards.every(crossesSlashes);
  return isOpen(first) && isOpen(second) && couldOverlap(first, second);
}

/** Every overlap of two patterns, in the order in which Perforce lists them. */
export function overlaps(first: Pattern, second: Pattern): Overlap[] {
  const found: Overlap[] = [];
  if (!couldOverlap(first, second)) return found;
  const a = trackOf(first), b = trackOf(second);
  const refusal = () => tooWild(`'${first.text.slice(0, 200)}' and '${second.text.slice(0, 200)}'`);
  // With these known, all the work that is left leads to a result, and the results are capped.
  const deadEnds = new Set<number>();
  let steps = 0;

  /** Walks both patterns from positions `i` and `j`. `mustTake` keeps the wildcard at `i` from ending right away. */
  function walk(i: number, j: number, takenA: string[], takenB: string[], shared: number, mustTake = false): void {
    const trail: [place: number, foundBefore: number][] = [];
    [takenA, takenB] = [[...takenA], [...takenB]];
    for (;; mustTake = false) {
      if (++steps > MAX_STEPS) throw refusal();
      const x = a.stops.findIndex((stop) => stop >= i), y = b.stops.findIndex((stop) => stop >= j);
      const wildA = a.stops[x] === i && first.wildcards[x], wildB = b.stops[y] === j && second.wildcards[y];
      if (wildA || wildB) {
        const place = (i * (b.key.length + 1) + j) * 2 + Number(mustTake);
        if (deadEnds.has(place)) break;
        trail.push([place, found.length]);
      }
      if (wildA && wildB) {
        // Both take the same unknown text, and then one of them ends.
        const text = crossesSlashes(wildA) && crossesSlashes(wildB) ? "..." : `%%${++shared % MAX_WILDCARDS}`;
        takenA[x] += text;
        takenB[y] += text;
        walk(i + 1, j, takenA, takenB, shared);
        walk(i, j + 1, takenA, takenB, shared, true);
        break;
      } else if (wildA) {
        if (!mustTake) walk(i + 1, j, takenA, takenB, shared);
        if (j === b.key.length || (b.key[j] === "/" && !crossesSlashes(wildA))) break;
        takenA[x] += b.text[j++];
      } else if (wildB) {
        walk(i, j + 1, takenA, takenB, shared);
        if (i === a.key.length || (a.key[i] === "/" && !crossesSlashes(wildB))) break;
        takenB[y] += a.text[i++];
      } else {
        const length = Math.min(a.stops[x] - i, b.stops[y] - j), isEnd = i === a.key.length && j === b.key.length;
        if (isEnd && (found.push([takenA, takenB]) > MAX_OVERLAPS || shared > MAX_WILDCARDS)) throw refusal();
        if (length === 0 || a.key.slice(i, i += length) !== b.key.slice(j, j += length)) break;
      }
    }
    for (const [place, foundBefore] of trail) if (found.length === foundBefore) deadEnds.add(place);
  }

  walk(0, 0, first.wildcards.map(() => ""), second.wildcards.map(() => ""), 0);
  return found;
}
