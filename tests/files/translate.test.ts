import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "npm:fast-check@4";
import { gunzipFilter, toServer, toWorkspace } from "../../src/files/translate.ts";
import { filtered, formatOf, fromHex, hex, utf16 } from "./content-support.ts";

const SEEDED = { seed: 1, numRuns: 400 };
const sizes = fc.array(fc.integer({ min: 1, max: 7 }), { minLength: 1 });
const formats = fc.tuple(
  fc.constantFrom("text", "binary", "unicode", "unicode", "unicode", "utf8", "utf16"),
  fc.record({
    charset: fc.constantFrom(
      "utf8",
      "utf8-bom",
      "utf16be",
      "utf16",
      "utf32",
      "utf32be-bom",
      "shiftjis",
      "eucjp",
      "cp936",
    ),
    lineEnd: fc.constantFrom("local", "lf", "cr", "crlf", "share"),
    gzipped: fc.boolean(),
    utf8Bom: fc.boolean(),
    windows: fc.boolean(),
  }),
).map(([kind, options]) => formatOf(kind, options));
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 30 });
const outcome = (promise) => promise.then(hex, (error) => `${error._tag}: ${error.message}`);
const written = (kind, options, input) => filtered(toWorkspace(formatOf(kind, options)), input);
const read = (kind, options, input) => filtered(toServer(formatOf(kind, options)), input);

Deno.test("where chunks are cut changes neither the bytes nor the error", async () => {
  const tricky = textOf("a", "\r", "\n", "é", "日", "😀", "\ufeff");
  const content = fc.oneof(tricky.map((text) => Buffer.from(text)), tricky.map(utf16), fc.uint8Array());
  await fc.assert(
    fc.asyncProperty(formats, content, sizes, async (format, bytes, cuts) => {
      const sent = format.type.gzipped ? gzipSync(bytes) : bytes;
      for (const [create, input] of [[toWorkspace, sent], [toServer, bytes]]) {
        assert.equal(
          await outcome(filtered(create(format), input, cuts)),
          await outcome(filtered(create(format), input)),
        );
      }
    }),
    SEEDED,
  );
});

Deno.test("text comes back from the workspace as the server sent it", async () => {
  await fc.assert(
    fc.asyncProperty(formats, textOf("a", "\n", "日", "語", "Ж"), sizes, async (format, text, cuts) => {
      const { gzipped } = format.type;
      const local = await filtered(toWorkspace(format), gzipped ? gzipSync(text) : text, cuts);
      const back = await filtered(toServer(format), local, cuts);
      assert.equal(String(gzipped ? gunzipSync(back) : back), text);
    }),
    SEEDED,
  );
});

Deno.test("content that passes unchanged has no filter", () => {
  const plain = [formatOf("text"), formatOf("unicode"), formatOf("text", { lineEnd: "lf", windows: true })];
  for (
    const format of [
      ...plain,
      ...["binary", "apple", "symlink"].map((kind) => formatOf(kind, { lineEnd: "crlf" })),
    ]
  ) {
    assert.equal(toWorkspace(format), undefined);
    assert.equal(toServer(format), undefined);
  }
});

Deno.test("each line-ending mode writes and reads its own way", async () => {
  const mixed = "a\r\nb\nc\r";
  const expected = {
    cr: ["a\r\rb\rc\r", "a\n\nb\nc\n"],
    crlf: ["a\r\r\nb\r\nc\r", "a\nb\nc\r"],
    share: [mixed, "a\nb\nc\n"],
    local: ["a\r\r\nb\r\nc\r", "a\nb\nc\r"],
  };
  for (const [lineEnd, both] of Object.entries(expected)) {
    const options = { lineEnd, windows: true };
    assert.deepEqual([await written("text", options, mixed), await read("text", options, mixed)].map(String), both);
  }
});

Deno.test("the utf8 type gains one mark if wanted, and always loses it", async () => {
  for (const text of ["é", "\ufeffé"]) {
    assert.equal(hex(await written("utf8", { utf8Bom: true }, text)), "efbbbfc3a9");
    assert.equal(hex(await written("utf8", { utf8Bom: false }, text)), "c3a9");
    assert.equal(hex(await read("utf8", { utf8Bom: false }, text)), "c3a9");
  }
  assert.equal(hex(await written("utf8", { utf8Bom: true }, "")), "");
  assert.equal(hex(await read("utf8", {}, "\ufeff")), "");
});

Deno.test("the utf16 type is written little-endian, and read in the order of its mark", async () => {
  assert.equal(hex(await written("utf16", { lineEnd: "crlf" }, "😀\n")), "fffe3dd800de0d000a00");
  assert.equal(String(await read("utf16", { lineEnd: "crlf" }, fromHex("feff d83dde00 000d 000a"))), "😀\n");
});

Deno.test("what cannot be translated is named, with its line", async () => {
  const fails = (promise, message) => assert.rejects(promise, { _tag: "FileError", message });
  await fails(
    written("unicode", { charset: "iso8859-1" }, "a\nb\n日"),
    /line 3: iso8859-1 has no character U\+65E5 "日"/,
  );
  await fails(read("unicode", { charset: "winansi" }, fromHex("0a81")), /line 2: no winansi character .* 0x81/);
  await fails(read("utf8", { utf8Bom: false }, fromHex("ff")), /line 1: no utf8 character/);
  await fails(read("utf16", {}, fromHex("610061")), /ends inside a utf16 character/);
  await fails(read("unicode", { charset: "shiftjis" }, fromHex("6182")), /ends inside a shiftjis character/);
});

Deno.test("a gzip bomb comes out in small pieces", async () => {
  const size = 16 << 20;
  const filter = await toWorkspace(formatOf("binary", { gzipped: true }));
  const lengths = Array.from(filter.push(gzipSync(Buffer.alloc(size))), (piece) => piece.length);
  assert.ok(Math.max(...lengths) <= 64 * 1024);
  assert.equal(lengths.reduce((sum, length) => sum + length), size);
  assert.deepEqual([...filter.end()], []);
});

Deno.test("gzip is checked to its last byte", async () => {
  const whole = gzipSync("content");
  const corrupt = { _tag: "FileError", message: /compressed content is corrupt/ };
  await assert.rejects(filtered(gunzipFilter(), whole.subarray(0, -1)), corrupt);
  await assert.rejects(filtered(gunzipFilter(), Buffer.concat([whole.subarray(0, -8), Buffer.alloc(8)])), corrupt);
  await assert.rejects(filtered(gunzipFilter(), "not gzip"), corrupt);
  assert.equal(String(await filtered(gunzipFilter(), Buffer.concat([whole, whole]))), "contentcontent");
  assert.equal(String(await filtered(gunzipFilter(), "")), "");
});

Deno.test("big content that does not compress survives gzip", async () => {
  let state = 1;
  const noise = Buffer.alloc(300_000).map(() => (state = Math.imul(state, 1664525) + 1013904223) >>> 24);
  const packed = await read("binary", { gzipped: true }, noise);
  assert.ok(gunzipSync(packed).equals(noise));
  assert.ok((await filtered(gunzipFilter(), packed, [4096, 70_000])).equals(noise));
});
