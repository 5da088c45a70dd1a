// Encodings for the text that a server which is not in Unicode mode stores as plain bytes.
import { P4Error } from "../errors.ts";
import { decodeUtf8, encodeUtf8 } from "../wire/bytes.ts";

/** Turns bytes into text and back. */
export interface TextCodec {
  /** Bytes that mean nothing in the encoding become U+FFFD. */
  decode(bytes: Uint8Array): string;
  /** Throws a `UsageError` that names the first character which the encoding lacks. */
  encode(text: string): Uint8Array;
  /** Decodes a stream, holding back a character that a chunk cuts until the next chunk or the last. */
  createDecoder(): (bytes: Uint8Array, last: boolean) => string;
}

/** UTF-8. A byte order mark is kept, as U+FEFF. */
export const UTF8: TextCodec = {
  decode: decodeUtf8,
  encode: encodeUtf8,
  createDecoder() {
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    return (bytes, last) => decoder.decode(bytes, { stream: !last });
  },
};

// Python's names without their punctuation, each with the code page that it stands for.
const NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(utf8?|u8|cp65001)$/, "utf8"],
  [/^((us)?ascii|us|646)$/, "ascii"],
  [/^(latin1?|l1|(iso)?8859|cp819)$/, "iso88591"],
  [/^(?:iso)?8859([1-9]|1[013-6])$/, "iso8859$1"],
  [/^(?:latin|l)([234])$/, "iso8859$1"],
  [/^(latin|l)5$/, "iso88599"],
  [/^(latin|l)6$/, "iso885910"],
  [/^(latin|l)7$/, "iso885913"],
  [/^(latin|l)8$/, "iso885914"],
  [/^(latin|l)9$/, "iso885915"],
  [/^(latin|l)10$/, "iso885916"],
  [/^cyrillic$/, "iso88595"],
  [/^arabic$/, "iso88596"],
  [/^greek8?$/, "iso88597"],
  [/^hebrew$/, "iso88598"],
  [/^thai$/, "iso885911"],
  [/^(?:cp|windows)?(125[0-8]|874)$/, "windows$1"],
  [/^(?:cp|ibm)?(437|737|775|85[025-8]|86[0-3569]|1125)$/, "cp$1"],
  [/^(koi8[rut]|tis620)$/, "$1"],
  [/^mac(roman|intosh)$/, "macintosh"],
  [/^(s(hift)?jis|(cp|ms)?932|mskanji|windows31j)$/, "shiftjis"],
  [/^(eucjp|ujis)$/, "eucjp"],
  [/^(gbk|gb2312|euccn|chinese|(cp|ms)?936)$/, "cp936"],
  [/^(euckr|korean|ksc5601|ksx1001|uhc|(cp|ms)?949)$/, "cp949"],
  [/^(big5(tw)?|(cp|ms)?950)$/, "cp950"],
];

function codePageOf(name: string): string | undefined {
  const bare = name.toLowerCase().replace(/[-_ ]/g, "");
  const entry = NAMES.find(([pattern]) => pattern.test(bare));
  return entry && bare.replace(...entry);
}

/** Whether `loadEncoding` knows the name. Case, hyphens and underscores do not matter. */
export function isEncoding(name: string): boolean {
  return codePageOf(name) !== undefined;
}

/** The codec for one of Python's encoding names. Tables load on first use. */
export async function loadEncoding(name: string): Promise<TextCodec> {
  const codePage = codePageOf(name);
  if (codePage === "utf8") return UTF8;
  if (codePage === undefined) {
    throw new P4Error(
      "UsageError",
      `Unknown encoding "${name}". Use one that extends ASCII, such as utf8, latin1, cp1252 or shift_jis.`,
    );
  }
  const { loadCodePageCodec } = await import("./code-page-codec.ts");
  return loadCodePageCodec(codePage, name);
}
