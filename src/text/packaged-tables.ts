// The multi-byte tables from iconv-lite's data files. Its codecs are of no use here, as they need Node's Buffer.
// Bundles for browsers and workers get decoder-tables.ts in place of this module.
// @ts-ignore: the data files have no declarations.
import data from "npm:iconv-lite@0.7/encodings/dbcs-data.js";

/** A first code in hexadecimal, then its characters; a number continues upwards from the character before. */
type Run = [string, ...(string | number)[]];

/** A code that stands for two characters is marked with U+0FFF. */
const SEQUENCE = /\u0fff../gu;

/** A new map from the codes of a table to their code points. It has no code that stands for several. */
export function readMultiByte(name: string): Map<number, number> {
  const table = new Map<number, number>();
  for (const [first, ...parts] of (data as unknown as Record<string, { table(): Run[] }>)[name].table()) {
    const points: number[] = [];
    for (const part of parts) {
      if (typeof part === "number") { for (let left = part; left > 0; left--) points.push(points.at(-1)! + 1); }
      else points.push(...Array.from(part.replace(SEQUENCE, "\0"), (character) => character.codePointAt(0)!));
    }
    const start = parseInt(first, 16);
    points.forEach((point, i) => {
      if (start + i >= 0x80 && point !== 0) table.set(start + i, point);
    });
  }
  return table;
}
