// A server that is not in Unicode mode has file names in the code page of the Windows clients that added them,
// while descriptions and file content are as often UTF-8.
import { decodeUtf8 } from "../wire/bytes.ts";
import { loadEncoding, type TextCodec, UTF8 } from "./encodings.ts";

/** A codec for text, and a second one for names where they have an encoding of their own. */
export interface SiteCodec extends TextCodec {
  readonly names?: TextCodec;
}

const LINE_FEED = 0x0a;
const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const loaded = new Map<string, SiteCodec>();

/** Reads each line as UTF-8 if it is that, and otherwise as a name. Legacy text is rarely valid UTF-8 by chance. */
function decodeEither(bytes: Uint8Array, names: TextCodec): string {
  let text = decodeUtf8(bytes);
  if (!text.includes("\ufffd")) return text;
  text = "";
  for (let start = 0, end; start < bytes.length; start = end) {
    end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    try {
      text += strictUtf8.decode(line);
    } catch {
      text += names.decode(line);
    }
  }
  return text;
}

/** The codec for the settings `encoding` and `nameEncoding`. The same settings give the same object. */
export async function loadSiteCodec(encoding: string, nameEncoding: string): Promise<SiteCodec> {
  const text = encoding === "raw" ? UTF8 : await loadEncoding(encoding);
  // Without knowing the code page, there is nothing to translate to.
  const names = nameEncoding === "ascii" ? UTF8 : await loadEncoding(nameEncoding);
  if (names === UTF8) return text;
  const key = `${encoding} ${nameEncoding}`;
  if (!loaded.has(key)) {
    loaded.set(key, { ...text, names, decode: text === UTF8 ? (bytes) => decodeEither(bytes, names) : text.decode });
  }
  return loaded.get(key)!;
}

/** Unlike free text, a name is never taken for UTF-8: it has to give the same bytes when it is sent back. */
export function decodeName(names: TextCodec, bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  const isAscii = text.length === bytes.length && !text.includes("\ufffd");
  return isAscii ? text : names.decode(bytes);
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
