// A server that is not in Unicode mode has file names in the code page of the Windows clients that added them,
// while descriptions and file content are as often UTF-8.
import { lazy } from "../runtime/lazy.ts";
import { decodeLossless } from "../wire/bytes.ts";
import { loadEncoding, type TextCodec, UTF8 } from "./encodings.ts";
import type { FormCodec } from "./two-encodings.ts";

/** A codec for text, and a second one for names where they have an encoding of their own. */
export interface SiteCodec extends TextCodec {
  readonly names?: TextCodec;
  readonly forms?: FormCodec;
}

const importTwoEncodings = lazy(() => import("./two-encodings.ts"));
const loaded = new Map<string, SiteCodec>();

/** The codec for the settings `encoding` and `nameEncoding`. The same settings give the same object. */
export async function loadSiteCodec(encoding: string, nameEncoding: string): Promise<SiteCodec> {
  const text = encoding === "raw" ? UTF8 : await loadEncoding(encoding);
  // Without knowing the code page, there is nothing to translate to.
  const names = nameEncoding === "ascii" ? UTF8 : await loadEncoding(nameEncoding);
  if (names === UTF8) return text;
  const key = `${encoding} ${nameEncoding}`;
  const { withNames } = await importTwoEncodings();
  if (!loaded.has(key)) loaded.set(key, withNames(text, names));
  return loaded.get(key)!;
}

/** Unlike free text, a name is never taken for UTF-8: it has to give the same bytes when it is sent back. */
export function decodeName(names: TextCodec, bytes: Uint8Array): string {
  const text = decodeLossless(bytes);
  return /[^\0-\x7f]/.test(text) ? (names.decodeExactly ?? names.decode)(bytes) : text;
}

/**
 * A name as the server has it. One that the names' encoding cannot spell goes as other text does, because it may be
 * no file's name, or the server may yet turn out to be in Unicode mode.
 */
export function encodeName(codec: SiteCodec, name: string): Uint8Array {
  try {
    return (codec.names ?? codec).encode(name);
  } catch {
    return codec.encode(name);
  }
}
