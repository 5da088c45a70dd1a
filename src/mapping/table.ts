// A view in the form that answers questions: strongest row first, and all that a row loses spelled out as exclusions.
import type { Line, LineKind } from "./line.ts";
import { overlaps, tooWild } from "./overlap.ts";
import { covers, fill, match, parsePattern, type Pattern } from "./wildcard.ts";

export interface Row {
  readonly kind: LineKind;
  readonly left: Pattern;
  readonly right: Pattern;
}

/** How many rows wildcards may add to those that the lines themselves account for. */
const MAX_EXTRA_ROWS = 100_000;
/** Perforce compares a new row with this many before it, so this number decides which rows a map lists. */
const LOOK_BACK = 8;
/** When two rows are joined, the first of these kinds that either has is the result's. */
const KINDS_BY_STRENGTH = ["-", "&", "+", ""] as const;

export function rowOf({ kind, left, right }: Line, foldCase: boolean): Row {
  return { kind, left: parsePattern(left, foldCase), right: parsePattern(right, foldCase) };
}

function hides(stronger: Row, weaker: Row): boolean {
  return stronger.kind === "+" || weaker.kind === "+"
    ? stronger.left.text === weaker.left.text && stronger.right.text === weaker.right.text
    : covers(stronger.left, weaker.left) && covers(stronger.right, weaker.right);
}

/** A function that appends a row unless a recent one hides it, and that refuses to go on for ever. */
function appenderTo(rows: Row[], lineCount: number, foldCase: boolean): (line: Line) => void {
  let allowance = MAX_EXTRA_ROWS + 2 * lineCount;
  return (line) => {
    if (allowance-- === 0) throw tooWild("The lines of the mapping");
    const row = rowOf(line, foldCase);
    if (!rows.slice(-LOOK_BACK).some((recent) => hides(recent, row))) rows.push(row);
  };
}

/** Builds the table of a view. A later line takes paths away from earlier ones on both sides, unless `+` or `&`. */
export function disambiguate(lines: readonly Line[], foldCase: boolean): Row[] {
  const given = lines.map((line) => rowOf(line, foldCase)).reverse();
  const rows: Row[] = [];
  const append = appenderTo(rows, lines.length, foldCase);
  const exclude = (row: Row, side: Pattern, lost: Pattern) => {
    for (const [, taken] of overlaps(lost, side)) {
      append({ kind: "-", left: fill(row.left, side, taken), right: fill(row.right, side, taken) });
    }
  };
  given.forEach((row, at) => {
    if (row.kind === "-") return;
    for (const later of given.slice(0, at)) {
      if (later.kind === "+") continue;
      if (later.kind !== "&") exclude(row, row.left, later.left);
      exclude(row, row.right, later.right);
    }
    rows.push(row);
  });
  return rows;
}

/** The table that leads from the left of `first` to the right of `second`. */
export function joinTables(first: readonly Row[], second: readonly Row[], foldCase: boolean): Row[] {
  const rows: Row[] = [];
  const append = appenderTo(rows, first.length + second.length, foldCase);
  for (const a of first) {
    for (const b of second) {
      for (const [takenA, takenB] of overlaps(a.right, b.left)) {
        const kind = KINDS_BY_STRENGTH.find((kind) => kind === a.kind || kind === b.kind)!;
        append({ kind, left: fill(a.left, a.right, takenA), right: fill(b.right, b.left, takenB) });
      }
    }
  }
  return rows;
}

/** Where the rows send a path, strongest first, up to the first exclusion that matches it. */
export function* translations(
  rows: readonly Row[],
  path: string,
  key: string,
  leftToRight: boolean,
): Generator<{ kind: LineKind; path: string }> {
  for (const { kind, left, right } of rows) {
    const from = leftToRight ? left : right;
    const taken = match(from, key, path);
    if (!taken) continue;
    if (kind === "-") return;
    yield { kind, path: fill(leftToRight ? right : left, from, taken) };
  }
}
