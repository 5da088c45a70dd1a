// Encodings for the text that a server which is not in Unicode mode stores as plain bytes.
import { lazy } from "../runtime/lazy.ts";
import { P4Error } from "../errors.ts";
import { concat, copy, decodeLossless, encodeUtf8, NO_BYTES, utf8Size } from "../wire/bytes.ts";
import type { TextCodec } from "./codec.ts";
import { canonicalEncoding } from "./encoding-names.ts";

const importCodePageCodec = lazy(() => import("./code-page-codec.ts"));

export type { TextCodec };

/** Where the character starts that the end of the bytes cuts short, or else their length. */
function endOfWholeCharacters(bytes: Uint8Array): number {
  const { length } = bytes;
  for (let at = length - 1; at >= 0 && at > length - 4; at--) if (at + utf8Size(bytes[at]) > length) return at;
  return length;
}

function createUtf8Decoder(keepsMark: boolean): (bytes: Uint8Array, last: boolean) => string {
  let held = NO_BYTES, dropsMark = !keepsMark;
  return (chunk, last) => {
    const bytes = held.length > 0 ? concat([held, chunk]) : chunk;
    const end = last ? bytes.length : endOfWholeCharacters(bytes), text = decodeLossless(bytes.subarray(0, end));
    held = end < bytes.length ? copy(bytes.subarray(end)) : NO_BYTES;
    if (!dropsMark || end === 0) return text;
    dropsMark = false;
    return text.replace(/^\ufeff/, "");
  };
}

/** UTF-8. A byte order mark is kept, as U+FEFF. */
export const UTF8: TextCodec = {
  decode: decodeLossless,
  encode: encodeUtf8,
  createDecoder: () => createUtf8Decoder(true),
};

/** UTF-8 that drops a byte order mark at the start. It writes none, since every argument would get one. */
const UTF8_SIG: TextCodec = {
  decode: (bytes) => createUtf8Decoder(false)(bytes, true),
  encode: encodeUtf8,
  createDecoder: () => createUtf8Decoder(false),
};

/** Whether `loadEncoding` knows the name. Case and punctuation do not matter. */
export function isEncoding(name: string): boolean {
  return name === "utf8" || canonicalEncoding(name) !== undefined;
}

/** The codec for one of Python's encoding names. Tables load on first use. */
export async function loadEncoding(name: string): Promise<TextCodec> {
  const codePage = name === "utf8" ? name : canonicalEncoding(name);
  if (codePage === "utf8") return UTF8;
  if (codePage === "utf8sig") return UTF8_SIG;
  if (codePage === undefined) {
    throw new P4Error(
      "UsageError",
      `Unknown encoding "${name}". Use one that extends ASCII, such as utf8, latin1, cp1252 or shift_jis.`,
    );
  }
  const { loadCodePageCodec } = await importCodePageCodec();
  return loadCodePageCodec(codePage, name);
}
