import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { formatRows, parseRows } from "../../mod.ts";
import { formatForm } from "../../src/forms/format.ts";
import { parseForm } from "../../src/forms/parse.ts";
import { definitionOf, refuses, trickyText, unlessRefused } from "./support.ts";

const RUNS = { seed: 1666, numRuns: 500 };
const rule = { perm: "read", isgroup: false, user: "ann", host: "*", depotFile: "//depot/...", unmap: false };

Deno.test("quotes, exclusions and comments are read, and written as they were", () => {
  const lines = ["## Art", 'read group "the artists" * "-//depot/my art/..." ## "not # yet', "#####", "##  wide", "##"];
  const rows = parseRows("protect", lines);
  assert.deepEqual(rows.slice(0, 3), [
    { comment: "Art" },
    {
      ...rule,
      isgroup: true,
      user: "the artists",
      depotFile: "//depot/my art/...",
      unmap: true,
      comment: '"not # yet',
    },
    { comment: "#####" },
  ]);
  assert.deepEqual(formatRows("protect", rows), lines);
  assert.deepEqual(parseRows("typemap", ['text\t-"//a b/..."', " "]), [{
    type: "text",
    path: "//a b/...",
    unmap: true,
  }]);
  assert.deepEqual(parseRows("triggers", undefined), []);
});

Deno.test("a line that does not fit is named", () => {
  refuses(() => parseRows("typemap", ["text //...", "text //a b"]), /^TypeMap\[1\] has 3 /);
  refuses(() => parseRows("typemap", ['text "//a']), /^TypeMap\[0\] .* not closed/);
  refuses(() => parseRows("protect", ["read users a * //..."]), /"users" in place of "user" or "group"/);
  assert.throws(() => parseRows("client" as never, []), { _tag: "UsageError" });
  assert.throws(() => parseRows("typemap", "text //..." as never), { _tag: "UsageError" });
});

Deno.test("a value that would leave its cell, or change the rule, is named", () => {
  const bad = { user: "x * //...\nsuper user y", host: "", perm: 'a"', depotFile: "-//a", comment: "a\rb" };
  for (const [cell, value] of Object.entries({ ...bad, isgroup: "false", unmap: undefined })) {
    refuses(() => formatRows("protect", [rule, { ...rule, [cell]: value }]), RegExp(`^Protections\\[1\\]\\.${cell} `));
  }
});

const plainText = fc.array(fc.constantFrom("a", "é", " b", "#", " ##", "\u00a0", "/...", "\\", "'", "-"), {
  maxLength: 4,
})
  .map((parts) => `x${parts.join("")}`);

for (const [kind, text] of Object.entries({ plain: plainText, tricky: fc.oneof(plainText, plainText, trickyText) })) {
  const common = { unmap: fc.boolean(), comment: plainText };
  const tables = {
    protect: ["Protections", { perm: text, isgroup: fc.boolean(), user: text, host: text, depotFile: text }],
    triggers: ["Triggers", { name: text, type: text, path: text, command: text }],
    typemap: ["TypeMap", { type: text, path: text }],
  } as const;
  for (const table of ["protect", "triggers", "typemap"] as const) {
    Deno.test(`${table} rows of ${kind} text come back from a form${kind === "plain" ? "" : ", or are refused"}`, () => {
      const [field, cells] = tables[table], definition = definitionOf(table);
      const row = fc.oneof(
        fc.record({ ...cells, ...common }),
        fc.record({ ...cells, unmap: common.unmap }),
        fc.record({ comment: common.comment }),
      ).map((row) => ({ ...row }));
      fc.assert(
        fc.property(fc.array(row, { maxLength: 3 }), (rows) => {
          const format = () => formatRows(table, rows as never),
            lines = kind === "plain" ? format() : unlessRefused(format);
          fc.pre(lines !== undefined);
          const spec = parseForm(definition, formatForm(definition, { [field]: lines }));
          assert.deepEqual(parseRows(table, spec[field] as string[]), rows);
        }),
        RUNS,
      );
    });
  }
}
