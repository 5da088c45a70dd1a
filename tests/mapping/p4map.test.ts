import assert from "node:assert/strict";
import { escapePath, unescapePath } from "../../src/mapping/escape.ts";
import { createPathFilter } from "../../src/mapping/path-filter.ts";
import { P4Map } from "../../src/mapping/p4map.ts";

Deno.test("a map translates both ways, and leaves out what is excluded", () => {
  const map = new P4Map("//depot/main/... //ws/...");
  map.insert("-//depot/main/tmp/...", "//ws/tmp/...");
  assert.equal(map.translate("//depot/main/a/b.c"), "//ws/a/b.c");
  assert.equal(map.translate("//ws/a", P4Map.RIGHT2LEFT), "//depot/main/a");
  assert.equal(map.translate("//depot/main/tmp/a"), null);
  assert.equal(map.translateArray("//ws/tmp/a", 0), null);
  assert.deepEqual([map.includes("//ws/a"), map.includes("//ws/a", false)], [false, true]);
  assert.deepEqual(map.lhs(), ["//depot/main/...", "-//depot/main/tmp/..."]);
  assert.deepEqual(map.rhs(), ["//ws/...", "//ws/tmp/..."]);
  assert.deepEqual([map.count(), map.isEmpty()], [2, false]);
  map.clear();
  assert.deepEqual([map.count(), map.isEmpty(), `${map}`], [0, true, ""]);
});

Deno.test("a later line takes paths from an earlier one on both sides", () => {
  const map = new P4Map(["//depot/... //ws/...", "//depot/a/... //ws/b/..."]);
  assert.deepEqual(map.asArray(), [
    "//depot/... //ws/...",
    "-//depot/b/... //ws/b/...",
    "-//depot/a/... //ws/a/...",
    "//depot/a/... //ws/b/...",
  ]);
  assert.equal(map.translate("//depot/b/f"), null);
  assert.equal(map.translate("//ws/a/f", false), null);
});

Deno.test("an exclusion that hides nothing is not listed", () => {
  assert.deepEqual(new P4Map(["-//d/a/... //w/a/...", "//d/... //w/...", "-//e/... //v/..."]).asArray(), [
    "//d/... //w/...",
  ]);
});

Deno.test("an overlay shares its place with earlier lines", () => {
  const lines = ["//depot/a/... //ws/...", "+//depot/b/... //ws/..."];
  const map = new P4Map(lines);
  assert.deepEqual(map.asArray(), lines);
  assert.deepEqual([map.translate("//depot/a/f"), map.translate("//depot/b/f")], ["//ws/f", "//ws/f"]);
  assert.deepEqual(map.translateArray("//ws/f", false), ["//depot/b/f"]);
});

Deno.test("an & line maps a file to one more place, also after join and reverse", () => {
  const lines = ["//depot/a/... a/...", "&//depot/a/... b/...", "&//depot/c/... c/..."];
  const map = new P4Map(lines);
  assert.deepEqual(map.asArray(), lines);
  assert.equal(map.translate("//depot/a/f"), "a/f");
  assert.equal(map.translate("//depot/c/f"), "c/f");
  assert.deepEqual(map.translateArray("//depot/a/f"), ["b/f", "a/f"]);
  assert.deepEqual(["a/f", "b/f"].map((path) => map.reverse().translate(path)), ["//depot/a/f", "//depot/a/f"]);
  assert.deepEqual(P4Map.join(map, new P4Map("...", "/w/...")).translateArray("//depot/a/f"), ["/w/b/f", "/w/a/f"]);
});

Deno.test("wildcards pair up by kind, order and number, and the earlier takes the most", () => {
  assert.equal(new P4Map("//d/%%1.%%2 //w/%%2/%%1").translate("//d/a.tar.gz"), "//w/gz/a.tar");
  assert.equal(new P4Map("//d/*/... //w/.../*").translate("//d/a/b/c"), "//w/b/c/a");
  assert.equal(new P4Map("//d/....c //w/....h").translate("//d/a/$&.c"), "//w/a/$&.h");
  assert.equal(new P4Map("//d/* //w/*").translate("//d/a/b"), null);
});

Deno.test("quotes, tabs, comments and single paths are read, and the text of a map reads back", () => {
  const map = new P4Map([
    '  "//d/a b/..."\t //w/ab/...\r',
    '-"//d/a b/x" //w/ab/x ## not this one',
    "",
    "+//label/...",
  ]);
  map.insert("//d/c d/...", '"//w/c-d/..."');
  assert.deepEqual(map.asArray(), [
    '"//d/a b/..." "//w/ab/..."',
    '"-//d/a b/x" "//w/ab/x"',
    "+//label/... //label/...",
    '"//d/c d/..." "//w/c-d/..."',
  ]);
  assert.deepEqual([map.lhs()[1], map.rhs()[1]], ['"-//d/a b/x"', "//w/ab/x"]);
  assert.deepEqual(new P4Map(map.toString()).asArray(), map.asArray());
});

