import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import iconv from "npm:iconv-lite@0.7";
import { canonicalEncoding } from "../../src/text/encoding-names.ts";
import { isEncoding, loadEncoding } from "../../src/text/encodings.ts";
import { liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";

const LIST_NAMES = `
import encodings, encodings.aliases, json, pkgutil
modules = [module.name for module in pkgutil.iter_modules(encodings.__path__)]
print(json.dumps({m: [alias for alias, to in encodings.aliases.aliases.items() if to == m] for m in modules}))`;

/** For each encoding, each character beyond ASCII that survives it, and its bytes. It samples those above U+2FFFF. */
const ENCODE_ALL = `
import json, sys
everything = "".join(chr(p) for p in [*range(0x80, 0xd800), *range(0xe000, 0x30000), 0x10ffff])
def codes(name):
    return {c: c.encode(name).hex() for c in everything.encode(name, "ignore").decode(name, "ignore") if c > "\\x7f"}
print(json.dumps({name: codes(name) for name in sys.argv[1:]}))`;

/** The codes on which we differ from Python on purpose. */
const DIFFERENT = {
  // Python has two codes for each of the slashes, and ETEN's kana and Cyrillic, which Windows lacks.
  big5: /^(a24[12]|c6[a-f].|c7..)$/,
  cp950: /^(c6[a-f].|c7..)$/,
  // The slashes again, and characters with two codes, of which we write the other.
  big5hkscs: /^(a24[12]|f9(e[9ab]|f[9a-d])|8fb6|90c4|91be|9242|9361|9455|947a|9975|9def|9dfb|a0dc)$/,
  // Python writes NEC's copies of IBM's extensions. Windows writes IBM's own.
  cp932: /^e[de]..$/,
  // Python spells out the syllables that EUC-KR lacks. We write Windows' codes for them.
  euc_kr: /^a4d4/,
  // Python reads "%" as the Arabic percent sign.
  cp864: /^25$/,
};

const python = async (program, args = []) => JSON.parse((await run("python3", ["-c", program, ...args])).stdout);

liveTest("every encoding that Python and iconv-lite share has Python's names and bytes", ["python3"], async () => {
  const shared = Object.entries(await python(LIST_NAMES)).filter(([name, aliases]) =>
    !/^utf_(7|16|32)|_codec$/.test(name) && [name, ...aliases].some(iconv.encodingExists)
  );
  assert.ok(shared.length > 65);
  for (const [name, aliases] of shared) {
    assert.ok(isEncoding(name), name);
    for (const alias of aliases) assert.equal(canonicalEncoding(alias), canonicalEncoding(name), alias);
  }
  for (const [name, codes] of Object.entries(await python(ENCODE_ALL, shared.map(([name]) => name)))) {
    const codec = await loadEncoding(name);
    const wrong = Object.entries(codes).filter(([text, hex]) =>
      !DIFFERENT[name]?.test(hex) &&
      (codec.decode(Buffer.from(hex, "hex")) !== text || Buffer.from(codec.encode(text)).toString("hex") !== hex)
    );
    assert.deepEqual(wrong.slice(0, 40).join(" "), "", name);
  }
});
