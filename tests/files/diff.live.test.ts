import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";
import { diffLines } from "../../src/files/diff.ts";
import { liveTest } from "../support/live.ts";
import { realWorkspace } from "./content-support.ts";

/** For each pair, what `p4 diff` prints after the file's heading. */
async function realDiffs(pairs) {
  const workspace = await realWorkspace();
  const { p4, folder } = workspace;
  const names = pairs.map((_, i) => `file${String(i).padStart(4, "0")}`);
  names.forEach((name, i) => folder.write(name, pairs[i][0]));
  await p4(["add", "-t", "text", ...names]);
  await p4(["submit", "-d", "Before"]);
  await p4(["edit", "//..."]);
  names.forEach((name, i) => folder.write(name, pairs[i][1]));
  return Object.assign(workspace, {
    diff: async (flags) =>
      (await p4(["diff", ...flags ? [`-d${flags}`] : []])).stdout
        .split(/==== \/\/depot\/.*\n|--- \/\/depot\/.*\n\+\+\+ .*\n/).slice(1).map((text) => text.replace(/\n$/, "")),
  });
}

const ourDiffs = (pairs, flags) =>
  Promise.all(pairs.map(async ([before, after]) => {
    const lines = [];
    await diffLines(Buffer.from(before), Buffer.from(after), flags, () => {}, (line) => lines.push(Buffer.from(line)));
    return lines.join("\n");
  }));

/** A file and a few edits to it. With `repeats` it is like source code, where blank lines and braces recur. */
function editedFile(repeats) {
  const line = fc.oneof(fc.constantFrom("\n", "}\n", "  return;\n"), fc.nat(60).map((n) => `line ${n}\n`));
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.array(line, { maxLength: 4 }));
  return fc.tuple(fc.array(line, { maxLength: 50, size: "max" }), fc.array(edit, { minLength: 1, maxLength: 5 }))
    .map(([lines, edits]) => {
      let serial = 0;
      const distinct = (some) => repeats ? some : some.map((text) => `${serial++}:${text}`);
      const before = distinct(lines);
      const after = [...before];
      for (const [at, count, added] of edits) after.splice(at % (after.length + 1), count, ...distinct(added));
      return [before.join(""), after.join("")];
    });
}

const EDGES = [
  ["", "a\n"],
  ["a\n", ""],
  ["a\nb", "a\nc"],
  ["a\nb", "a\nb\n"],
  ["a\nb\n", "a\nb"],
  ["a\nb\nz", "c\nb\nz"],
  ["a\r\nb\r\n", "a\nb\n"],
  ["a\rb\rc\r", "a\nx\nc\n"],
  ["a b\n c\nd \ne\n", "a \t b\nc\nd\nE\n"],
  ["a\n  ", "a\n\n"],
  ["a b\r\n", "ab\n\n"],
  ["é\n", "ü\n"],
];

const sample = (arbitrary, numRuns) =>
  fc.sample(arbitrary, { seed: 1, numRuns }).filter(([before, after]) => before !== after);

liveTest("diffs read as those of p4, with every flag", ["p4d", "p4"], async () => {
  const pairs = [...EDGES, ...sample(editedFile(false), 60)];
  await using real = await realDiffs(pairs);
  for (
    const flags of ["", "n", "s", "c", "c0", "c1", "u", "u0", "u12", "l", "b", "w", "ub", "cw", "ul", "sw", "nb", "wb"]
  ) {
    assert.deepEqual(await ourDiffs(pairs, flags), await real.diff(flags), `-d${flags}`);
  }
});

liveTest("of equally short diffs, the one of p4 is chosen", ["p4d", "p4"], async () => {
  const noise = fc.array(fc.constantFrom("a\n", "b\n", "c\n"), { maxLength: 40, size: "max" }).map((all) =>
    all.join("")
  );
  const pairs = [...sample(editedFile(true), 300), ...sample(fc.tuple(noise, noise), 300)];
  await using real = await realDiffs(pairs);
  assert.deepEqual(await ourDiffs(pairs, ""), await real.diff(""));
});

liveTest("on big files that are far apart, the search gives up where that of p4 does", ["p4d", "p4"], async () => {
  const lines = Array.from({ length: 60_000 }, (_, i) => i % 7 ? `line ${i}\n` : "\n");
  const edited = [lines.filter((_, i) => i % 50 > 0), [...lines.slice(900), ...lines.slice(0, 900)]];
  const pairs = edited.map((after) => [lines.join(""), after.join("")]);
  await using real = await realDiffs(pairs);
  const expected = await real.diff("");
  assert.deepEqual((await ourDiffs(pairs, "")).map((diff, i) => diff === expected[i]), [true, true]);
});