Deno.test("a map can ignore case, and keeps the case of what it translates", () => {
  const map = new P4Map(["//Depot/... //Ws/...", "-//DEPOT/tmp/... //WS/tmp/..."]);
  assert.deepEqual([map.translate("//depot/File"), map.translate("//Depot/tmp/x")], [null, "//Ws/tmp/x"]);
  map.caseSensitive = false;
  assert.deepEqual([map.translate("//depot/File"), map.translate("//Depot/TMP/x")], ["//Ws/File", null]);
  assert.equal(map.reverse().translate("//WS/File"), "//Depot/File");
  assert.equal(P4Map.join(map, new P4Map("//ws/... /home/...")).translate("//DEPOT/File"), "/home/File");
});

Deno.test("join carries exclusions over, and numbers the stars", () => {
  const view = new P4Map(["//depot/main/... //ws/main/...", "//depot/main/doc/*.md //ws/doc/*.md"]);
  assert.deepEqual(P4Map.join(view, new P4Map("//ws/...", "/disk/...")).asArray(), [
    "//depot/main/... /disk/main/...",
    "-//depot/main/doc/%%1.md /disk/main/doc/%%1.md",
    "//depot/main/doc/%%1.md /disk/doc/%%1.md",
  ]);
  assert.ok(P4Map.join(view, new P4Map("//other/... /disk/...")).isEmpty());
});

Deno.test("join does not bring back a line that a later one hid", () => {
  const view = new P4Map(["//d/a/... //w/b/...", "//d/... //w/..."]);
  assert.deepEqual(view.asArray(), ["//d/a/... //w/b/...", "//d/... //w/..."]);
  assert.equal(P4Map.join(new P4Map("//d/a/..."), view).translate("//w/b/f", false), null);
});

Deno.test("a bad line is refused with its cause, and its list adds nothing", () => {
  const causes: [unknown, RegExp][] = [
    ['"//d/a b/... //w/...', /quote is not closed/],
    ["//d/a b/... //w/a b/...", /more than two paths/],
    ["//d/... //w/*", /different wildcards/],
    ["//d/%%1 //w/%%2", /different wildcards/],
    ["//d/%%1/%%1 //w/%%1", /%%1 appears twice/],
    ["- //w/a", /path is empty/],
    ["/*".repeat(11), /more than 10 wildcards/],
    [7, /takes strings, not number/],
  ];
  const map = new P4Map();
  for (const [line, message] of causes) {
    assert.throws(() => map.insert(["//a/... //b/...", line as string]), { _tag: "UsageError", message });
  }
  assert.ok(map.isEmpty());
  assert.throws(() => map.translate(undefined as never), { _tag: "UsageError", message: /not undefined/ });
  assert.throws(() => P4Map.join(map, [] as never), { _tag: "UsageError", message: /two P4Map/ });
});

Deno.test("a view of 2,000 lines joins and translates", () => {
  const view = new P4Map(Array.from({ length: 2000 }, (_, at) => `//depot/p${at}/... //ws/q${at}/...`));
  view.insert("-//depot/....o //ws/....o");
  const joined = P4Map.join(view, new P4Map("//ws/... /w/..."));
  assert.deepEqual([joined.translate("//depot/p7/a.c"), joined.translate("//depot/p7/a.o")], ["/w/q7/a.c", null]);
});

Deno.test("a path filter follows the last line that matches", () => {
  const lines = ["/w s/...", "-/w s/tmp/...", "+/w s/tmp/*.c", "&/other/a"];
  const paths = ["/w s/a", "/w s/tmp/a", "/w s/tmp/a.c", "/w s/tmp/x/a.c", "/other/a", "/W S/a"];
  assert.deepEqual(paths.map(createPathFilter(lines, false)), [true, false, true, false, true, false]);
  assert.equal(createPathFilter(lines, true)("/W S/a"), true);
  assert.equal(createPathFilter([], false)("/a"), false);
});

Deno.test("the four reserved characters are escaped, and unescaped once", () => {
  assert.equal(escapePath("a@b#c%40*é"), "a%40b%23c%2540%2Aé");
  assert.equal(unescapePath("a%40b%23c%2540%2A%2a%20%"), "a@b#c%40**%20%");
});
