import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { builtinDefinition } from "../../src/forms/builtin.ts";
import { parseDefinition } from "../../src/forms/definition.ts";
import { definitionOf, refuses } from "./support.ts";

Deno.test("a specdef gives each field's kind, and unknown attributes are passed over", () => {
  const { fields } = parseDefinition(
    "A;code:NNN;rq;;B;words:2;;C;type:wlist;fmt:C;z;open:isolate;;D;type:bulk;fmt:L:len:1;opt:default;new:1;",
  );
  assert.deepEqual(fields, [
    { name: "A", kind: "word", alwaysShown: false, keepsComments: false },
    { name: "B", kind: "line", alwaysShown: false, keepsComments: false },
    { name: "C", kind: "list", alwaysShown: true, keepsComments: true },
    { name: "D", kind: "text", alwaysShown: true, keepsComments: false },
  ]);
});

Deno.test("a specdef that makes no sense is refused", () => {
  refuses(() => parseDefinition(""), /no fields/);
  refuses(() => parseDefinition("A;type:constructor;;"), /"A" has the unknown type "constructor"/);
  refuses(() => parseDefinition("A:\nB;;"), /cannot be the name/);
  refuses(() => parseDefinition("A;;a;;"), /same name/);
});

Deno.test("definitions are cached, but not without bound", () => {
  const first = parseDefinition("Cached;;");
  assert.equal(parseDefinition("Cached;;"), first);
  for (let i = 0; i < 100; i++) parseDefinition(`Field${i};;`);
  assert.notEqual(parseDefinition("Cached;;"), first);
});

Deno.test("only real types have a built-in definition", () => {
  for (const type of ["recipe", "", "constructor", "__proto__"]) assert.equal(builtinDefinition(type), undefined);
});

Deno.test("each spec type declares exactly the fields of its built-in definition", () => {
  const source = readFileSync(new URL("../../src/forms/spec-types.ts", import.meta.url), "utf8");
  const membersOf = (name: string) =>
    [...source.split(`interface ${name} `)[1].split("\n}")[0].matchAll(/^ {2}"?([\w-]+)"?\??: (.+);$/gm)]
      .map(([, member, type]) => [member, type]);
  const types = membersOf("SpecTypes");
  assert.ok(types.some(([type]) => type === "client"));
  for (const [type, name] of types) {
    const fields = definitionOf(type).fields.map(({ name, kind }) => [name, kind === "list" ? "string[]" : "string"]);
    assert.deepEqual(membersOf(name), fields, type);
  }
});
