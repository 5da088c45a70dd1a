// UTF-8, UTF-16 and UTF-32, a character at a time. Nothing here allocates for a character.

/** The bytes at this position are no character. */
export const INVALID = -1;
/** The bytes end inside a character. */
export const INCOMPLETE = -2;

export const BYTE_ORDER_MARK = 0xfeff;
export const MAX_CHARACTER_BYTES = 4;

/** Reads the character at `at`: `INVALID`, `INCOMPLETE`, or a number for `pointOf` and `sizeOf`. */
export type CharacterReader = (bytes: Uint8Array, at: number) => number;

/** Writes a code point at `at`, and returns the position after it, or `INVALID` if the encoding lacks it. */
export type CharacterWriter = (bytes: Uint8Array, at: number, point: number) => number;

/** Packs a code point and the number of its bytes into a reader's result. */
export function character(point: number, size: number): number {
  return size << 24 | point;
}

export function pointOf(character: number): number {
  return character & 0xffffff;
}

export function sizeOf(character: number): number {
  return character >> 24;
}

function isScalar(point: number): boolean {
  return point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
}

const SMALLEST_OF_SIZE = [0, 0, 0x80, 0x800, 0x10000];

export function readUtf8(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return character(lead, 1);
  if (lead < 0xc2 || lead > 0xf4) return INVALID;
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let point = lead & 0x7f >> size;
  for (let i = 1; i < size; i++) {
    if (at + i === bytes.length) return INCOMPLETE;
    if ((bytes[at + i] & 0xc0) !== 0x80) return INVALID;
    point = point << 6 | bytes[at + i] & 0x3f;
  }
  return point >= SMALLEST_OF_SIZE[size] && isScalar(point) ? character(point, size) : INVALID;
}

export function writeUtf8(bytes: Uint8Array, at: number, point: number): number {
  if (point < 0x80) {
    bytes[at] = point;
    return at + 1;
  }
  const size = point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  bytes[at++] = 0xf00 >> size | point >> 6 * (size - 1);
  for (let shift = 6 * (size - 2); shift >= 0; shift -= 6) bytes[at++] = 0x80 | point >> shift & 0x3f;
  return at;
}

/** A variant of UTF-16 or UTF-32. */
export interface WideForm {
  unitBytes: 2 | 4;
  bigEndian: boolean;
  /** Files are written with a byte order mark. */
  marked: boolean;
}

/** The form of a charset such as `utf16be-bom`. Names without a byte order are little-endian. */
export function wideFormOf(charsetName: string): WideForm | undefined {
  const match = /^utf(16|32)(le|be)?(-bom|-nobom)?$/.exec(charsetName);
  if (!match) return undefined;
  const [, bits, order, mark] = match;
  return { unitBytes: bits === "16" ? 2 : 4, bigEndian: order === "be", marked: mark ? mark === "-bom" : !order };
}

/** A reader for one file. With `obeysMark`, a byte order mark at its start overrules the form's order. */
export function createWideReader({ unitBytes, bigEndian }: WideForm, obeysMark: boolean): CharacterReader {
  const swappedMark = 0xfffe * 256 ** (unitBytes - 2);
  let atStart = obeysMark;

  function unitAt(bytes: Uint8Array, at: number): number {
    let unit = 0;
    for (let i = 0; i < unitBytes; i++) unit = unit * 256 + bytes[at + (bigEndian ? i : unitBytes - 1 - i)];
    return unit;
  }

  return (bytes, at) => {
    if (at + unitBytes > bytes.length) return INCOMPLETE;
    if (atStart && unitAt(bytes, at) === swappedMark) bigEndian = !bigEndian;
    atStart = false;
    const unit = unitAt(bytes, at);
    if (unitBytes === 2 && unit >= 0xd800 && unit < 0xdc00) {
      if (at + 4 > bytes.length) return INCOMPLETE;
      const low = unitAt(bytes, at + 2) - 0xdc00;
      return low >= 0 && low < 0x400 ? character(0x10000 + (unit - 0xd800 << 10) + low, 4) : INVALID;
    }
    // Perforce also refuses this block of noncharacters.
    return isScalar(unit) && (unit < 0xfdd0 || unit > 0xfdef) ? character(unit, unitBytes) : INVALID;
  };
}

export function createWideWriter({ unitBytes, bigEndian }: WideForm): CharacterWriter {
  function writeUnit(bytes: Uint8Array, at: number, unit: number): number {
    for (let i = 0; i < unitBytes; i++) bytes[at + (bigEndian ? unitBytes - 1 - i : i)] = unit >> 8 * i;
    return at + unitBytes;
  }

  return (bytes, at, point) => {
    if (unitBytes === 4 || point < 0x10000) return writeUnit(bytes, at, point);
    return writeUnit(bytes, writeUnit(bytes, at, 0xd800 + (point - 0x10000 >> 10)), 0xdc00 + (point & 0x3ff));
  };
}
