import assert from "node:assert/strict";
import { createCodeReader } from "../../src/text/assigned-codes.ts";
import { loadCharsetPage } from "../../src/text/charset-pages.ts";
import { charsetById, findCharset, localeCharset } from "../../src/text/charsets.ts";
import { pointOf } from "../../src/text/unicode-forms.ts";

Deno.test("charsets have the ids of the wire", () => {
  const ids = { none: 0, utf8: 1, shiftjis: 4, utf16: 17, "utf8-bom": 18, cp949: 27, "iso8859-2": 37 };
  for (const [name, id] of Object.entries(ids)) {
    assert.deepEqual([findCharset(name), charsetById(id)], [{ name, id }, { name, id }]);
  }
  for (const name of ["auto", "UTF8", "", "constructor"]) assert.equal(findCharset(name), undefined);
  assert.equal(charsetById(38), undefined);
});

Deno.test("a locale's codeset picks the charset", () => {
  const locales = [
    undefined,
    "C",
    "en_US.UTF-8",
    "ja_JP.EUC-JP",
    "de_DE.ISO8859-15@euro",
    "zh_CN.GB18030",
    "tr_TR.ISO8859-9",
  ];
  assert.deepEqual(locales.map((locale) => localeCharset(locale).name), [
    "utf8",
    "utf8",
    "utf8",
    "eucjp",
    "iso8859-15",
    "cp936",
    "utf8",
  ]);
});

Deno.test("the list of assigned codes agrees with the tables", async () => {
  for (let id = 1; charsetById(id); id++) {
    const { name } = charsetById(id);
    if (name.startsWith("utf")) continue;
    const read = createCodeReader(name);
    const assigned = new Set();
    for (let pair = 0x8000; pair <= 0xffff; pair++) {
      assigned.add(read(Uint8Array.of(pair >> 8, pair), 0));
      if (name === "eucjp") assigned.add(read(Uint8Array.of(0x8f, pair >> 8, pair), 0));
    }
    const { toUnicode } = await loadCharsetPage(name);
    assert.deepEqual(
      [...assigned].filter((found) => found > 0).map(pointOf).sort(),
      [...toUnicode.keys()].sort(),
      name,
    );
  }
});
