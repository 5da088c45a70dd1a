import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { escapePath, unescapePath } from "../../src/mapping/escape.ts";
import { createPathFilter } from "../../src/mapping/path-filter.ts";
import { overlaps, surelyOverlap } from "../../src/mapping/overlap.ts";
import { PatternIndex } from "../../src/mapping/pattern-index.ts";
import { P4Map } from "../../src/mapping/p4map.ts";
import { match, parsePattern } from "../../src/mapping/wildcard.ts";
import { pathsBelow, views } from "./generators.ts";

const RUNS = { seed: 1666, numRuns: 300 };

const textOf = (parts: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength }).map((chosen) => chosen.join(""));
const pattern = textOf(["a", "b", "/", "*", "..."], 5);
const paths = fc.array(textOf(["a", "b", "/"], 7), { minLength: 30, maxLength: 30 });

Deno.test("wildcards take what a greedy regular expression takes", () => {
  fc.assert(
    fc.property(textOf(["a", "b", "/", "*", "..."], 8), paths, (text, paths) => {
      const expression = new RegExp(`^${text.replaceAll("*", "([^/]*)").replaceAll("...", "(.*)")}$`);
      for (const path of paths) assert.deepEqual(match(parsePattern(text), path), expression.exec(path)?.slice(1));
    }),
    RUNS,
  );
});

Deno.test("a join of two patterns includes the paths that both match", () => {
  fc.assert(
    fc.property(pattern, pattern, paths, (one, other, paths) => {
      const first = new P4Map(one), second = new P4Map(other), joined = P4Map.join(first, second);
      for (const path of paths) assert.equal(joined.includes(path), first.includes(path) && second.includes(path));
    }),
    RUNS,
  );
});

Deno.test("a join translates as one map after the other does", () => {
  const kinds = ["", "", "-"];
  fc.assert(
    fc.property(views("//d/", "//m/", kinds), views("//m/", "//w/", kinds), (one, other) => {
      const first = new P4Map(one), second = new P4Map(other), joined = P4Map.join(first, second);
      for (const path of pathsBelow("//d/")) {
        assert.equal(joined.translate(path), second.translate(first.translate(path) ?? ""), path);
      }
      const back = P4Map.join(second.reverse(), first.reverse());
      for (const path of pathsBelow("//w/")) {
        const origin = first.translate(second.translate(path, false) ?? "", false);
        assert.equal(back.translate(path), origin, path);
        // From right to left, Perforce's order of lines lets an exclusion hide too much.
        assert.equal(joined.translate(path, false) ?? origin, origin, path);
      }
    }),
    RUNS,
  );
});

Deno.test("without overlays, a translation leads back to where it came from", () => {
  fc.assert(
    fc.property(views("//d/", "//w/", ["", "", "-"]), (lines) => {
      const map = new P4Map(lines);
      for (const path of pathsBelow("//d/").filter((path) => map.includes(path))) {
        assert.equal(map.translate(map.translate(path)!, false), path);
      }
    }),
    RUNS,
  );
});

Deno.test("a reversed map translates as the original does from right to left", () => {
  fc.assert(
    fc.property(views("//d/", "//w/", ["", "", "-", "+", "&"]), (lines) => {
      const map = new P4Map(lines), reversed = map.reverse();
      for (const path of pathsBelow("//w/")) assert.equal(reversed.translate(path), map.translate(path, false));
      for (const path of pathsBelow("//d/")) assert.equal(reversed.translate(path, false), map.translate(path));
    }),
    RUNS,
  );
});

Deno.test("a map that is asked between insertions answers as a new one does from its whole table", () => {
  fc.assert(
    fc.property(views("//d/", "//w/", ["", "", "", "-", "-", "+", "&"]), (lines) => {
      const map = new P4Map();
      lines.forEach((line, at) => {
        map.insert(line);
        // A line with & needs the whole table. This one touches no other.
        const whole = new P4Map(["&//x/x //y/y", ...lines.slice(0, at + 1)]);
        assert.deepEqual(map.asArray(), whole.asArray().slice(1));
        for (const [root, leftToRight] of [["//d/", true], ["//w/", false]]) {
          for (const path of pathsBelow(root)) {
            assert.deepEqual(map.translateArray(path, leftToRight), whole.translateArray(path, leftToRight), path);
          }
        }
      });
    }),
    RUNS,
  );
});

