import { P4Error } from "../errors.ts";
import { decodeLossless, toHex } from "../wire/bytes.ts";

const LINE_FEED = 0x0a;

/** Which byte of each pair is the high one when the bytes are UTF-16, going by its mark or else by its zeros. */
function highByteOf(bytes: Uint8Array): 0 | 1 | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 1;
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 0;
  if (!bytes.includes(0)) return undefined;
  const zeros = [0, 0];
  bytes.forEach((byte, at) => zeros[at % 2] += byte === 0 ? 1 : 0);
  // Zeros on both sides of a pair are damage, not text.
  const high = bytes[0] === 0 ? 0 : 1;
  const startsWide = bytes[high] === 0 && bytes[1 - high] !== 0;
  return startsWide && zeros[high] > bytes.length / 4 && zeros[high] > 2 * zeros[1 - high] ? high : undefined;
}

/** Lines that another tool appended as bytes are read too. One that cannot be read becomes a NUL. */
function decodeUtf16(bytes: Uint8Array, highByte: 0 | 1): string {
  let end = bytes.length & ~1;
  while (end > 0 && (bytes[end - 2 + highByte] !== 0 || bytes[end - 1 - highByte] !== LINE_FEED)) end -= 2;
  const rest = bytes.subarray(end);
  if (end === 0 || rest.at(-1) !== LINE_FEED || rest.includes(0)) end = bytes.length;
  const littleEndian = bytes.subarray(0, end).map((_, at) => bytes[at ^ (1 - highByte)]);
  const lines = new TextDecoder("utf-16le").decode(littleEndian).split("\n");
  return lines.map((line) => line.includes("\ufffd") ? "\0" : line).join("\n") + decodeLossless(bytes.subarray(end));
}

/** For `p4` a line ends at a NUL. Nothing is left of one that starts with it, or is UTF-16 among bytes. */
function goodPart(line: string): string[] {
  const end = line.indexOf("\0");
  return end < 0 ? [line] : end === 0 || /^.\0[^\0]/s.test(line) ? [] : [line.slice(0, end)];
}

/**
 * Reads a file that a person may have saved, as UTF-8 or UTF-16, into text whose lines end in LF.
 * Like `p4`, it keeps the bytes of a legacy code page, and the good lines of a damaged file, unless it `mustBeWhole`.
 */
export function decodeTextFile(bytes: Uint8Array, path: string, mustBeWhole = false): string {
  const refusal = (cause: string) => new P4Error("FileError", `Cannot read ${path} as text: ${cause}.`);
  if (/^(FFFE0000..0000|0000FEFF)/.test(toHex(bytes.subarray(0, 8)))) throw refusal("it is UTF-32. Save it as UTF-8");
  const highByte = highByteOf(bytes);
  const decoded = highByte === undefined ? decodeLossless(bytes) : decodeUtf16(bytes, highByte);
  // Files that were joined have a byte-order mark at the start of each part. DOS tools end a file with Ctrl-Z.
  const lines = decoded.replace(/\r\r\n|\r\n?/g, "\n").replace(/^\ufeff+/gm, "");
  const text = lines.endsWith("\x1a") ? lines.slice(0, -1) : lines;
  if (!text.includes("\0")) return text;
  if (mustBeWhole) {
    throw refusal("it holds NUL bytes or broken UTF-16, so lines may be lost. Mend it, and save it as UTF-8");
  }
  return text.split("\n").flatMap(goodPart).join("\n");
}

/** The lines of a text, without the empty one after its last line ending. */
export function linesOf(text: string): string[] {
  const lines = text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}
