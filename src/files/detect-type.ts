// The type that a client proposes for a new file. The server has the last word.
import { createCodeReader } from "../text/assigned-codes.ts";
import type { Charset } from "../text/charsets.ts";
import {
  type CharacterReader,
  createWideReader,
  INCOMPLETE,
  INVALID,
  pointOf,
  readUtf8,
  sizeOf,
  type WideForm,
  wideFormOf,
} from "../text/unicode-forms.ts";
import { toHex } from "../wire/bytes.ts";

/** How much of a file's start decides its type, unless `filesys.binaryscan` is set. */
export const DETECTION_BYTES = 64 * 1024;

// These match the first bytes of a file, in hexadecimal.
const PDF = /^255044462D/;
const UTF8_MARK = /^EFBBBF/;
const UTF16_MARK = /^(FFFE|FEFF)(?!0000)/;
/** GIF, JPEG, gzip, compress, zip and compact, which the server would gain nothing by compressing. */
const COMPRESSED = /^(474946|FFD8FF(E0|E1|EE)|1F8B|1F9D|504B0304|FF1F)/;
const MAGIC_BYTES = 5;

/** Text in a wide encoding is told from binary data by having a space for every so many characters. */
const CHARACTERS_PER_SPACE = 40;

function isSpace(point: number): boolean {
  return point === 0x20 || (point >= 0x09 && point <= 0x0d);
}

function scan(head: Uint8Array): { hasControls: boolean; isAscii: boolean } {
  let hasControls = false;
  let isAscii = true;
  for (let i = 0; i < head.length; i++) {
    if (head[i] > 0x7f) isAscii = false;
    else if (head[i] === 0x7f || (head[i] < 0x20 && !isSpace(head[i]))) hasControls = true;
  }
  return { hasControls, isAscii };
}

/** Whether the bytes are all characters, and passes each on. The last one may be cut short. */
function reads(head: Uint8Array, read: CharacterReader, visit?: (point: number) => void): boolean {
  for (let at = 0; at < head.length;) {
    const next = read(head, at);
    if (next === INVALID || next === INCOMPLETE) return next === INCOMPLETE;
    visit?.(pointOf(next));
    at += sizeOf(next);
  }
  return true;
}

/** Like Perforce, this pays no heed to a mark's byte order, so big-endian UTF-16 usually counts as binary. */
function isWideText(head: Uint8Array, form: WideForm): boolean {
  let characters = 0;
  let spaces = 0;
  const valid = reads(head, createWideReader(form, false), (point) => {
    characters++;
    if (isSpace(point)) spaces++;
  });
  return valid && spaces * CHARACTERS_PER_SPACE >= characters;
}

interface Detection {
  executable: boolean;
  charset: Charset;
  /** How many bytes to look at. */
  scanSize?: number;
  /** `filesys.detectutf8`: 0 never gives `utf8`, 1 also without a byte order mark, 2 (the default) only with one. */
  detectUtf8?: number;
  /** `filesys.detectunicode`: whether `unicode` may be given. */
  detectUnicode?: boolean;
}

/** The kind of text that the bytes are, if they are text. */
function detectText(head: Uint8Array, magic: string, { charset, detectUtf8 }: Detection): string | undefined {
  if (PDF.test(magic)) return undefined;
  if (UTF16_MARK.test(magic)) return isWideText(head, wideFormOf("utf16")!) ? "utf16" : undefined;
  const { hasControls, isAscii } = scan(head);
  if (UTF8_MARK.test(magic)) {
    if (hasControls) return undefined;
    if (!reads(head, readUtf8)) return "text";
    return detectUtf8 !== 0 ? "utf8" : /^utf8(-bom)?$/.test(charset.name) ? "unicode" : "text";
  }
  if (isAscii && !hasControls) return "text";

  const form = wideFormOf(charset.name);
  if (form) {
    const hasForeignMark = /^(FFFE|FEFF)/.test(magic) || (form.unitBytes === 2 && magic.startsWith("0000"));
    return !hasForeignMark && isWideText(head, form) ? "unicode" : undefined;
  }
  if (hasControls) return undefined;
  if (charset.id === 0) return "text";
  if (charset.name.startsWith("utf8unchecked")) return "unicode";
  return reads(head, charset.name.startsWith("utf8") ? readUtf8 : createCodeReader(charset.name)) ? "unicode" : "text";
}

/**
 * Guesses a regular file's type from its start, as `p4 add` does: `empty`, `ubinary` for what is compressed already,
 * or `text`, `binary`, `unicode`, `utf8` or `utf16`, each with an `x` in front for an executable.
 */
export function detectType(start: Uint8Array, options: Detection): string {
  const head = start.subarray(0, options.scanSize ?? DETECTION_BYTES);
  if (head.length === 0) return "empty";
  const magic = toHex(head.subarray(0, MAGIC_BYTES));
  let type = detectText(head, magic, options) ?? "binary";
  if (type === "unicode" && options.detectUtf8 === 1 && !scan(head).isAscii && reads(head, readUtf8)) type = "utf8";
  if (type === "unicode" && options.detectUnicode === false) type = "text";
  if (options.executable) return `x${type}`;
  return type === "binary" && head.length >= MAGIC_BYTES && COMPRESSED.test(magic) ? "ubinary" : type;
}
