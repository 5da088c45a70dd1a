// The lines of a view, and what each loses to later ones. That is worked out when it is needed, and kept as lines are
// appended, so a map can be asked between insertions without starting again.
import type { Line } from "./line.ts";
import { overlaps } from "./overlap.ts";
import { checkRowCount, type Row, rowLimit, rowOf, TableBuilder } from "./rows.ts";
import { fill, match, type Pattern } from "./wildcard.ts";

interface Entry {
  readonly row: Row;
  /** What the row loses to the entries before `unchecked`, weakest first. */
  readonly exclusions: Row[];
  unchecked: number;
}

/** Perforce's own default for the rows of one mapping: `map.joinmax2`. */
const MAX_TABLE_ROWS = 1_000_000;
/** Beyond this many, exclusions are worked out again when they are needed. */
const MAX_KEPT = 100_000;

export class View {
  readonly #entries: Entry[] = [];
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
      this.#entries.push({ row: rowOf(line, this.#foldCase), exclusions: [], unchecked: this.#entries.length + 1 });
      this.#hasDittos ||= line.kind === "&";
    }
  }

  table(): Row[] {
    const table = new TableBuilder(MAX_TABLE_ROWS);
    for (const entry of this.#entries.toReversed()) {
      if (entry.row.kind === "-") continue;
      for (const exclusion of this.#exclusionsOf(entry).toReversed()) table.addDerived(exclusion);
      table.add(entry.row);
    }
    return table.rows;
  }

  /** The part of the table that decides on a path, unless `hasDittos`. */
  rowsFor(key: string, leftToRight: boolean): Row[] {
    const entry = this.#entries.findLast(({ row }) => match(leftToRight ? row.left : row.right, key));
    return entry && entry.row.kind !== "-" ? this.#exclusionsOf(entry).concat(entry.row) : [];
  }

  /** A later line takes paths away on both sides, unless it has `+` or `&`. */
  #exclusionsOf(entry: Entry): Row[] {
    if (this.#kept > MAX_KEPT) this.#forget();
    const { row, exclusions } = entry;
    const lostTo = (taker: Pattern, side: Pattern) =>
      overlaps(taker, side).map(([, taken]) =>
        rowOf({ kind: "-", left: fill(row.left, side, taken), right: fill(row.right, side, taken) }, this.#foldCase)
      );
    for (; entry.unchecked < this.#entries.length; entry.unchecked++) {
      const { kind, left, right } = this.#entries[entry.unchecked].row;
      if (kind === "+") continue;
      const lost = (kind === "&" ? [] : lostTo(left, row.left)).concat(lostTo(right, row.right));
      checkRowCount(exclusions.length + lost.length, rowLimit(this.#entries.length));
      this.#kept += lost.length;
      for (const exclusion of lost.reverse()) exclusions.push(exclusion);
    }
    return exclusions;
  }

  #forget(): void {
    this.#entries.forEach((entry, at) => Object.assign(entry, { exclusions: [], unchecked: at + 1 }));
    this.#kept = 0;
  }
}
