// MessagePack for the relay's control frames, which are small flat maps. A library would add 14 kB to every page.
import { decodeUtf8, encodeUtf8 } from "../wire/bytes.ts";

type Scalar = string | number | boolean;

/** Packs at most 15 entries. A number is an unsigned 32-bit integer, and a text is under 64 KiB. */
export function packMap(map: Record<string, Scalar | undefined>): number[] {
  const given = Object.entries(map).filter((entry): entry is [string, Scalar] => entry[1] !== undefined);
  return [0x80 | given.length, ...given.flat().flatMap(pack)];
}

function pack(value: Scalar): number[] {
  if (typeof value === "boolean") return [value ? 0xc3 : 0xc2];
  if (typeof value === "number") return [0xce, value >>> 24, value >>> 16, value >>> 8, value];
  const text = encodeUtf8(value);
  return text.length < 32 ? [0xa0 | text.length, ...text] : [0xda, text.length >>> 8, text.length, ...text];
}

/**
 * Gives `undefined` unless the bytes are exactly one map. Any value may be in it, as a later peer may send one under a
 * new key. Binary data and extensions come as their bytes.
 */
export function unpackMap(bytes: Uint8Array): Record<string, unknown> | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;

  /** Steps over some bytes, and gives where they start. */
  function skip(length: number): number {
    if (length > bytes.length - at) throw new RangeError("The value is cut off.");
    return (at += length) - length;
  }

  const take = (length: number) => bytes.subarray(skip(length), at);
  const bits = (length: number) => take(length).reduce((sum, byte) => sum << 8n | BigInt(byte), 0n);
  const unsigned = (length: number) => Number(bits(length));

  function list(length: number): unknown[] {
    const items: unknown[] = [];
    while (items.length < length) items.push(value());
    return items;
  }

  function map(size: number): Map<unknown, unknown> {
    const entries = new Map<unknown, unknown>();
    for (let left = size; left > 0; left--) entries.set(value(), value());
    return entries;
  }

  // Within each family of formats, the width doubles from one to the next.
  function value(): unknown {
    const format = bytes[skip(1)];
    if (format <= 0x7f) return format;
    if (format <= 0x8f) return map(format - 0x80);
    if (format <= 0x9f) return list(format - 0x90);
    if (format <= 0xbf) return decodeUtf8(take(format - 0xa0));
    if (format === 0xc0) return null;
    if (format === 0xc1) throw new RangeError("The format is never used.");
    if (format <= 0xc3) return format === 0xc3;
    if (format <= 0xc6) return take(unsigned(1 << format - 0xc4));
    if (format <= 0xc9) return take(1 + unsigned(1 << format - 0xc7));
    if (format === 0xca) return view.getFloat32(skip(4));
    if (format === 0xcb) return view.getFloat64(skip(8));
    if (format <= 0xcf) return unsigned(1 << format - 0xcc);
    if (format <= 0xd3) return Number(BigInt.asIntN(8 << format - 0xd0, bits(1 << format - 0xd0)));
    if (format <= 0xd8) return take(1 + (1 << format - 0xd4));
    if (format <= 0xdb) return decodeUtf8(take(unsigned(1 << format - 0xd9)));
    if (format <= 0xdd) return list(unsigned(2 << format - 0xdc));
    if (format <= 0xdf) return map(unsigned(2 << format - 0xde));
    return format - 0x100;
  }

  try {
    const whole = value();
    if (!(whole instanceof Map) || at < bytes.length) return undefined;
    return Object.fromEntries([...whole].filter(([key]) => typeof key === "string"));
  } catch {
    return undefined;
  }
}
