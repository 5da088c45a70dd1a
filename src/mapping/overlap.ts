// Which paths do two patterns have in common?
import { P4Error } from "../errors.ts";
import { crossesSlashes, type Pattern } from "./wildcard.ts";

/** The server's limit for one path, and the number of names from `%%0` to `%%9`. */
export const MAX_WILDCARDS = 10;
const MAX_OVERLAPS = 10_000;

/** One way for two patterns to match the same paths: what each one's wildcards take, itself with wildcards. */
export type Overlap = readonly [first: readonly string[], second: readonly string[]];

/** A character as it is compared and as it is written, or a wildcard with its index. */
type Step = { key: string; text: string; wildcard?: undefined } | { wildcard: number; dots: boolean };

export function tooWild(what: string): P4Error {
  return new P4Error("UsageError", `${what} overlap in too many ways. Use fewer wildcards.`);
}

function stepsOf({ keys, literals, wildcards }: Pattern): Step[] {
  return keys.flatMap((key, at) => [
    ...key.split("").map((character, index) => ({ key: character, text: literals[at][index] })),
    ...at < wildcards.length ? [{ wildcard: at, dots: crossesSlashes(wildcards[at]) }] : [],
  ]);
}

function couldOverlap({ keys: a }: Pattern, { keys: b }: Pattern): boolean {
  return (a[0].startsWith(b[0]) || b[0].startsWith(a[0])) &&
    (a.at(-1)!.endsWith(b.at(-1)!) || b.at(-1)!.endsWith(a.at(-1)!));
}

/** Every overlap of two patterns, in the order in which Perforce lists them. */
export function overlaps(first: Pattern, second: Pattern): Overlap[] {
  const found: Overlap[] = [];
  if (!couldOverlap(first, second)) return found;
  const a = stepsOf(first), b = stepsOf(second);
  const refusal = () => tooWild(`'${first.text}' and '${second.text}'`);
  // With these known, all the work that is left leads to a result, and the results are capped.
  const deadEnds = new Set<number>();

  /** Walks both patterns from steps `i` and `j`. `mustTake` keeps the wildcard at `i` from ending right away. */
  function walk(i: number, j: number, takenA: string[], takenB: string[], shared: number, mustTake = false): void {
    const trail: [place: number, foundBefore: number][] = [];
    [takenA, takenB] = [[...takenA], [...takenB]];
    for (;; mustTake = false) {
      const place = (i * (b.length + 1) + j) * 2 + Number(mustTake);
      if (deadEnds.has(place)) break;
      const x: Step | undefined = a[i], y: Step | undefined = b[j];
      if ((x?.wildcard ?? y?.wildcard) !== undefined) trail.push([place, found.length]);
      if (x?.wildcard !== undefined && y?.wildcard !== undefined) {
        // Both take the same unknown text, and then one of them ends.
        const dots = x.dots && y.dots;
        const text = dots ? "..." : `%%${++shared % MAX_WILDCARDS}`;
        takenA[x.wildcard] += text;
        takenB[y.wildcard] += text;
        walk(i + 1, j, takenA, takenB, shared);
        walk(i, j + 1, takenA, takenB, shared, true);
        break;
      } else if (x?.wildcard !== undefined) {
        if (!mustTake) walk(i + 1, j, takenA, takenB, shared);
        if (!y || y.wildcard !== undefined || (y.key === "/" && !x.dots)) break;
        takenA[x.wildcard] += y.text;
        j++;
      } else if (y?.wildcard !== undefined) {
        walk(i, j + 1, takenA, takenB, shared);
        if (!x || (x.key === "/" && !y.dots)) break;
        takenB[y.wildcard] += x.text;
        i++;
      } else if (x && x.key === y?.key) {
        i++;
        j++;
      } else {
        if (!x && !y && (found.push([takenA, takenB]) > MAX_OVERLAPS || shared > MAX_WILDCARDS)) throw refusal();
        break;
      }
    }
    for (const [place, foundBefore] of trail) if (found.length === foundBefore) deadEnds.add(place);
  }

  walk(0, 0, first.wildcards.map(() => ""), second.wildcards.map(() => ""), 0);
  return found;
}
