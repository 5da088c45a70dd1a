// Encodings for the text that a server which is not in Unicode mode stores as plain bytes.
import { lazy } from "../platform/lazy.ts";
import { P4Error } from "../errors.ts";
import { decodeUtf8, encodeUtf8 } from "../wire/bytes.ts";
import type { TextCodec } from "./codec.ts";
import { canonicalEncoding } from "./encoding-names.ts";

const importCodePageCodec = lazy(() => import("./code-page-codec.ts"));

export type { TextCodec };

function createUtf8Decoder(keepsMark: boolean): (bytes: Uint8Array, last: boolean) => string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: keepsMark });
  return (bytes, last) => decoder.decode(bytes, { stream: !last });
}

/** UTF-8. A byte order mark is kept, as U+FEFF. */
export const UTF8: TextCodec = {
  decode: decodeUtf8,
  encode: encodeUtf8,
  createDecoder: () => createUtf8Decoder(true),
};

/** UTF-8 that drops a byte order mark at the start. It writes none, since every argument would get one. */
const UTF8_SIG: TextCodec = {
  decode: (bytes) => decodeUtf8(bytes).replace(/^\ufeff/, ""),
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
