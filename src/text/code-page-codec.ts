// Strings in legacy encodings. This module is loaded only when `encoding` names one.
import { P4Error } from "../errors.ts";
import { concat, copy, NO_BYTES } from "../wire/bytes.ts";
import {
  type CodePage,
  describeCharacter,
  indexTable,
  readCode,
  readTable,
  REPLACEMENT,
  writeCode,
} from "./code-pages.ts";
import type { TextCodec } from "./encodings.ts";

/** Few enough to pass as the arguments of one call. */
const BATCH_CHARACTERS = 4096;

const loaded = new Map<string, CodePage>();

function createDecoder({ toUnicode, sizes }: CodePage): (bytes: Uint8Array, last: boolean) => string {
  let held = NO_BYTES;
  return (chunk, last) => {
    const bytes = held.length > 0 ? concat([held, chunk]) : chunk;
    const batch: number[] = [];
    let text = "";
    let at = 0;
    while (at < bytes.length) {
      const size = sizes[bytes[at]];
      const whole = at + size <= bytes.length;
      if (!whole && !last) break;
      const point = bytes[at] < 0x80 ? bytes[at] : whole ? toUnicode.get(readCode(bytes, at, size)) : undefined;
      // Only a bad character's first byte is dropped, as the next can be a line end.
      at += point === undefined ? 1 : size;
      if (batch.push(point ?? REPLACEMENT) === BATCH_CHARACTERS) text += String.fromCharCode(...batch.splice(0));
    }
    held = at < bytes.length ? copy(bytes.subarray(at)) : NO_BYTES;
    return text + String.fromCharCode(...batch);
  };
}

function encode({ fromUnicode }: CodePage, encoding: string, text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 3);
  let size = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    const code = point < 0x80 ? point : fromUnicode.get(point);
    if (code === undefined) {
      throw new P4Error(
        "UsageError",
        `The encoding ${encoding} has no character ${describeCharacter(point)}. Remove it, or set another encoding.`,
      );
    }
    size = writeCode(bytes, size, code);
  }
  return bytes.slice(0, size);
}

/** The codec for a table. Its errors call it `encoding`, the name that the user gave. */
export async function loadCodePageCodec(table: string, encoding: string): Promise<TextCodec> {
  const page = loaded.get(table) ?? indexTable(table, await readTable(table));
  loaded.set(table, page);
  return {
    decode: (bytes) => createDecoder(page)(bytes, true),
    encode: (text) => encode(page, encoding, text),
    createDecoder: () => createDecoder(page),
  };
}
