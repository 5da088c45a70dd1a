import { Buffer } from "node:buffer";

/** An AppleSingle file if one of the entries is the data fork, 1, and otherwise an AppleDouble file. */
export function appleFile(entries: [id: number, content: string][]): Uint8Array {
  const index = Buffer.alloc(26 + 12 * entries.length);
  index.writeUInt32BE(entries.some(([id]) => id === 1) ? 0x51600 : 0x51607, 0);
  index.writeUInt32BE(0x20000, 4);
  index.writeUInt16BE(entries.length, 24);
  let offset = index.length;
  for (const [i, [id, { length }]] of entries.entries()) {
    [id, offset, length].forEach((value, at) => index.writeUInt32BE(value, 26 + 12 * i + 4 * at));
    offset += length;
  }
  return new Uint8Array(Buffer.concat([index, ...entries.map(([, content]) => Buffer.from(content))]));
}
