// Text is UTF-8, where a lone surrogate U+DC80..U+DCFF stands for a byte that is not.
// That lets names and text in a legacy encoding pass through a string and keep its bytes.

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const ESCAPED_BYTE = /[\udc80-\udcff]/u;
/** Few enough to pass as the arguments of one call. */
const BATCH_UNITS = 4096;

/** Bytes that `Blob` and `Response` accept: `Uint8Array<ArrayBuffer>`, which TypeScript before 5.7 cannot name. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Decodes UTF-8 that never goes back; bytes that are not become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

/** The code unit that stands for a byte above 0x7F which is no character. */
export function escapeByte(byte: number): number {
  return 0xdc00 + byte;
}

/** How many bytes a UTF-8 character has, going by its first. */
export function utf8Size(lead: number): number {
  return lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/** The character of several bytes that starts at `at`, or 0. */
function pointAt(bytes: Uint8Array, at: number, size: number): number {
  let point = bytes[at] & 0x7f >> size;
  for (let i = 1; i < size; i++) {
    if (bytes[at + i] >> 6 !== 2) return 0;
    point = point << 6 | bytes[at + i] & 0x3f;
  }
  const isShortest = size === 2 || point >= (size === 3 ? 0x800 : 0x10000);
  return isShortest && point <= 0x10ffff && point >> 11 !== 0x1b ? point : 0;
}

/** Decodes UTF-8 so that `encodeUtf8` gives the same bytes back, whatever they are. */
export function decodeLossless(bytes: Uint8Array): string {
  const whole = decoder.decode(bytes);
  if (!whole.includes("\ufffd")) return whole;
  const units: number[] = [];
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at], size = utf8Size(lead), point = size > 1 ? pointAt(bytes, at, size) : 0;
    if (point > 0xffff) units.push(0xd7c0 + (point >> 10), 0xdc00 + (point & 0x3ff));
    else units.push(point || (lead < 0x80 ? lead : escapeByte(lead)));
    at += point ? size : 1;
    if (units.length >= BATCH_UNITS) text += String.fromCharCode(...units.splice(0));
  }
  return text + String.fromCharCode(...units);
}

/** Whether a code point stands for a byte, which is then its lowest. */
export function isEscapedByte(point: number): boolean {
  return point >= 0xdc80 && point <= 0xdcff;
}

/** Whether the text stands for bytes that are not UTF-8. */
export function hasEscapedBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

/** Encodes UTF-8, and restores the bytes that `decodeLossless` escaped. */
export function encodeUtf8(text: string): Bytes {
  if (!hasEscapedBytes(text)) return encoder.encode(text);
  const bytes = new Uint8Array(3 * text.length);
  let size = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    if (point < 0x80 || isEscapedByte(point)) bytes[size++] = point;
    else size += encoder.encodeInto(text.slice(i, (point > 0xffff ? ++i : i) + 1), bytes.subarray(size)).written;
  }
  return bytes.slice(0, size);
}

/** Copies the parts into one new array. */
export function concat(parts: readonly Uint8Array[]): Bytes {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** A copy that owns its memory. `slice` is no substitute: on Node's `Buffer` it makes a view. */
export function copy(bytes: Uint8Array): Bytes {
  return new Uint8Array(bytes);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** Upper-case hexadecimal, as Perforce writes digests. */
export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("").toUpperCase();
}

export function fromHex(hex: string): Bytes {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

export function readUint32(bytes: Uint8Array, at: number): number {
  return (bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24) >>> 0;
}
