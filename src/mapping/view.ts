// The lines of a view, and what each loses to later ones. That is worked out when it is needed, and kept as lines are
// appended, so a map can be asked between insertions without starting again.
import type { Line } from "./line.ts";
import { overlaps, surelyOverlap } from "./overlap.ts";
import { PatternIndex } from "./pattern-index.ts";
import { checkRowCount, type Row, rowLimit, rowOf, type Side, TableBuilder } from "./table.ts";
import { fill, match, type Pattern } from "./wildcard.ts";

interface Entry {
  readonly row: Row;
  /** What the row loses to the entries before `unchecked`, weakest first. */
  readonly exclusions: Row[];
  unchecked: number;
}

/** Perforce allows a mapping a million rows (`map.joinmax2`), and each side of a line can give the same one. */
const MAX_DERIVED_ROWS = 2_000_000;
/** Beyond this many, exclusions are worked out again when they are needed. */
const MAX_KEPT = 100_000;

export class View {
  readonly #entries: Entry[] = [];
  readonly #indexes = { left: new PatternIndex(), right: new PatternIndex() };
  readonly #foldCase: boolean;
  /** How many exclusions the entries hold. */
  #kept = 0;
  #hasDittos = false;

  constructor(lines: readonly Line[], foldCase: boolean) {
    this.#foldCase = foldCase;
    this.append(lines);
  }

  /** Whether a line has `&`. Such a line lets a path go on to weaker ones, which only the whole table gets right. */
  get hasDittos(): boolean {
    return this.#hasDittos;
  }

  append(lines: readonly Line[]): void {
    for (const line of lines) {
      const row = rowOf(line, this.#foldCase);
      this.#entries.push({ row, exclusions: [], unchecked: this.#entries.length + 1 });
      this.#indexes.left.add(row.left);
      this.#indexes.right.add(row.right);
      this.#hasDittos ||= line.kind === "&";
    }
  }

  table(): Row[] {
    this.#checkSize();
    const table = new TableBuilder(MAX_DERIVED_ROWS);
    for (const entry of this.#entries.toReversed()) {
      if (entry.row.kind === "-") continue;
      for (const exclusion of this.#exclusionsOf(entry).toReversed()) table.addDerived(exclusion);
      table.add(entry.row);
    }
    return table.rows;
  }

  /** The part of the table that decides on a path, unless `hasDittos`. */
  rowsFor(key: string, side: Side): Row[] {
    const near = this.#indexes[side].nearPath(key).map((at) => this.#entries[at]);
    const entry = near.findLast(({ row }) => match(row[side], key));
    return entry && entry.row.kind !== "-" ? this.#exclusionsOf(entry).concat(entry.row) : [];
  }

  /** Counting takes a fraction of the time and none of the memory. */
  #checkSize(): void {
    let atLeast = 0;
    this.#entries.forEach(({ row }, at) => {
      if (row.kind === "-") return;
      for (const { kind, left, right } of this.#rivalsOf(row, at + 1)) {
        atLeast += Number(kind !== "&" && surelyOverlap(left, row.left)) + Number(surelyOverlap(right, row.right));
      }
      checkRowCount(atLeast, MAX_DERIVED_ROWS);
    });
  }

  /** The rows from a position on that may take paths from this one. */
  #rivalsOf({ left, right }: Row, from: number): Row[] {
    if (from === this.#entries.length) return [];
    const near = new Set([...this.#indexes.left.near(left), ...this.#indexes.right.near(right)]);
    const later = [...near].filter((at) => at >= from).sort((a, b) => a - b);
    return later.map((at) => this.#entries[at].row).filter(({ kind }) => kind !== "+");
  }

  /** A later line takes paths away on both sides, unless it has `+` or `&`. */
  #exclusionsOf(entry: Entry): Row[] {
    if (this.#kept > MAX_KEPT) this.#forget();
    const { row } = entry, found: Row[] = [];
    const lostTo = (taker: Pattern, side: Pattern) =>
      overlaps(taker, side).map(([, taken]) =>
        rowOf({ kind: "-", left: fill(row.left, side, taken), right: fill(row.right, side, taken) }, this.#foldCase)
      );
    for (const { kind, left, right } of this.#rivalsOf(row, entry.unchecked)) {
      const lost = (kind === "&" ? [] : lostTo(left, row.left)).concat(lostTo(right, row.right));
      found.push(...lost.reverse());
      checkRowCount(entry.exclusions.length + found.length, rowLimit(this.#entries.length));
    }
    for (const exclusion of found) entry.exclusions.push(exclusion);
    entry.unchecked = this.#entries.length;
    this.#kept += found.length;
    return entry.exclusions;
  }

  #forget(): void {
    this.#entries.forEach((entry, at) => Object.assign(entry, { exclusions: [], unchecked: at + 1 }));
    this.#kept = 0;
  }
}
