import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { formatForm } from "../../src/forms/format.ts";
import { parseForm } from "../../src/forms/parse.ts";
import type { ClientSpec, SpecTypes } from "../../src/forms/spec-types.ts";
import { definitionOf, refuses, trickyText, unlessRefused, visible } from "./support.ts";

const client = definitionOf("client");
const format = (spec: Record<string, unknown>, type = "client") => formatForm(definitionOf(type), spec);

Deno.test("fields come in the definition's order, and a typed spec can be spread", () => {
  const spec: SpecTypes["client"] = {
    View: ["a b"],
    LineEnd: "unix",
    SubmitOptions: "revertunchanged",
    Options: "rmdir",
    Root: "/r",
    Client: "c",
  };
  const changed: ClientSpec = { ...spec, Description: "x", View: [...spec.View, "c d"] };
  assert.equal(
    format(changed),
    "Client:\tc\n\nDescription:\n\tx\n\nRoot:\t/r\n\nOptions:\trmdir\n\nSubmitOptions:\trevertunchanged\n\n" +
      "LineEnd:\tunix\n\nView:\n\ta b\n\tc d\n",
  );
});

Deno.test("numbers are values, a string is a list of one, and null leaves a field out", () => {
  assert.equal(
    format({ Group: "g", MaxResults: 10n, Timeout: 0, Description: null, Users: "ada", Other: undefined }, "group"),
    "Group:\tg\n\nMaxResults:\t10\n\nTimeout:\t0\n\nSubgroups:\n\nOwners:\n\nUsers:\n\tada\n",
  );
});

Deno.test("a field that the definition lacks is refused by name", () => {
  refuses(() => format({ description: "x" }), /no field "description"\. Did you mean "Description"\?/);
  refuses(() => format({ Colour: "red" }), /no field "Colour"\. Its fields are Client, Update/);
  refuses(() => format(JSON.parse('{"__proto__": "x"}')), /no field "__proto__"/);
  refuses(() => format({ baseParent: "none" }), /no field "baseParent"/);
});

Deno.test("a value of the wrong type is refused", () => {
  refuses(() => format({ Root: ["/a"] }), /Root .* not an array/);
  refuses(() => format({ Root: NaN }), /Root .* not NaN/);
  refuses(() => format({ Description: {} }), /Description .* not object/);
  refuses(() => format({ View: ["a b", null] }), /View\[1\] .* not null/);
  for (const spec of [null, "Client: a", [], new Map()]) refuses(() => format(spec as never), /plain object/);
});

Deno.test("a value that the server would read as something else is refused", () => {
  refuses(() => format({ Owner: "a\nHost: evil" }), /Owner .* line break/);
  refuses(() => format({ Root: '"a\nb"' }), /Root .* line break/);
  refuses(() => format({ Root: '/a"' }), /Root .* quote is not closed/);
  refuses(() => format({ Root: "/src/c#/app" }), /Root .* from "#" on/);
  refuses(() => format({ AltRoots: ["/a##b"] }), /AltRoots\[0\] .* from "#" on/);
  refuses(() => format({ View: ["a b\n\tc d"] }), /View\[0\] .* array item of its own/);
  refuses(() => format({ View: ['a b ## "x\nc d"'] }), /View\[0\] .* line break/);
  refuses(() => format({ View: ['a "b\n\tc\td"'] }), /View\[0\] .* line break/);
  refuses(() => format({ Description: "a\0b" }), /Description .* NUL/);
});

Deno.test("a refusal does not repeat the value", () => {
  refuses(() => format({ Password: 'secret"' }, "user"), /^(?!.*secret).*Password/);
});

Deno.test("a word with # gets quotes, except for a label's bare revision", () => {
  assert.equal(format({ Password: "#a1" }, "user"), 'Password:\t"#a1"\n');
  assert.equal(format({ Revision: "#head" }, "label"), "Revision:\t#head\n");
  assert.equal(format({ Revision: '"#head"' }, "label"), 'Revision:\t"#head"\n');
});

Deno.test("every line of a comment stays a comment", () => {
  assert.equal(format({ comment: "# a\nHost: b", Client: "c" }), "# a\n# Host: b\n\nClient:\tc\n");
});

Deno.test("any spec that the server could send survives formatting and parsing", () => {
  const word = fc.stringMatching(/^[\w/.:@é-]{1,8}$/);
  const line = fc.array(fc.oneof(word, word.map((text) => `"${text} #"`)), { minLength: 1, maxLength: 3 })
    .map((words) => words.join(" "));
  const item = fc.oneof(line, line.map((text) => `## ${text}`), line.map((text) => `${text} ## why`));
  const textLine = trickyText.map((text) => `${text.replaceAll("\n", "")}.\n`);
  const text = fc.array(fc.oneof(textLine, textLine.map((next) => `\n${next}`))).map((lines) => lines.join(""));
  const values = { word, line, text, list: fc.array(item, { minLength: 1, maxLength: 3 }) };
  for (const type of ["client", "change", "group", "license", "protect", "server", "stream"]) {
    const definition = definitionOf(type);
    const fields = Object.fromEntries(definition.fields.map(({ name, kind }) => [name, values[kind]]));
    const specs = fc.record(fields, { requiredKeys: [], noNullPrototype: true });
    fc.assert(
      fc.property(specs, (spec) => assert.deepEqual(parseForm(definition, formatForm(definition, spec)), spec)),
      { seed: 1, numRuns: 40 },
    );
  }
});

Deno.test("any value is either refused or stays whole and inside its field", () => {
  const names = fc.constantFrom("Owner", "Root", "AltRoots", "Description", "comment");
  let accepted = 0;
  fc.assert(
    fc.property(names, trickyText, (name, value) => {
      const others = { Client: "c", View: ['"a" "b"'] };
      const form = unlessRefused(() => formatForm(client, { ...others, [name]: value }));
      if (form === undefined) return;
      accepted++;
      const { [name]: read, ...rest } = parseForm(client, form);
      assert.deepEqual(rest, others);
      assert.ok(!Array.isArray(read) || read.length === 1);
      const added = name === "Owner" ? /"/g : name === "comment" ? /#/g : /^$/g;
      assert.equal(visible(read).replace(added, ""), visible(value).replace(added, ""));
    }),
    { seed: 1, numRuns: 4000 },
  );
  assert.ok(accepted > 2000);
});

Deno.test("any text is either refused or gives a spec that can be written again", () => {
  const lines = fc.tuple(fc.constantFrom("", "\t", " ", "View:", "Description:", "Root:"), trickyText);
  fc.assert(
    fc.property(fc.array(lines, { maxLength: 4 }), (parts) => {
      const spec = unlessRefused(() => parseForm(client, parts.map((part) => part.join("")).join("\n")));
      const form = spec && unlessRefused(() => formatForm(client, spec));
      if (form === undefined) return;
      assert.deepEqual(Object.keys(parseForm(client, form)).sort(), Object.keys(spec!).sort());
    }),
    { seed: 1, numRuns: 2000 },
  );
});