Deno.test("patterns that make a backtracking matcher run for ever get an answer", () => {
  for (const wildcard of ["*", "...", "*...", "...a*"]) {
    const selects = createPathFilter([`${`${wildcard}a`.repeat(200)}b`], false);
    assert.equal(selects(`b${"a".repeat(4000)}`), false);
    assert.equal(selects(`${"a".repeat(4000)}b`), true);
  }
});

Deno.test("a join that would explode is refused, and one with no result ends", () => {
  const wild = new P4Map(`${"...a".repeat(9)}...`);
  assert.throws(() => P4Map.join(wild, new P4Map("a".repeat(200))), { _tag: "UsageError", message: /too many ways/ });
  assert.ok(P4Map.join(new P4Map(`${"...a".repeat(8)}...b...`), new P4Map("a".repeat(2000))).isEmpty());
  const many = (letter: string) => new P4Map(Array.from({ length: 400 }, (_, at) => `+...${letter}${at}/...`));
  assert.throws(() => P4Map.join(many("a"), many("b")), { _tag: "UsageError", message: /too many ways/ });
});

Deno.test("any name survives escaping", () => {
  fc.assert(
    fc.property(textOf([..."@#%*a", "40", "25", "2A"], 10), (name) => {
      assert.doesNotMatch(escapePath(name), /[@#*]/);
      assert.equal(unescapePath(escapePath(name)), name);
    }),
    RUNS,
  );
});

Deno.test("what a map answers does not depend on what it was asked before", () => {
  const folders = Array.from({ length: 1000 }, (_, n) => `//depot/d${n}/... //ws/d${n}/...`);
  const endings = Array.from({ length: 60 }, (_, n) => `-//depot/....x${n} //ws/....x${n}`);
  const map = new P4Map([...folders, ...endings]);
  folders.forEach((_, n) => assert.equal(map.translate(`//depot/d${n}/a.txt`), `//ws/d${n}/a.txt`));
  assert.deepEqual([map.translate("//depot/d0/a.x7"), map.count() > folders.length], [null, true]);
});

Deno.test("the index finds every pattern that overlaps another, or matches a path", () => {
  const longer = textOf(["a", "b", "/", "/", "*", "..."], 6).map((text) => parsePattern(text));
  fc.assert(
    fc.property(fc.array(longer, { minLength: 60, maxLength: 60 }), longer, paths, (patterns, other, paths) => {
      const index = new PatternIndex(patterns), near = index.near(other);
      patterns.forEach((one, at) => {
        const overlap = overlaps(one, other).length > 0;
        assert.ok(overlap ? near.includes(at) : !surelyOverlap(one, other), `${one.text} ${other.text}`);
      });
      for (const path of paths) {
        const near = index.nearPath(path);
        patterns.forEach((one, at) => assert.ok(!match(one, path) || near.includes(at), `${one.text} ${path}`));
      }
    }),
    { ...RUNS, numRuns: 100 },
  );
});

Deno.test("in a large view, the index offers a line only a few others", () => {
  for (const textFor of [(n) => `//depot/d${n}/...`, (n) => `//depot/....x${n}`, (n) => `//depot/*/d${n}/...`]) {
    const patterns = Array.from({ length: 3000 }, (_, n) => parsePattern(textFor(n)));
    const index = new PatternIndex(patterns);
    assert.ok(patterns.every((pattern) => index.near(pattern).length <= 12), textFor(0));
  }
});

Deno.test("a map that is too large to list still translates, and long crossing patterns are refused", () => {
  const tooWild = { _tag: "UsageError", message: /too many ways/ };
  const folders = Array.from({ length: 1100 }, (_, n) => `//depot/d${n}/... //ws/d${n}/...`);
  const map = new P4Map([...folders, ...folders.map((_, n) => `-//depot/....x${n} //ws/....x${n}`)]);
  assert.throws(() => map.count(), tooWild);
  assert.deepEqual([map.isEmpty(), map.translate("//depot/d7/a"), map.includes("//depot/d7/a.x9")], [
    false,
    "//ws/d7/a",
    false,
  ]);
  const long = "a".repeat(5000);
  assert.throws(() => P4Map.join(new P4Map(`...${long}`), new P4Map(`${long}...`)), tooWild);
});
