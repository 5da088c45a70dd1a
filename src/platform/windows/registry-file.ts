// The text that `reg export` writes: `[key]`, and then a line `"name"="text"` or `"name"=hex(type):bytes` for each value.

const QUOTED = String.raw`"((?:[^"\\]|\\[^])*)"`;
/** Types 1 and 2 are text. Like `p4`, this leaves the `%NAME%` of type 2 as it is. */
const KEY_OR_TEXT = new RegExp(String.raw`^\[|^${QUOTED}=(?:${QUOTED}|hex\([12]\):((?:[\da-f,]|\\\s+)*))`, "gim");

const unescape = (text: string) => text.replace(/\\(["\\])/g, "$1");

function decodeHex(list: string): string {
  const bytes = Uint8Array.from(list.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
  return new TextDecoder("utf-16le").decode(bytes).split("\0")[0];
}

/** The text values of the first key, by their names in upper case. */
export function parseRegistryFile(text: string): Map<string, string> {
  const values = new Map<string, string>();
  let keys = 0;
  for (const [, name, quoted, hex] of text.matchAll(KEY_OR_TEXT)) {
    if (name !== undefined) values.set(unescape(name).toUpperCase(), hex ? decodeHex(hex) : unescape(quoted ?? ""));
    else if (++keys > 1) break;
  }
  return values;
}
