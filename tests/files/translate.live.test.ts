import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, rmSync } from "node:fs";
import { loadCharsetPage } from "../../src/text/charset-pages.ts";
import { charsetById } from "../../src/text/charsets.ts";
import { md5Hex } from "../../src/files/digest.ts";
import { toServer, toWorkspace } from "../../src/files/translate.ts";
import { liveTest } from "../support/live.ts";
import { filtered, formatOf, fromHex, realWorkspace, utf16 } from "./content-support.ts";

const NEEDS = ["p4d", "p4"];
const CHARSETS = Array.from({ length: 37 }, (_, i) => charsetById(i + 1).name);

/** Submits the files with p4, syncs them again, and expects the same bytes from our filters at both ends. */
async function checkRoundTrip({ p4, folder }, format, files, { submitAs = format } = {}) {
  const names = Object.keys(files);
  const as = ({ charset }, ...args) => p4(["-C", charset.name, ...args]);
  for (const name of names) folder.write(name, files[name]);
  await as(submitAs, "add", "-t", format.type.kind, ...names);
  await as(submitAs, "submit", "-d", "Test");
  for (const name of names) rmSync(folder.join(name));
  await as(format, "sync", "-f", ...names);
  const digests = (await as(format, "fstat", "-Ol", "-T", "digest", ...names)).stdout.match(/[0-9A-F]{32}/g);
  for (const [i, name] of names.entries()) {
    const stored = await filtered(toServer(submitAs), files[name]);
    assert.equal(md5Hex(stored), digests[i], `${name} as submitted`);
    assert.ok(
      (await filtered(toWorkspace(format), stored)).equals(readFileSync(folder.join(name))),
      `${name} as synced`,
    );
  }
}

liveTest("line ends and the utf16 type are translated as by p4", NEEDS, async () => {
  await using workspace = await realWorkspace();
  const mixed = "crlf\r\nlf\ncr\rtwo\r\r\n\n\rend\r";
  for (const [mode, lineEnd] of Object.entries({ unix: "lf", win: "crlf", mac: "cr", share: "share" })) {
    await workspace.setLineEnd(mode);
    await checkRoundTrip(workspace, formatOf("text", { lineEnd }), {
      [mode]: mixed,
      [`${mode}-long`]: mixed.repeat(9000),
    });
    await checkRoundTrip(workspace, formatOf("utf16", { lineEnd }), {
      [`${mode}-le`]: utf16(`\ufeff${mixed}😀`),
      [`${mode}-be`]: utf16(`\ufeff${mixed}😀`).swap16(),
      [`${mode}-unmarked`]: utf16(mixed),
      [`${mode}-empty`]: "",
    });
  }
});

liveTest("every form of Unicode is translated as by p4", NEEDS, async () => {
  await using workspace = await realWorkspace({ unicode: true });
  await workspace.setLineEnd("win");
  for (const charset of CHARSETS.filter((name) => name.startsWith("utf"))) {
    const format = formatOf("unicode", { charset, lineEnd: "crlf" });
    const encode = (text, name = charset) => filtered(toWorkspace(formatOf("unicode", { charset: name })), text);
    const text = "é 日本\r\n😀 \ufeff\n";
    const family = /utf\d+/.exec(charset)[0];
    await checkRoundTrip(workspace, format, {
      [charset]: await encode(text),
      [`${charset}-empty`]: "",
      [`${charset}-marked`]: await encode(text, family === "utf8" ? "utf8-bom" : `${family}be-bom`),
    });
  }
});

/** Codes that p4 writes but cannot read back. */
const UNREADABLE = { "iso8859-7": [0xd1] };

liveTest("every character of every legacy charset is translated as by p4", NEEDS, async () => {
  await using workspace = await realWorkspace({ unicode: true });
  const ascii = String.fromCharCode(...Array(0x7f).keys());
  for (const charset of CHARSETS.filter((name) => !name.startsWith("utf"))) {
    const { toUnicode, fromUnicode } = await loadCharsetPage(charset);
    const format = formatOf("unicode", { charset });
    const isReadable = (code) => !UNREADABLE[charset]?.includes(code);
    const codes = [...toUnicode.keys()].filter(isReadable).map((code) => `${code.toString(16)}0a`);
    await checkRoundTrip(workspace, format, {
      [charset]: Buffer.concat([Buffer.from(ascii), fromHex(codes.join(""))]),
    });
    await checkRoundTrip(workspace, format, { [`${charset}-written`]: String.fromCodePoint(...fromUnicode.keys()) }, {
      submitAs: formatOf("unicode", { charset: "utf8" }),
    });
  }
});

liveTest("content that p4 refuses to submit is refused", NEEDS, async () => {
  await using workspace = await realWorkspace({ unicode: true });
  const cases = [
    ["utf8", "61 ff 62"],
    ["utf8", "61 c3"],
    ["utf8", "c0 80"],
    ["utf8-bom", "61 ff 62"],
    ["utf8-bom", "ed a0 80"],
    ["utf8unchecked", "61 ff 62"],
    ["utf8unchecked-bom", "61 ff 62"],
    ["utf16", "6100 00d8 6100"],
    ["utf16", "d0fd"],
    ["utf16", "6100 feff ffff"],
    ["winansi", "81"],
    ["cp1251", "98"],
    ["iso8859-1", "81"],
    ["shiftjis", "80 0a"],
    ["shiftjis", "a0 0a"],
    ["iso8859-15", "81"],
    ["eucjp", "a9a1"],
    ["cp936", "a2e3"],
    ["cp949", "c9a1"],
    ["cp950", "c6a1"],
  ];
  const byP4 = {};
  const byUs = {};
  for (const [i, [charset, content]] of cases.entries()) {
    workspace.folder.write(`file${i}`, fromHex(content));
    await workspace.p4(["-C", charset, "add", "-t", "unicode", `file${i}`]);
    const { code } = await workspace.p4(["-C", charset, "submit", "-d", "Test", `file${i}`], { check: false });
    byP4[`${charset} ${content}`] = code === 0;
    byUs[`${charset} ${content}`] = await filtered(toServer(formatOf("unicode", { charset })), fromHex(content))
      .then(() => true, () => false);
  }
  assert.deepEqual(byUs, byP4);
});
