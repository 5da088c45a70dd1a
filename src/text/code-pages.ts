// The tables of legacy encodings.
import { lazy } from "../runtime/lazy.ts";

const importSingleByteTables = lazy(() => import("./single-byte-tables.ts"));
const importPackagedTables = lazy(() => import("./packaged-tables.ts"));

/** An encoding that extends ASCII. A code is a character's bytes, read as one big-endian number. */
export interface CodePage {
  /** The code point of each code beyond ASCII. */
  toUnicode: Map<number, number>;
  /** The code of each code point beyond ASCII. */
  fromUnicode: Map<number, number>;
  /** For each first byte, how many bytes its character has. */
  sizes: Uint8Array;
}

export const REPLACEMENT = 0xfffd;
/** The private use area starts here. */
export const FIRST_USER_DEFINED = 0xe000;

const MULTI_BYTE = ["shiftjis", "eucjp", "cp936", "gb18030", "cp949", "cp950", "big5hkscs"];

/** The codes that have changed since iconv-lite's tables were made, most of them with the euro. */
const REVISED: Readonly<Record<string, Readonly<Record<number, number>> | undefined>> = {
  macintosh: { 0xbd: 0x3a9, 0xdb: 0x20ac, 0xf0: 0xf8ff },
  maccroatian: { 0xbd: 0x3a9, 0xd8: 0xf8ff, 0xdb: 0x20ac },
  maccyrillic: { 0xa2: 0x490, 0xb6: 0x491, 0xff: 0x20ac },
  macgreek: { 0x9c: 0x20ac, 0xaf: 0xb7, 0xff: 0xad },
  maciceland: { 0xbd: 0x3a9, 0xdb: 0x20ac, 0xf0: 0xf8ff },
  macromania: { 0xaf: 0x218, 0xbd: 0x3a9, 0xbf: 0x219, 0xdb: 0x20ac, 0xde: 0x21a, 0xdf: 0x21b, 0xf0: 0xf8ff },
  macturkish: { 0xbd: 0x3a9, 0xf0: 0xf8ff, 0xf5: 0xf8a0 },
  // The other way about: this is the first edition, which Python has.
  gb18030: { 0xa3a0: 0xe5e5, 0xa8bc: 0xe7c7 },
};

async function readSingleByte(name: string): Promise<Map<number, number>> {
  const { characters } = await importSingleByteTables();
  const table = new Map(Array.from(characters(name).slice(-0x80), (text, i) => [0x80 + i, text.charCodeAt(0)]));
  for (const [code, point] of table) if (point === REPLACEMENT) table.delete(code);
  return table;
}

/** A new map from the codes of one of iconv-lite's tables to their code points. */
export async function readTable(name: string): Promise<Map<number, number>> {
  const table = MULTI_BYTE.includes(name)
    ? (await importPackagedTables()).readMultiByte(name)
    : await readSingleByte(name);
  for (const [code, point] of Object.entries(REVISED[name] ?? {})) table.set(+code, point);
  if (name === "gb18030") { for (const code of [0x80, 0x8135f437]) table.delete(code); }
  if (name === "shiftjis") {
    table.set(0x80, 0x80);
    const userDefined = codesBetween(0xf040, 0xf9fc, (byte) => byte >= 0x40 && byte <= 0xfc && byte !== 0x7f);
    userDefined.forEach((code, i) => table.set(code, FIRST_USER_DEFINED + i));
  }
  return table;
}

/** The codes from `first` to `last` whose final byte is in use. */
export function codesBetween(first: number, last: number, isTrail: (byte: number) => boolean): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i).filter((code) => isTrail(code & 0xff));
}

/** NEC's copies of IBM's extensions to the Japanese encodings, which are read but not written. */
function isNecCopy(name: string, code: number): boolean {
  return name === "shiftjis" ? code >= 0xed40 && code <= 0xeefc : name === "eucjp" && code >= 0xf9a1 && code <= 0xfcfe;
}

/** Hong Kong's additions to Big5. Those that repeat a character are read but not written. */
function isHkscsCopy(name: string, code: number): boolean {
  return name === "big5hkscs" && (code < 0xa140 || (code > 0xc67e && code < 0xc940) || code > 0xf9fe);
}

/** Indexes a table both ways. A character with several codes is written as the first. */
export function indexTable(name: string, toUnicode: Map<number, number>): CodePage {
  const fromUnicode = new Map<number, number>();
  const sizes = new Uint8Array(256).fill(1);
  for (const [code, point] of toUnicode) {
    const size = codeSize(code);
    sizes[code >> 8 * (size - 1)] = size;
    const rival = fromUnicode.get(point);
    const wins = rival === undefined || isNecCopy(name, rival) || isHkscsCopy(name, rival);
    if (point >= 0x80 && wins) fromUnicode.set(point, code);
  }
  // Big5 has these two numerals among its symbols and again among its ideographs.
  if (name === "cp950" || name === "big5hkscs") fromUnicode.set(0x5341, 0xa451).set(0x5345, 0xa4ca);
  return { toUnicode, fromUnicode, sizes };
}

function codeSize(code: number): number {
  return code > 0xffffff ? 4 : code > 0xffff ? 3 : code > 0xff ? 2 : 1;
}

/** The code of the `size` bytes at `at`. */
export function readCode(bytes: Uint8Array, at: number, size: number): number {
  let code = bytes[at];
  for (let i = 1; i < size; i++) code = code * 256 + bytes[at + i];
  return code;
}

/** Writes a code's bytes at `at`, and returns the position after them. */
export function writeCode(bytes: Uint8Array, at: number, code: number): number {
  for (let shift = 8 * (codeSize(code) - 1); shift >= 0; shift -= 8) bytes[at++] = code >> shift;
  return at;
}

/** Names a character for a message, as in `U+00E9 "é"`. */
export function describeCharacter(point: number): string {
  return `U+${point.toString(16).toUpperCase().padStart(4, "0")} ${JSON.stringify(String.fromCodePoint(point))}`;
}
