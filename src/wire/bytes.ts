// Text is UTF-8, where a lone surrogate U+DC80..U+DCFF stands for a byte that is not.
// That lets a file name in a legacy encoding pass through a string and keep its bytes.

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** Bytes that `Blob` and `Response` accept: `Uint8Array<ArrayBuffer>`, which TypeScript before 5.7 cannot name. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Decodes UTF-8; bytes that are not become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

/** Decodes UTF-8 so that `encodeUtf8` gives the same bytes back, whatever they are. */
export function decodeLossless(bytes: Uint8Array): string {
  const whole = decoder.decode(bytes);
  if (!whole.includes("\ufffd")) return whole;
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at];
    const size = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const character = decoder.decode(bytes.subarray(at, at + size));
    const valid = !character.includes("\ufffd") || (lead === 0xef && bytes[at + 1] === 0xbf && bytes[at + 2] === 0xbd);
    text += valid ? character : String.fromCharCode(0xdc00 + lead);
    at += valid ? size : 1;
  }
  return text;
}

/** Whether the text stands for bytes that are not UTF-8. */
export function hasEscapedBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

/** Encodes UTF-8, and restores the bytes that `decodeLossless` escaped. */
export function encodeUtf8(text: string): Bytes {
  if (!hasEscapedBytes(text)) return encoder.encode(text);
  return concat(
    text.split(ESCAPED_BYTE).map((part, i) => i % 2 ? Uint8Array.of(part.charCodeAt(0) & 0xff) : encoder.encode(part)),
  );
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
