import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";
import { isEncoding, loadEncoding, UTF8 } from "../../src/text/encodings.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

Deno.test("encodings give the bytes that Python's give", async () => {
  const samples = [
    ["UTF-8", "\ufeffé", "efbbbfc3a9"],
    ["ascii", "a", "61"],
    ["latin1", "\x80é", "80e9"],
    ["ISO-8859-15", "€", "a4"],
    ["cp1252", "€", "80"],
    ["windows-1251", "Ж", "c6"],
    ["koi8_r", "Ж", "f6"],
    ["cp437", "é", "82"],
    ["mac_roman", "€", "db"],
    ["shift_jis", "日ｱ", "93fab1"],
    ["cp932", "ⅰ", "fa40"],
    ["euc_jp", "日丂", "c6fc8fb0a1"],
    ["euc_kr", "한", "c7d1"],
    ["gbk", "中", "d6d0"],
    ["big5", "十•", "a451a145"],
    ["csShiftJIS", "〜", "8160"],
    ["ms932", "～", "8160"],
    ["gb18030", "€\x80\uffff😀\u{10ffff}", "a2e3813081308431a4399439fc36e3329a35"],
    ["big5-hkscs", "Ê\u0304Ê𧉧", "886288668745"],
    ["ISO_8859-1:1987", "é", "e9"],
    ["iso-ir-144", "Ж", "b6"],
    ["cp720", "ع", "e3"],
    ["hp_roman8", "é", "c5"],
    ["kz1048", "Қ", "8d"],
    ["ptcp154", "Қ", "8d"],
    ["mac_cyrillic", "€", "ff"],
    ["mac_latin2", "Ł", "fc"],
  ];
  for (const [name, text, bytes] of samples) {
    const codec = await loadEncoding(name);
    assert.equal(hex(codec.encode(text)), bytes, name);
    assert.equal(codec.decode(Buffer.from(bytes, "hex")), text, name);
  }
});

Deno.test("every name that is known loads, and extends ASCII", async () => {
  const numbered = Array.from({ length: 1300 }, (_, n) => [`cp${n}`, `iso8859_${n}`, `latin${n}`]).flat();
  const names = [
    ...numbered.filter(isEncoding),
    "koi8_u",
    "koi8_t",
    "tis_620",
    "cyrillic",
    "greek",
    "hebrew",
    "arabic",
    "thai",
  ];
  assert.ok(names.length > 60);
  for (const name of names) {
    const codec = await loadEncoding(name);
    const high = codec.decode(Uint8Array.from({ length: 128 }, (_, i) => 128 + i)).replace(/\p{Surrogate}/gu, "");
    assert.ok([...high].every((character) => character > "\x7f"), name);
    assert.equal(codec.decode(codec.encode(`a%\\~${high}`)), `a%\\~${high}`, name);
  }
});

Deno.test("utf-8-sig drops a byte order mark, and writes none", async () => {
  const codec = await loadEncoding("utf-8-sig"), marked = Buffer.from("efbbbf61", "hex");
  assert.deepEqual([codec.decode(marked), codec.createDecoder()(marked, true), hex(codec.encode("a"))], [
    "a",
    "a",
    "61",
  ]);
});

Deno.test("unknown encodings, and those that do not extend ASCII, are refused", async () => {
  for (const name of ["klingon", "", "raw", "utf-16", "cp037", "constructor"]) assert.equal(isEncoding(name), false);
  await assert.rejects(loadEncoding("klingon"), { _tag: "UsageError", message: /"klingon"/ });
});

Deno.test("decoding is lenient and encoding is strict", async () => {
  const codec = await loadEncoding("shift_jis");
  assert.equal(codec.decode(Uint8Array.of(0x93, 0x0a, 0x93)), "\udc93\n\udc93");
  assert.equal((await loadEncoding("gb18030")).decode(Buffer.from("90300a61", "hex")), "\udc900\na");
  assert.equal((await loadEncoding("ascii")).decode(Uint8Array.of(0xe9)), "\udce9");
  assert.throws(() => codec.encode("a😀"), { _tag: "UsageError", message: /shift_jis has no character U\+1F600/ });
});

Deno.test("a stream decodes like the whole, wherever it is cut", async () => {
  const codecs = [
    UTF8,
    ...await Promise.all(["cp1252", "shift_jis", "euc_jp", "gbk", "gb18030", "big5hkscs"].map(loadEncoding)),
  ];
  fc.assert(
    fc.property(fc.constantFrom(...codecs), fc.array(fc.uint8Array({ maxLength: 4 })), (codec, chunks) => {
      const whole = codec.decode(Buffer.concat(chunks));
      const decode = codec.createDecoder();
      const pieces = chunks.map((chunk) => {
        const borrowed = Buffer.from(chunk);
        const text = decode(borrowed, false);
        borrowed.fill(0);
        return text;
      });
      assert.equal(pieces.join("") + decode(new Uint8Array(), true), whole);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("any bytes come back from any encoding", async () => {
  const names = ["utf8", "ascii", "cp1252", "cp864", "shift_jis", "cp932", "euc_jp", "gbk", "gb18030", "big5hkscs"];
  const pairs = Uint8Array.from({ length: 0x18000 }, (_, i) => [0x80 + (i / 3 >> 8), i / 3, 0x0a][i % 3]);
  for (const name of names) {
    const { decode, decodeExactly = decode, encode } = await loadEncoding(name);
    const comesBack = (bytes: Uint8Array) => hex(encode(decodeExactly(bytes))) === hex(bytes);
    assert.ok(comesBack(pairs), name);
    fc.assert(fc.property(fc.uint8Array({ maxLength: 40 }), comesBack), { seed: 1 });
  }
});

Deno.test("UTF-8 keeps what only looks like a character, and reads what is one", () => {
  const bytes = Buffer.from("c080" + "eda080" + "f4908080" + "e08080" + "efbfbd" + "f0908280" + "c3a9" + "e282", "hex");
  const text = "\udcc0\udc80\udced\udca0\udc80\udcf4\udc90\udc80\udc80\udce0\udc80\udc80\ufffd\u{10080}é\udce2\udc82";
  assert.deepEqual([UTF8.decode(bytes), hex(UTF8.encode(text))], [text, hex(bytes)]);
});

Deno.test("the second code of a character reads as it in text, and stays bytes in a name", async () => {
  const codec = await loadEncoding("cp932"), bytes = Buffer.from("879093fa", "hex");
  assert.deepEqual([codec.decode(bytes), hex(codec.encode(codec.decodeExactly!(bytes)))], ["≒日", "879093fa"]);
});
