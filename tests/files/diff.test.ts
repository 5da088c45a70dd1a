import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";
import { diffLines, matchLines } from "../../src/files/diff.ts";

const bytes = (text) => Buffer.from(text, "latin1");
const diff = (before, after, ...rest) =>
  diffLines(bytes(before), bytes(after), ...rest).map((line) => Buffer.from(line).toString("latin1"));
const fileOf = (lines) => lines.map((line) => `${line}\n`).join("");

/** Follows the commands of an RCS diff. */
function patch(lines, script) {
  const parts = [];
  let at = 0;
  for (let i = 0; i < script.length;) {
    const [, action, line, count] = /([ad])(\d+) (\d+)/.exec(script[i++]);
    const end = Number(line) - (action === "d" ? 1 : 0);
    parts.push(lines.slice(at, end), action === "a" ? script.slice(i, i += Number(count)) : []);
    at = action === "d" ? end + Number(count) : end;
  }
  return [...parts.flat(), ...lines.slice(at)];
}

Deno.test("each style shows a change, a deletion and an addition", () => {
  const show = (flags) => diff("a\nb\nc\nd\ne\n", "A\nb\nd\ne\nf\n", flags).join("|");
  assert.equal(show(""), "1c1|< a|---|> A|3d2|< c|5a5|> f");
  assert.equal(show("n"), "d1 1|a1 1|A|d3 1|a5 1|f");
  assert.equal(show("s"), "add 1 chunks 1 lines|deleted 1 chunks 1 lines|changed 1 chunks 1 / 1 lines");
  assert.equal(show("u"), "@@ -1,5 +1,5 @@|-a|+A| b|-c| d| e|+f");
  assert.equal(show("u0"), "@@ -1,1 +1,1 @@|-a|+A|@@ -3,1 +3,0 @@|-c|@@ -6,0 +5,1 @@|+f");
  assert.equal(show("c"), "***************|*** 1,5 ****|! a|  b|- c|  d|  e|--- 1,5 ----|! A|  b|  d|  e|+ f");
});

Deno.test("l, b and w each ignore more", () => {
  const changed = (flags) => diff("a\nb c\nd e\n", "a\r\nb \t c \nde", flags)[0];
  assert.deepEqual(["", "l", "b", "w"].map(changed), ["1,3c1,3", "2,3c2,3", "3c3", undefined]);
});

Deno.test("only the unified style marks a missing final newline", () => {
  assert.deepEqual(diff("a", "a\n", "u"), ["@@ -1,1 +1,1 @@", "-a", "\\ No newline at end of file", "+a"]);
  assert.deepEqual(diff("a", "a\n", ""), ["1c1", "< a---", "> a"]);
});

Deno.test("lines keep their bytes, and lose a CR only where it ends them", () => {
  assert.deepEqual(diff("", "\x80\xff\r\n", ""), ["0a1", "> \x80\xff\r"]);
  assert.deepEqual(diff("", "\x80\xff\r\n", "", "crlf"), ["0a1", "> \x80\xff"]);
});

Deno.test("a repeated block is reported at its last place", () => {
  assert.deepEqual(diff("A\nb\nB\nb\nC\n", "A\nb\nC\n", ""), ["3,4d2", "< B", "< b"]);
});

Deno.test("a diff turns one file into the other", () => {
  const lines = fc.array(fc.constantFrom("x", "y", "z", ""), { maxLength: 30, size: "max" });
  fc.assert(
    fc.property(lines, lines, (before, after) => {
      assert.deepEqual(patch(before, diff(fileOf(before), fileOf(after), "n")), after);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("big files that are far apart still give a right diff", () => {
  const before = Array.from({ length: 20_000 }, (_, i) => `line ${i}`);
  const rewritten = before.map((line, i) => i % 1000 ? `other ${i}` : line);
  assert.deepEqual(matchLines(bytes(fileOf(before)), bytes(fileOf(rewritten)), ""), { same: 20, total: 20_000 });
  const moved = [...before.slice(800), ...before.slice(0, 800)];
  assert.deepEqual(matchLines(bytes(fileOf(before)), bytes(fileOf(moved)), ""), { same: 19_200, total: 20_000 });
  const [some, others] = [7, 11].map((step) => before.slice(0, 1500).map((_, i) => `${i * i * step % 53}`));
  assert.deepEqual(patch(some, diff(fileOf(some), fileOf(others), "n")), others);
});

Deno.test("matchLines counts the first file's lines, and those that stay", () => {
  assert.deepEqual(matchLines(bytes("a\nb\nc"), bytes("x\na\r\nc"), ""), { same: 1, total: 3 });
  assert.deepEqual(matchLines(bytes("a\nb\nc"), bytes("x\na\r\nc"), "l"), { same: 2, total: 3 });
  assert.deepEqual(matchLines(bytes(""), bytes("a\n"), ""), { same: 0, total: 0 });
});
