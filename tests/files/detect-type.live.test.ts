import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { findCharset } from "../../src/text/charsets.ts";
import { detectType } from "../../src/files/detect-type.ts";
import { liveTest } from "../support/live.ts";
import { fromHex, realWorkspace, utf16 } from "./content-support.ts";

const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

const SAMPLES = Object.entries({
  empty: "",
  ascii: "plain\t\f\v\r\n",
  escape: "\x1b[0m\n",
  delete: "a\x7f",
  nul: "a\0b",
  pdf: "%PDF-1.4\n",
  gifText: "GIF is a format",
  gif: "GIF89a\x01\0",
  zip: "PK\x03\x04\x14\0",
  shortGzip: fromHex("1f8b08"),
  jpeg: fromHex("ffd8ffe000104a"),
  utf8: "café 日本語\n",
  utf8Cut: fromHex("6120e697"),
  marked: "\ufeffmarked\n",
  markedNul: "\ufeffa\0",
  markedBad: fromHex("efbbbf ff0a"),
  latin1: fromHex("636166e90a"),
  unassigned: fromHex("61 81 98 0a"),
  shiftJis: fromHex("93fa967b0a"),
  eucJp: fromHex("c6fccbdc0a"),
  lateNul: `${"a".repeat(65535)}\0`,
  tooLateNul: `${"a".repeat(65536)}\0`,
  utf16: utf16("\ufeffwide é\n"),
  utf16be: utf16("\ufeffwide é\n").swap16(),
  utf16Unmarked: utf16("wide é\n"),
  utf16Sparse: utf16(`\ufeff${"a".repeat(39)} `),
  utf16TooSparse: utf16(`\ufeff${"a".repeat(40)} `),
  utf16Broken: utf16("\ufeffa \ud800 b"),
  utf32: utf32("\ufeffwide é\n"),
  utf32be: utf32("\ufeffwide é\n").swap32(),
  utf32Unmarked: utf32("wide é\n"),
  utf32Dense: utf32("\ufeffwide"),
  utf32beDense: utf32("\ufeffwide").swap32(),
});

const CHARSETS = [
  "none",
  "utf8",
  "utf8-bom",
  "utf8unchecked",
  "iso8859-1",
  "winansi",
  "cp1251",
  "shiftjis",
  "eucjp",
  "cp936",
  "cp949",
  "cp950",
  "utf16",
  "utf16be",
  "utf32",
  "utf32be",
];

liveTest("new files get the types that p4 gives them", ["p4d", "p4"], async () => {
  await using plain = await realWorkspace();
  await using unicode = await realWorkspace({ unicode: true });
  const byP4 = {};
  const byUs = {};
  for (const name of CHARSETS) {
    const { p4, folder } = name === "none" ? plain : unicode;
    for (const [file, content] of SAMPLES) folder.write(file, content);
    const { stdout } = await p4(["-C", name, "-ztag", "add", "-n", ...SAMPLES.map(([file]) => file)]);
    const types = [...stdout.matchAll(/^\.\.\. type (.*)$/gm)].map((match) => match[1]);
    // Older servers have no utf8 type, and say what they use instead.
    const replaced = (file) =>
      new RegExp(`/${file} - (?:using \\w+ instead of (\\w+)|(empty))`).exec(stdout)?.slice(1).join("");
    for (const [i, [file, content]] of SAMPLES.entries()) {
      byP4[`${name} ${file}`] = replaced(file) ?? types[i].replace("binary+F", "ubinary");
      byUs[`${name} ${file}`] = detectType(Buffer.from(content), { executable: false, charset: findCharset(name) });
    }
  }
  const differences = Object.keys(byP4).filter((key) => byP4[key] !== byUs[key]);
  assert.deepEqual(differences.map((key) => `${key}: ${byUs[key]}, but p4 says ${byP4[key]}`), []);
});
