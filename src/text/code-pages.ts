// The tables of legacy encodings. They come from iconv-lite's data files, as its codecs need Node's Buffer.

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

/** A first code in hexadecimal, then its characters; a number continues upwards from the character before. */
type Run = [string, ...(string | number)[]];

const MULTI_BYTE = ["shiftjis", "eucjp", "cp936", "cp949", "cp950"];

async function readSingleByte(name: string): Promise<Run[]> {
  // @ts-ignore: the data files have no declarations.
  const data = await import("npm:iconv-lite@0.7/encodings/sbcs-data-generated.js");
  return [["80", (data.default as unknown as Record<string, { chars: string }>)[name].chars]];
}

async function readMultiByte(name: string): Promise<Run[]> {
  // @ts-ignore: the data files have no declarations.
  const data = await import("npm:iconv-lite@0.7/encodings/dbcs-data.js");
  return (data.default as unknown as Record<string, { table(): Run[] }>)[name].table();
}

/** A new map from the codes of one of iconv-lite's tables to their code points. */
export async function readTable(name: string): Promise<Map<number, number>> {
  const table = new Map<number, number>();
  for (const [first, ...parts] of await (MULTI_BYTE.includes(name) ? readMultiByte : readSingleByte)(name)) {
    const points: number[] = [];
    for (const part of parts) {
      if (typeof part === "string") points.push(...Array.from(part, (character) => character.codePointAt(0)!));
      else for (let left = part; left > 0; left--) points.push(points.at(-1)! + 1);
    }
    const start = parseInt(first, 16);
    points.forEach((point, i) => {
      if (start + i >= 0x80 && point !== REPLACEMENT) table.set(start + i, point);
    });
  }
  if (name === "macintosh") {
    // The table predates the euro, and the revision of Apple's mapping that came with it.
    table.set(0xbd, 0x3a9).set(0xdb, 0x20ac).set(0xf0, 0xf8ff);
  }
  return table;
}

/** NEC's copies of IBM's extensions to the Japanese encodings, which are read but not written. */
function isNecCopy(name: string, code: number): boolean {
  return name === "shiftjis" ? code >= 0xed40 && code <= 0xeefc : name === "eucjp" && code >= 0xf9a1 && code <= 0xfcfe;
}

/** Indexes a table both ways. A character with several codes is written as the first. */
export function indexTable(name: string, toUnicode: Map<number, number>): CodePage {
  const fromUnicode = new Map<number, number>();
  const sizes = new Uint8Array(256).fill(1);
  for (const [code, point] of toUnicode) {
    const size = codeSize(code);
    sizes[code >> 8 * (size - 1)] = size;
    const rival = fromUnicode.get(point);
    if (point >= 0x80 && (rival === undefined || isNecCopy(name, rival))) fromUnicode.set(point, code);
  }
  // Big5 has these two numerals among its symbols and again among its ideographs.
  if (name === "cp950") fromUnicode.set(0x5341, 0xa451).set(0x5345, 0xa4ca);
  return { toUnicode, fromUnicode, sizes };
}

function codeSize(code: number): number {
  return code > 0xffff ? 3 : code > 0xff ? 2 : 1;
}

/** The code of the `size` bytes at `at`. */
export function readCode(bytes: Uint8Array, at: number, size: number): number {
  let code = bytes[at];
  for (let i = 1; i < size; i++) code = code << 8 | bytes[at + i];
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
