import assert from "node:assert/strict";
import { RecordBuilder } from "../../src/wire/records.ts";
import { submit } from "../support/calls.ts";
import { sessionTest } from "../support/session.ts";

Deno.test("a name that only looks indexed stays a field", () => {
  const names = [
    "sha256",
    "attrProp-20250101",
    "agent007",
    "attrDigest-b1",
    "openattrStorage-0",
    "attr-a1,2",
    "12",
    "a,1",
  ];
  const builder = new RecordBuilder(names.length);
  for (const name of [...names, "rev0", "rev2", "how0,1"]) builder.add(name, "x");
  const lists = { rev: ["x", null, "x"], how: [[null, "x"]] };
  assert.deepEqual(builder.record, { ...Object.fromEntries(names.map((name) => [name, "x"])), ...lists });
});

sessionTest("attributes and the right side of diff2 are no lists", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "right/a": "a\n" });
  for (const name of ["b1", "build20250101"]) await p4.runAttribute("-f", "-n", name, "-v", "ok", "right/a");
  const [file] = await p4.runFstat("-Oad", "right/a");
  assert.deepEqual(Object.keys(file).filter((name) => /^attr/.test(name)), [
    "attrDigest-b1",
    "attrDigest-build20250101",
  ]);
  assert.deepEqual(await p4.runDiff2("//depot/left/...", "//depot/right/..."), [
    { status: "right only", depotFile2: "//depot/right/a", rev2: "1", type2: "text" },
  ]);
});
