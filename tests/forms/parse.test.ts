import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { parseDefinition } from "../../src/forms/definition.ts";
import { formatForm } from "../../src/forms/format.ts";
import { parseForm } from "../../src/forms/parse.ts";
import { definitionOf, refuses } from "./support.ts";

const parse = (text: string, type = "client") => parseForm(definitionOf(type), text);

const FORM = "# A workspace.\n#\n\nClient:\tmine\n\nDescription:\n\tOne # two\n\t\n\t  Root: three\n\n" +
  'Root:\t/my root\n\nView:\n\t//depot/... //mine/...\n\t"-//depot/a b/..." "//mine/a b/..."\n';
const SPEC = {
  Client: "mine",
  Description: "One # two\n\n  Root: three\n",
  Root: "/my root",
  View: ["//depot/... //mine/...", '"-//depot/a b/..." "//mine/a b/..."'],
};

Deno.test("a form becomes plain data, and its comment survives formatting", () => {
  const spec = parse(FORM);
  assert.equal(spec.comment, "# A workspace.\n#\n");
  assert.deepEqual(spec, SPEC);
  assert.deepEqual(structuredClone(spec), SPEC);
  assert.equal(formatForm(definitionOf("client"), spec), FORM);
});

Deno.test("a form reads the same however an editor saved it", () => {
  const variants = {
    "byte-order mark": `\uFEFF${FORM}`,
    "byte-order mark as Latin-1": Buffer.from(`\uFEFF${FORM}`).toString("latin1"),
    "CRLF": FORM.replaceAll("\n", "\r\n"),
    "CR": FORM.replaceAll("\n", "\r"),
    "spaces for tabs": FORM.replaceAll("\t", " "),
    "no last line feed": FORM.trimEnd(),
    "blank lines around": `\n \n${FORM}\n\t\n `,
    "stray spaces": FORM.replace("Client:\tmine", " Client : mine  ").replace("View:", "View: \t"),
    "names in lower case": FORM.replace("Client:", "client:"),
  };
  for (const [name, text] of Object.entries(variants)) assert.deepEqual(parse(text), SPEC, name);
});

Deno.test("a text loses one character of its indent, and other values all of it", () => {
  const Description = "   One # two\n\n     Root: three\n";
  assert.deepEqual(parse(FORM.replaceAll("\t", "    ")), { ...SPEC, Description });
});

Deno.test("a value may stand on the line of its name or below it", () => {
  assert.deepEqual(parse("Client:\n\tmine\nDescription: one\n\ttwo\nView: a b\nHost:\nView:\n\tc d"), {
    Client: "mine",
    Description: "one\ntwo\n",
    View: ["a b", "c d"],
  });
  assert.deepEqual(parse("Description:\n\nView:\n"), { Description: "" });
});

Deno.test("# starts a remark outside quotes, and ## a comment that a list keeps", () => {
  assert.deepEqual(parse('Revision: "#head" # why\nOwner: a ## b\n', "label"), { Revision: '"#head"', Owner: "a" });
  assert.deepEqual(parse("Files:\n\t//depot/a\t# edit\n\t# none\n", "change"), { Files: ["//depot/a"] });
  assert.deepEqual(parse('Paths:\n\t## First\n\tshare ...\t## a "quote\n## Last\n', "stream"), {
    Paths: ["## First", 'share ... ## a "quote', "## Last"],
  });
});

Deno.test("a mistake is reported with its line and its cause", () => {
  refuses(() => parse("Client: a\n\nColour: red\n"), /Line 3 .* no field "Colour"/);
  refuses(() => parse("Client: a\nClient: b\n"), /Line 2 .* "Client" already has a value/);
  refuses(() => parse("View:\n//depot/... //a/...\n"), /Line 2 .* indented with a tab/);
  refuses(() => parse('Root: "/a\nHost: b"\n'), /Line 1 .* quote in the field "Root" is not closed/);
  refuses(() => parse("View:\n\u00A0a b\n"), /Line 2 .* U\+00A0/);
  refuses(() => parse("AltRoots:\n\t/a\n Host: b\n"), /Line 3 .* "Host" must start its line/);
  refuses(() => parse("Description:\n\ta\n\n Root: /b\n"), /Line 4 .* "Root" must start its line/);
  refuses(() => parse(Buffer.from(`\uFEFF${FORM}`, "utf16le").toString()), /Line 1 .* UTF-16/);
  refuses(() => parse(Buffer.from(FORM) as never), /must be a string/);
});

Deno.test("fields named like the members of an object stay data", () => {
  const definition = parseDefinition("__proto__;type:wlist;;constructor;;comment;;toString;;");
  const spec = parseForm(definition, "# Note\n__proto__:\n\ta\n\tb\nconstructor: c\ncomment: d\n");
  assert.equal(Object.getPrototypeOf(spec), Object.prototype);
  assert.deepEqual(Object.entries(spec), [["__proto__", ["a", "b"]], ["constructor", "c"], ["comment", "d"]]);
  assert.equal(formatForm(definition, spec), "__proto__:\n\ta\n\tb\n\nconstructor:\tc\n\ncomment:\td\n");
});

Deno.test("forms with very long runs of one thing are read and written", () => {
  const count = 100_000, spaces = " ".repeat(count);
  const spec = {
    Description: `${spaces}a${spaces}\n${"\n".repeat(count)}b\n`,
    Root: `a${spaces}${'""'.repeat(count)}`,
    AltRoots: [`"${"a \n\t".repeat(count)}"`, "#".repeat(count)],
    View: Array(count).fill("a b"),
  };
  assert.deepEqual(parse(formatForm(definitionOf("client"), spec)), spec);
  assert.equal(parse("View: a b\n".repeat(count)).View?.length, count);
});
