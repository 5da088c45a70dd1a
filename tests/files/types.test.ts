import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { findCharset } from "../../src/text/charsets.ts";
import { detectType } from "../../src/files/detect-type.ts";
import { isTextual, parseFileType } from "../../src/files/file-type.ts";
import { fromHex, utf16 } from "./content-support.ts";

const detect = (content, charset = "none", executable = false) =>
  detectType(Buffer.from(content), { executable, charset: findCharset(charset) });

Deno.test("a type code gives the kind, the executable bit, line ends and compression", () => {
  const describe = (code) => Object.values(parseFileType(code)).join(" ");
  assert.equal(describe(undefined), "text false local false");
  assert.equal(describe("23"), "text true crlf false");
  assert.equal(describe("101"), "binary false local true");
  assert.equal(describe("A4"), "unicode true share false");
  assert.equal(describe("B3"), "text true lf false");
  assert.equal(describe("K2"), "utf8 false cr false");
  assert.equal(describe("Q"), "utf16 true local false");
  assert.equal(describe("Z"), "binary false local false");
  assert.equal(describe("binary+F"), "binary false local false");
  assert.deepEqual([..."01458DKO"].filter((code) => isTextual(parseFileType(code))), [..."08KO"]);
});

Deno.test("content decides the type", () => {
  const samples = ["", "plain\n", "a\0b", "%PDF-1.4\n", fromHex("1f8b080000"), "\ufeffmarked", utf16("\ufeffa b")];
  assert.deepEqual(samples.map((content) => detect(content)), [
    "empty",
    "text",
    "binary",
    "binary",
    "ubinary",
    "utf8",
    "utf16",
  ]);
  assert.deepEqual(samples.map((content) => detect(content, "none", true)), [
    "empty",
    "xtext",
    "xbinary",
    "xbinary",
    "xbinary",
    "xutf8",
    "xutf16",
  ]);
});

Deno.test("text beyond ASCII is unicode only where the charset can read it", () => {
  const types = (content) => ["none", "utf8", "winansi", "shiftjis"].map((charset) => detect(content, charset));
  assert.deepEqual(types("é\n"), ["text", "unicode", "unicode", "unicode"]);
  assert.deepEqual(types(fromHex("e90a")), ["text", "text", "unicode", "text"]);
  assert.deepEqual(types(fromHex("81400a")), ["text", "text", "text", "unicode"]);
});
