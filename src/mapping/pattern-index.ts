// Narrows a long list of patterns down to those that may overlap another, so that not every pair has to be tried.
import { crossesSlashes, type Pattern } from "./wildcard.ts";

/** A node keeps this many patterns before it sorts them by their next character. */
const BUCKET = 8;
/** The trees look no further into a pattern than this. */
const MAX_DEPTH = 500;

/** What a search needs of a pattern. A path is one without wildcards. */
type Shape = Pick<Pattern, "keys" | "wildcards">;

/** A pattern's two ends, each read inwards as far as a `...`. A `*` stands for the rest of its name. */
function endsOf({ keys, wildcards }: Shape): string[] {
  const marked = keys.reduce((text, key, at) => text + (crossesSlashes(wildcards[at - 1]) ? "\0" : "*") + key);
  const parts = marked.split("\0"), backwards = parts.at(-1)!.split("").reverse().join("");
  return [parts[0], backwards].map((end) => end.slice(0, MAX_DEPTH).replace(/\*[^/]*/g, "*"));
}

interface Item {
  readonly position: number;
  readonly end: string;
}

type Found = (Item[] | Branch)[];

/** A node of a tree that has a level for each character. */
class Branch {
  size = 0;
  /** The items whose text stops here, or all of them while there are no children. */
  readonly #items: Item[] = [];
  #children: Map<string, Branch> | undefined;

  add(item: Item, depth: number): void {
    if (++this.size > BUCKET && !this.#children) {
      this.#children = new Map();
      for (const earlier of this.#items.splice(0)) this.#place(earlier, depth);
    }
    this.#place(item, depth);
  }

  /** Gathers what agrees with `end` from `at` on: a node's own items, or a whole branch. */
  search(end: string, at: number, found: Found): void {
    if (at >= end.length || !this.#children) return void found.push(this);
    if (this.#items.length > 0) found.push(this.#items);
    if (end[at] === "*") {
      return this.#children.forEach((child, next) => child.search(end, next === "/" ? at + 2 : at, found));
    }
    const slash = end.indexOf("/", at);
    this.#children.get(end[at])?.search(end, at + 1, found);
    this.#children.get("*")?.search(end, slash < 0 ? end.length : slash, found);
  }

  collect(positions: number[]): void {
    for (const { position } of this.#items) positions.push(position);
    this.#children?.forEach((child) => child.collect(positions));
  }

  #place(item: Item, depth: number): void {
    const next = item.end[depth];
    if (!this.#children || next === undefined) return void this.#items.push(item);
    if (!this.#children.has(next)) this.#children.set(next, new Branch());
    this.#children.get(next)!.add(item, depth + 1);
  }
}

export class PatternIndex {
  /** One for the patterns' starts, and one for their ends. */
  readonly #trees = [new Branch(), new Branch()];

  constructor(patterns: readonly Pattern[] = []) {
    for (const pattern of patterns) this.add(pattern);
  }

  add(pattern: Pattern): void {
    const position = this.#trees[0].size;
    endsOf(pattern).forEach((end, side) => this.#trees[side].add({ position, end }, 0));
  }

  /** The positions, in order, of all patterns that overlap this one, and of a few that do not. */
  near(shape: Shape): number[] {
    const [byStart, byEnd] = endsOf(shape).map((end, side) => {
      const found: Found = [];
      this.#trees[side].search(end, 0, found);
      return { found, size: found.reduce((sum, part) => sum + (part instanceof Branch ? part.size : part.length), 0) };
    });
    const positions: number[] = [];
    for (const part of (byStart.size <= byEnd.size ? byStart : byEnd).found) {
      if (part instanceof Branch) part.collect(positions);
      else for (const { position } of part) positions.push(position);
    }
    return positions.sort((a, b) => a - b);
  }

  /** The same for a path, whose `keyOf` this is. */
  nearPath(key: string): number[] {
    return this.near({ keys: [key], wildcards: [] });
  }
}
