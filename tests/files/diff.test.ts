import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";
import { bestMatch, diffLines, linesOf } from "../../src/files/diff.ts";

const bytes = (text) => Buffer.from(text, "latin1");
const goOn = () => undefined;
const fileOf = (lines) => lines.map((line) => `${line}\n`).join("");

async function diff(before, after, flags, pause = goOn) {
  const lines = [];
  await diffLines(
    bytes(before),
    bytes(after),
    flags,
    pause,
    (line) => lines.push(Buffer.from(line).toString("latin1")),
  );
  return lines;
}

/** The best match, and the contenders that were diffed for it. */
async function match(original, files, flags = "") {
  const read = (text) => linesOf(bytes(text), flags, goOn), diffed = [];
  const contenders = files.map((text, at) => ({
    hashes: async () => (await read(text)).hashes,
    lines: () => (diffed.push(at), read(text)),
  }));
  return { ...await bestMatch(await read(original), contenders, goOn), diffed };
}

/** The length of a longest common subsequence, by the textbook's table. */
function longestCommon(before, after) {
  let row = Array(after.length + 1).fill(0);
  for (const line of before) {
    const above = row;
    row = [0];
    after.forEach((other, j) => row.push(line === other ? above[j] + 1 : Math.max(above[j + 1], row[j])));
  }
  return row.at(-1);
}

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

Deno.test("each style shows a change, a deletion and an addition", async () => {
  const show = async (flags) => (await diff("a\nb\nc\nd\ne\n", "A\nb\nd\ne\nf\n", flags)).join("|");
  assert.equal(await show(""), "1c1|< a|---|> A|3d2|< c|5a5|> f");
  assert.equal(await show("n"), "d1 1|a1 1|A|d3 1|a5 1|f");
  assert.equal(await show("s"), "add 1 chunks 1 lines|deleted 1 chunks 1 lines|changed 1 chunks 1 / 1 lines");
  assert.equal(await show("u"), "@@ -1,5 +1,5 @@|-a|+A| b|-c| d| e|+f");
  assert.equal(await show("u0"), "@@ -1,1 +1,1 @@|-a|+A|@@ -3,1 +3,0 @@|-c|@@ -6,0 +5,1 @@|+f");
  assert.equal(await show("c"), "***************|*** 1,5 ****|! a|  b|- c|  d|  e|--- 1,5 ----|! A|  b|  d|  e|+ f");
});

Deno.test("l, b and w each ignore more", async () => {
  const changed = async (flags) => (await diff("a\nb c\nd e\n", "a\r\nb \t c \nde", flags))[0];
  assert.deepEqual(await Promise.all(["", "l", "b", "w"].map(changed)), ["1,3c1,3", "2,3c2,3", "3c3", undefined]);
});

Deno.test("only the unified style marks a missing final newline", async () => {
  assert.deepEqual(await diff("a", "a\n", "u"), ["@@ -1,1 +1,1 @@", "-a", "\\ No newline at end of file", "+a"]);
  assert.deepEqual(await diff("a", "a\n", ""), ["1c1", "< a---", "> a"]);
});

Deno.test("lines keep their bytes", async () => {
  assert.deepEqual(await diff("", "\x80\xff\r\n", ""), ["0a1", "> \x80\xff\r"]);
});

Deno.test("a repeated block is reported at its last place", async () => {
  assert.deepEqual(await diff("A\nb\nB\nb\nC\n", "A\nb\nC\n", ""), ["3,4d2", "< B", "< b"]);
});

const someLines = fc.array(fc.constantFrom("x", "y", "z", "", "w"), { maxLength: 30, size: "max" });

Deno.test("a diff turns one file into the other, with the fewest edits", async () => {
  const property = fc.asyncProperty(someLines, someLines, async (before, after) => {
    assert.deepEqual(patch(before, await diff(fileOf(before), fileOf(after), "n")), after);
    const edits = (await diff(fileOf(before), fileOf(after), "")).filter((line) => /^[<>]/.test(line));
    assert.equal(edits.length, before.length + after.length - 2 * longestCommon(before, after));
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

Deno.test("big files that are far apart still give a right diff", async () => {
  const [some, others] = [7, 11].map((step) => Array.from({ length: 60_000 }, (_, i) => `${i * i * step % 53}`));
  assert.deepEqual(patch(some, await diff(fileOf(some), fileOf(others), "n")), others);
});

Deno.test("lines with the same hash differ", async () => {
  const [one, other] = ["costarring", "liquid"];
  assert.deepEqual((await linesOf(bytes(one), "", goOn)).hashes, (await linesOf(bytes(other), "", goOn)).hashes);
  assert.deepEqual(await diff(one, other, "n"), ["d1 1", "a1 1", other]);
  assert.deepEqual(await match(one, [other]), { diffed: [0] });
});

Deno.test("a long search pauses often, and ends when a pause throws", async () => {
  const [some, others] = ["a", "b"].map((word) => `${word}\n`.repeat(5000));
  let pauses = 0;
  await assert.rejects(diff(some, others, "s", () => void assert.ok(++pauses < 100, "enough")), /enough/);
  assert.equal(pauses, 100);
});

Deno.test("the best match is the first that keeps the most lines", async () => {
  const property = fc.asyncProperty(someLines, fc.array(someLines), async (original, files) => {
    const kept = files.map((lines) => longestCommon(original, lines)), most = Math.max(0, ...kept);
    const { at, same } = await match(fileOf(original), files.map(fileOf));
    assert.deepEqual([at, same], most > 0 ? [kept.indexOf(most), most] : [undefined, undefined]);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("a file that cannot win is not diffed", async () => {
  const files = ["q\n", "a\nb\n", "d\nc\nb\na\n", "a\nb\nc\n", "b\nc\nd\n"];
  assert.deepEqual(await match("a\nb\nc\nd\n", files), { at: 3, same: 3, diffed: [2, 3] });
});

Deno.test("a match heeds the flags", async () => {
  assert.equal((await match("a\nb\nc", ["x\na\r\nc"])).same, 1);
  assert.equal((await match("a\nb\nc", ["x\na\r\nc"], "l")).same, 2);
});
