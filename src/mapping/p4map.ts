import { P4Error } from "../errors.ts";
import { formatPaths, type Line, lineOf, parseLines } from "./line.ts";
import { joinTables, type Row, rowOf, Table, translations } from "./table.ts";
import { View } from "./view.ts";
import { keyOf } from "./wildcard.ts";

function checkedText(value: unknown): string {
  if (typeof value === "string") return value;
  throw new P4Error("UsageError", `P4Map takes strings, not ${value === null ? "null" : typeof value}.`);
}

function linesOf(rows: readonly Row[]): Line[] {
  return rows.map((row) => ({ ...row, left: row.left.text, right: row.right.text })).reverse();
}

/**
 * A Perforce mapping, such as a client or branch view. It needs no server.
 *
 * Later lines win, on both sides. A line that starts with `-` excludes, one with `+` overlays earlier lines without
 * hiding them, and one with `&` maps files to one more place. As in P4Python, `count`, `lhs`, `rhs` and `asArray`
 * describe the map with its overlaps spelled out as exclusions, so they can differ from what was inserted. They and
 * `join` throw a `UsageError` if that takes more than a million lines, which is p4d's limit too; such a map still
 * translates. `&` lines follow Perforce's documentation, and were not checked against a server.
 *
 * ```ts
 * const view = new P4Map(["//depot/main/... //ws/...", "-//depot/main/tmp/... //ws/tmp/..."]);
 * view.translate("//depot/main/a.c"); // "//ws/a.c"
 * view.translate("//depot/main/tmp/b"); // null
 * ```
 */
export class P4Map {
  /** The direction from the left side to the right, which is the default. */
  static readonly LEFT2RIGHT: true = true;
  /** The direction from the right side to the left. */
  static readonly RIGHT2LEFT: false = false;

  #lines: Line[] = [];
  /** Whether the lines came from a table, and so have their overlaps spelled out already. */
  #settled = false;
  #foldCase = false;
  #view: View | undefined;
  #table: Table | undefined;

  /** Makes a map that is empty or has the given lines, such as the `View` of a spec. It takes them as `insert` does. */
  constructor(lines?: string | readonly string[]);
  /** Makes a map with one line, from its two sides. */
  constructor(left: string, right: string);
  constructor(lines: string | readonly string[] = [], right?: string) {
    this.#insert(lines, right);
  }

