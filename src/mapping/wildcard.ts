// Paths with wildcards: `...` matches anything; `*` and `%%1` match anything but a slash.

/** A parsed path. Its literals and wildcards alternate, and a literal, maybe empty, comes first and last. */
export interface Pattern {
  readonly text: string;
  readonly literals: readonly string[];
  /** The literals as they are compared. */
  readonly keys: readonly string[];
  /** The names by which the two sides of a line pair their wildcards: `...0`, `...1`, `*0`, `%%1`. */
  readonly wildcards: readonly string[];
}

const WILDCARD = /(\.\.\.|\*|%%\d)/;

/** Text as it is compared. Perforce folds the case of ASCII letters only. */
export function keyOf(text: string, foldCase: boolean): string {
  return foldCase ? text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : text;
}

export function parsePattern(text: string, foldCase = false): Pattern {
  const literals: string[] = [], wildcards: string[] = [];
  let dots = 0, stars = 0;
  text.split(WILDCARD).forEach((part, at) => {
    if (at % 2 === 0) literals.push(part);
    else wildcards.push(part === "..." ? part + dots++ : part === "*" ? part + stars++ : part);
  });
  return { text, literals, wildcards, keys: literals.map((literal) => keyOf(literal, foldCase)) };
}

export function crossesSlashes(wildcard: string): boolean {
  return wildcard[0] === ".";
}

/**
 * What each wildcard takes from `path`, whose `keyOf` is `key`. Earlier wildcards take as much as they can.
 *
 * A wildcard's end only ever moves left: what failed after it once fails again, wherever the wildcard starts. So the
 * time grows with the pattern's length times the path's, where a regular expression's can grow exponentially.
 */
export function match({ keys, wildcards }: Pattern, key: string, path = key): string[] | undefined {
  if (!key.startsWith(keys[0]) || !keys.every((literal) => key.includes(literal))) return undefined;
  const ends = wildcards.map(() => key.length + 1);
  const startOf = (at: number) => (at > 0 ? ends[at - 1] : 0) + keys[at].length;
  let at = 0, advancing = true;
  while (at >= 0) {
    const start = startOf(at);
    if (at === wildcards.length) {
      if (start === key.length) return ends.map((end, index) => path.slice(startOf(index), end));
      advancing = false;
      at--;
      continue;
    }
    let end = ends[at] - 1;
    if (advancing && !crossesSlashes(wildcards[at])) {
      for (let next = start; next < end; next++) if (key[next] === "/" || key[next] === "\0") end = next;
    }
    while (end >= start && !key.startsWith(keys[at + 1], end)) end--;
    ends[at] = Math.max(end, start);
    advancing = end >= start;
    at += advancing ? 1 : -1;
  }
  return undefined;
}

/** Writes out `target` with what the wildcards of `source` took. */
export function fill(target: Pattern, source: Pattern, taken: readonly string[]): string {
  return target.wildcards.reduce(
    (text, wildcard, at) => text + (taken[source.wildcards.indexOf(wildcard)] ?? "") + target.literals[at + 1],
    target.literals[0],
  );
}

/**
 * A key that stands for all that a pattern matches: another pattern that matches it matches them all. Each wildcard of
 * `source` becomes its own control character, and `...` gets a NUL too, which like a slash stops a `*`.
 */
export function sampleOf(pattern: Pattern, source: Pattern): string {
  const standIns = source.wildcards.map((name, at) =>
    (crossesSlashes(name) ? "\0" : "") + String.fromCharCode(14 + at)
  );
  return fill({ ...pattern, literals: pattern.keys }, source, standIns);
}
