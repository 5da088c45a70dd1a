import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { concat, decodeUtf8, encodeUtf8 } from "../../src/wire/bytes.ts";
import { expandFormat, messageFromFields, unpackMessage } from "../../src/wire/server-message.ts";

const SEEDED = { seed: 1666, numRuns: 500 };
const fields = (object) => new Map(Object.entries(object));
const code = (severity, generic, msgid) => String(severity * 2 ** 28 + generic * 2 ** 16 + msgid);

for (
  const [format, values, text] of [
    ["%depotFile%%workRev% - opened", { depotFile: "//depot/a", workRev: "#1" }, "//depot/a#1 - opened"],
    ["a %missing% b", {}, "a  b"],
    ["100%% done", {}, "100% done"],
    ["Use %'p4 help'%.", {}, "Use p4 help."],
    ["[%argc% - no|No] file(s) to reconcile.", { argc: "a" }, "a - no file(s) to reconcile."],
    ["[%argc% - no|No] file(s) to reconcile.", { argc: "" }, "No file(s) to reconcile."],
    ["Change[ by %user%].", { user: "ada" }, "Change by ada."],
    ["Change[ by %user%].", {}, "Change."],
    ["%a%", { a: "%b% [c|d]", b: "no" }, "%b% [c|d]"],
    ["usage: sync [ -f ]", {}, "usage: sync [ -f ]"],
    ["%a% is 50% full", { a: "disk" }, "disk is 50% full"],
    ["x [%a% never closed", { a: "1" }, "x [%a% never closed"],
  ]
) {
  Deno.test(`the format "${format}" gives "${text}"`, () => assert.equal(expandFormat(format, fields(values)), text));
}

Deno.test("a value is never read as a format", () => {
  const text = fc.string({ unit: fc.constantFrom(..."%[]|'ab$&") });
  fc.assert(fc.property(text, (a) => assert.equal(expandFormat("<%a%>", fields({ a, b: "!" })), `<${a}>`)), SEEDED);
});

Deno.test("without values, a format never grows", () => {
  const format = fc.string({ unit: fc.constantFrom(..."%[]|'a "), maxLength: 30 });
  fc.assert(fc.property(format, (text) => expandFormat(text, new Map()).length <= text.length), SEEDED);
});

Deno.test("a format that expands without bound is refused", () => {
  const values = fields({ a: "x".repeat(1 << 20) });
  assert.throws(() => expandFormat("%a%".repeat(1000), values), { _tag: "ProtocolError", message: /size limit/ });
});

Deno.test("a code holds the severity, the generic class and the id", () => {
  const message = messageFromFields(
    fields({ code0: "554769067", fmt0: "[%argc% - no|No] files.", argc: "", func: "f" }),
  );
  assert.deepEqual(message, {
    severity: 2,
    generic: 17,
    msgid: 6827,
    text: "No files.",
    dict: { argc: "" },
    fmt: "[%argc% - no|No] files.",
  });
});

Deno.test("later parts come first, and the worst part sets the severity", () => {
  const parts = { code0: code(3, 6, 1), fmt0: "cause", code1: code(1, 0, 2), fmt1: "context" };
  assert.deepEqual(messageFromFields(fields(parts)), {
    severity: 3,
    generic: 6,
    msgid: 1,
    text: "context\ncause",
    fmt: "cause",
    dict: {},
  });
});

Deno.test("a value named __proto__ stays data", () => {
  const { text, dict } = messageFromFields(new Map([["code0", "1"], ["fmt0", "%__proto__%"], ["__proto__", "x"]]));
  assert.deepEqual([text, Object.entries(dict)], ["x", [["__proto__", "x"]]]);
});

Deno.test("a packed message is read", () => {
  const number = (value) => new Uint8Array(Uint32Array.of(value).buffer);
  const string = (text) => concat([number(encodeUtf8(text).length), encodeUtf8(text)]);
  const head = [number(1), number(0), number(1), number(code(1, 0, 7)), string("(%type%)"), Uint8Array.of(0)];
  const message = unpackMessage(concat([...head, string("type"), string("tëxt")]), decodeUtf8);
  assert.deepEqual(message, {
    severity: 1,
    generic: 0,
    msgid: 7,
    text: "(tëxt)",
    dict: { type: "tëxt" },
    fmt: "(%type%)",
  });
});

Deno.test("any bytes unpack to a text no longer than a multiple of them", () => {
  const bytes = fc.array(fc.oneof(fc.nat(3), fc.nat(255)), { maxLength: 60 }).map((list) => Uint8Array.from(list));
  fc.assert(fc.property(bytes, (all) => unpackMessage(all, decodeUtf8).text.length <= 20 * (all.length + 1)), SEEDED);
});