  /**
   * The map from the left of `first` to the right of `second`, through the paths that they share in the middle.
   * It treats case as `first` does. Fails with a `UsageError` when the wildcards combine in too many ways.
   *
   * From right to left, the result's exclusions can hide too much when both maps move files around. To go that way,
   * join `second.reverse()` to `first.reverse()`.
   *
   * ```ts
   * const local = P4Map.join(new P4Map("//depot/main/... //ws/..."), new P4Map("//ws/...", "/home/ada/..."));
   * local.translate("//depot/main/a.c"); // "/home/ada/a.c"
   * ```
   */
  static join(first: P4Map, second: P4Map): P4Map {
    if (!(first instanceof P4Map && second instanceof P4Map)) {
      throw new P4Error("UsageError", "P4Map.join takes two P4Map objects.");
    }
    const onward = linesOf(second.#rows).map((line) => rowOf(line, first.#foldCase)).reverse();
    return first.#derive(linesOf(joinTables(first.#rows, onward, first.#foldCase)), true);
  }

  /**
   * Whether `A` and `a` differ. It starts as `true`. `false` folds ASCII letters, as a case-insensitive server does.
   */
  get caseSensitive(): boolean {
    return !this.#foldCase;
  }

  set caseSensitive(value: boolean) {
    this.#foldCase = !value;
    this.#view = this.#table = undefined;
  }

  /**
   * Appends lines such as `//depot/... //ws/...`. A path with spaces needs quotes, and a single path maps to itself.
   * For a bad line, such as one with more than ten wildcards, it throws a `UsageError` and appends nothing.
   */
  insert(lines: string | readonly string[]): void;
  /** Appends one line, from its two sides. They need no quotes. */
  insert(left: string, right: string): void;
  insert(lines: string | readonly string[], right?: string): void {
    this.#insert(lines, right);
  }

  /** Removes every line. */
  clear(): void {
    this.#lines = [];
    this.#view = this.#table = undefined;
  }

  /** The number of lines in `asArray()`. */
  count(): number {
    return this.#rows.filter(({ hidden }) => !hidden).length;
  }

  /** Whether `count()` is 0. */
  isEmpty(): boolean {
    // A view's own exclusions are listed only as parts of the lines that they cut into.
    return this.#lines.every(({ kind, hidden }) => this.#settled ? hidden : kind === "-");
  }

  /**
   * Gives the path on the other side of the map, or `null` if it is not mapped. With `P4Map.RIGHT2LEFT` it goes from
   * the right side to the left. A line with `&` counts only when no other maps the path.
   */
  translate(path: string, leftToRight: boolean | 0 | 1 = true): string | null {
    let fallback: string | null = null;
    for (const found of this.#translations(path, leftToRight)) {
      if (found.kind !== "&") return found.path;
      fallback ??= found.path;
    }
    return fallback;
  }

  /** Every place where a path goes, from the last line to the first, or `null` when it is not mapped. */
  translateArray(path: string, leftToRight: boolean | 0 | 1 = true): string[] | null {
    const all = [...this.#translations(path, leftToRight)];
    const main = all.find(({ kind }) => kind !== "&");
    return all.length > 0 ? all.filter((found) => found === main || found.kind === "&").map(({ path }) => path) : null;
  }

  /** Whether `translate` would give a path. */
  includes(path: string, leftToRight: boolean | 0 | 1 = true): boolean {
    return this.translate(path, leftToRight) !== null;
  }

  /** A new map with the sides swapped. */
  reverse(): P4Map {
    // `&` treats the two sides differently, so its overlaps are worked out before they swap.
    const settled = this.#settled || this.#lines.some(({ kind }) => kind === "&");
    const lines = settled ? linesOf(this.#rows) : this.#lines;
    return this.#derive(lines.map((line) => ({ ...line, left: line.right, right: line.left })), settled);
  }

  /** The left side of each line, with its `-`, `+` or `&`. */
  lhs(): string[] {
    return this.#listed().map(({ kind, left }) => formatPaths(kind + left));
  }

  /** The right side of each line. */
  rhs(): string[] {
    return this.#listed().map(({ right }) => formatPaths(right));
  }

  /** The lines, as a spec's `View` takes them. */
  asArray(): string[] {
    return this.#listed().map(({ kind, left, right }) => formatPaths(kind + left, right));
  }

  /** The lines, each followed by a newline. */
  toString(): string {
    return this.asArray().map((line) => `${line}\n`).join("");
  }

  get #wholeTable(): Table {
    return this.#table ??= new Table(
      this.#settled ? this.#lines.map((line) => rowOf(line, this.#foldCase)).reverse() : this.#unsettled.table(),
    );
  }

  get #rows(): readonly Row[] {
    return this.#wholeTable.rows;
  }

  get #unsettled(): View {
    return this.#view ??= new View(this.#lines, this.#foldCase);
  }

  #listed(): Line[] {
    return linesOf(this.#rows).filter(({ hidden }) => !hidden);
  }

  #insert(lines: string | readonly string[], right: string | undefined): void {
    const added = right === undefined
      ? [lines].flat().map(checkedText).flatMap(parseLines)
      : [lineOf([lines, right].map(checkedText))];
    if (this.#settled) this.#lines = this.#listed();
    for (const line of added) this.#lines.push(line);
    this.#view?.append(added);
    this.#settled = false;
    this.#table = undefined;
  }

  #translations(path: string, leftToRight: boolean | 0 | 1): ReturnType<typeof translations> {
    const key = keyOf(checkedText(path), this.#foldCase);
    const needsTable = this.#settled || this.#unsettled.hasDittos;
    const rows = (needsTable ? this.#wholeTable : this.#unsettled).rowsFor(key, leftToRight ? "left" : "right");
    return translations(rows, path, key, Boolean(leftToRight));
  }

  #derive(lines: Line[], settled: boolean): P4Map {
    const map = new P4Map();
    map.#lines = lines;
    map.#settled = settled;
    map.#foldCase = this.#foldCase;
    return map;
  }
}
