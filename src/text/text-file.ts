import { P4Error } from "../errors.ts";
import { decodeLossless } from "../wire/bytes.ts";

/** Which byte of each pair is the high one when the bytes are UTF-16, going by its mark or else by its zeros. */
function highByteOf(bytes: Uint8Array): 0 | 1 | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 1;
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 0;
  if (!bytes.includes(0)) return undefined;
  const zeros = [0, 0];
  bytes.forEach((byte, at) => zeros[at % 2] += byte === 0 ? 1 : 0);
  // Two other bytes in a row before the first zero mean that the file starts as something else.
  const high = bytes[0] === 0 ? 0 : bytes[1] === 0 ? 1 : undefined;
  return high !== undefined && zeros[high] > bytes.length / 4 ? high : undefined;
}

function decodeUtf16(bytes: Uint8Array, highByte: 0 | 1): string | undefined {
  const littleEndian = highByte === 1 ? bytes : Uint8Array.from(bytes, (_, at) => bytes[at ^ 1]);
  try {
    return new TextDecoder("utf-16le", { fatal: true }).decode(littleEndian);
  } catch {
    return undefined;
  }
}

/**
 * Reads a file that a person may have saved, as UTF-8 or UTF-16, into text whose lines end in LF.
 * Bytes of a legacy code page are kept, as `p4` keeps them.
 */
export function decodeTextFile(bytes: Uint8Array, path: string): string {
  const highByte = highByteOf(bytes);
  const text = highByte === undefined ? decodeLossless(bytes) : decodeUtf16(bytes, highByte);
  if (text === undefined || text.includes("\0")) {
    const cause = text === undefined
      ? "it starts as UTF-16, but is cut short or goes on in another encoding"
      : "it holds NUL bytes, so it is binary, UTF-32, or a mix of UTF-8 and UTF-16";
    throw new P4Error("FileError", `Cannot read ${path} as text: ${cause}. Save it as UTF-8.`);
  }
  // Files that were joined have a byte-order mark at the start of each part. DOS tools end a file with Ctrl-Z.
  const lines = text.replace(/\r\r\n|\r\n?/g, "\n").replace(/^\ufeff+/gm, "");
  return lines.endsWith("\x1a") ? lines.slice(0, -1) : lines;
}

/** The lines of a text, without the empty one after its last line ending. */
export function linesOf(text: string): string[] {
  const lines = text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}
