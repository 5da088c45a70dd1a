// A view in the form that answers questions: strongest row first, and all that a row loses spelled out as exclusions.
import type { Line, LineKind } from "./line.ts";
import { overlaps, surelyOverlap, tooWild } from "./overlap.ts";
import { PatternIndex } from "./pattern-index.ts";
import { fill, match, parsePattern, type Pattern, sampleOf } from "./wildcard.ts";

export interface Row extends Omit<Line, "left" | "right"> {
  readonly left: Pattern;
  readonly right: Pattern;
}

export type Side = "left" | "right";

/** How many rows wildcards may add to those that the lines themselves account for. */
const MAX_EXTRA_ROWS = 100_000;
/** Perforce compares a new row with this many before it, so this number decides which rows a map lists. */
const LOOK_BACK = 8;
/** When two rows are joined, the first of these kinds that either has is the result's. */
const KINDS_BY_STRENGTH = ["-", "&", "+", ""] as const;

export function rowOf({ kind, left, right, hidden }: Line, foldCase: boolean): Row {
  return { kind, hidden, left: parsePattern(left, foldCase), right: parsePattern(right, foldCase) };
}

/** Whether one row matches all that the other does, on both sides, and if so whether it translates alike. */
function compare(stronger: Row, weaker: Row): "shows" | "hides" | "repeats" {
  if (stronger.kind === "+" || weaker.kind === "+") {
    return stronger.left.text === weaker.left.text && stronger.right.text === weaker.right.text ? "repeats" : "shows";
  }
  const taken = match(stronger.left, sampleOf(weaker.left, weaker.left));
  const right = sampleOf(weaker.right, weaker.left);
  if (!taken || !match(stronger.right, right)) return "shows";
  return fill(stronger.right, stronger.left, taken) === right ? "repeats" : "hides";
}

export function rowLimit(lineCount: number): number {
  return MAX_EXTRA_ROWS + 2 * lineCount;
}

/** Refuses to go on for ever. */
export function checkRowCount(derivedCount: number, limit: number): void {
  if (derivedCount > limit) throw tooWild("The lines of the mapping");
}

/** Collects rows, strongest first. */
export class TableBuilder {
  readonly rows: Row[] = [];
  #shown: Row[] = [];
  #derivedCount = 0;
  #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  add(row: Row): void {
    this.rows.push(row);
    if (!row.hidden) this.#shown.push(row);
  }

  /** Perforce drops a row that another hides. It is kept here, because a join can lose the row that hid it. */
  addDerived(row: Row): void {
    checkRowCount(++this.#derivedCount, this.#limit);
    const verdicts = this.#shown.slice(-LOOK_BACK).map((recent) => compare(recent, row));
    if (!verdicts.includes("repeats")) this.add({ ...row, hidden: verdicts.includes("hides") });
  }
}

/** The table that leads from the left of `first` to the right of `second`. */
export function joinTables(first: readonly Row[], second: readonly Row[], foldCase: boolean): Row[] {
  const limit = rowLimit(first.length + second.length), table = new TableBuilder(limit);
  const index = new PatternIndex(second.map(({ left }) => left));
  const partnersOf = ({ right }: Row) => index.near(right).map((at) => second[at]);
  // Counting takes a fraction of the time and none of the memory.
  let atLeast = 0;
  for (const a of first) {
    checkRowCount(atLeast += partnersOf(a).filter((b) => surelyOverlap(a.right, b.left)).length, limit);
  }
  for (const a of first) {
    for (const b of partnersOf(a)) {
      for (const [takenA, takenB] of overlaps(a.right, b.left)) {
        const kind = KINDS_BY_STRENGTH.find((kind) => kind === a.kind || kind === b.kind)!;
        const left = fill(a.left, a.right, takenA), right = fill(b.right, b.left, takenB);
        table.addDerived(rowOf({ kind, left, right }, foldCase));
      }
    }
  }
  return table.rows;
}

/** A whole table, which finds the rows for a path without trying all. */
export class Table {
  readonly rows: readonly Row[];
  readonly #indexes: Partial<Record<Side, PatternIndex>> = {};

  constructor(rows: readonly Row[]) {
    this.rows = rows;
  }

  rowsFor(key: string, side: Side): Row[] {
    const index = this.#indexes[side] ??= new PatternIndex(this.rows.map((row) => row[side]));
    return index.nearPath(key).map((at) => this.rows[at]);
  }
}

/** Where the rows send a path, strongest first, up to the first exclusion that matches it. */
export function* translations(
  rows: readonly Row[],
  path: string,
  key: string,
  leftToRight: boolean,
): Generator<{ kind: LineKind; path: string }> {
  for (const { kind, left, right, hidden } of rows) {
    const from = leftToRight ? left : right;
    const taken = !hidden && match(from, key, path);
    if (!taken) continue;
    if (kind === "-") return;
    yield { kind, path: fill(leftToRight ? right : left, from, taken) };
  }
}
