// Strings in legacy encodings. This module is loaded only when `encoding` names one.
import { P4Error } from "../errors.ts";
import { concat, copy, escapeByte, isEscapedByte, NO_BYTES } from "../wire/bytes.ts";
import type { TextCodec } from "./codec.ts";
import { describeCharacter, readCode, writeCode } from "./code-pages.ts";
import { type EncodingPage, fourByteCode, loadEncodingPage } from "./encoding-pages.ts";

/** Few enough to pass as the arguments of one call. */
const BATCH_CHARACTERS = 4096;

/** Where U+10000 stands among GB 18030's codes of four bytes. The later characters follow it without a gap. */
const FIRST_ASTRAL_POSITION = 189_000;

const loaded = new Map<string, EncodingPage>();

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

/** The text of a code that is not in the table, if it has any. */
function rareText({ sequences }: EncodingPage, bytes: Uint8Array): string | undefined {
  const code = readCode(bytes, 0, bytes.length);
  if (bytes.length < 4) return sequences?.get(code);
  const position = (((bytes[0] - 0x81) * 10 + bytes[1] - 0x30) * 126 + bytes[2] - 0x81) * 10 + bytes[3] - 0x30;
  const beyond = position - FIRST_ASTRAL_POSITION;
  const isAstral = beyond >= 0 && beyond < 0x100000 && fourByteCode(position) === code;
  return isAstral ? String.fromCodePoint(0x10000 + beyond) : undefined;
}

function createDecoder(page: EncodingPage, isExact = false): (bytes: Uint8Array, last: boolean) => string {
  const { toUnicode, sizes, hasFourByteCodes } = page;
  let held = NO_BYTES;
  return (chunk, last) => {
    const bytes = held.length > 0 ? concat([held, chunk]) : chunk;
    const batch: number[] = [];
    let text = "";
    let at = 0;
    while (at < bytes.length) {
      const size = hasFourByteCodes && sizes[bytes[at]] === 2 && isDigit(bytes[at + 1]) ? 4 : sizes[bytes[at]];
      const whole = at + size <= bytes.length;
      if (!whole && !last) break;
      const lead = bytes[at], code = whole ? readCode(bytes, at, size) : lead;
      let point = lead < 0x80 ? lead : whole ? toUnicode.get(code) : undefined;
      if (isExact && point !== undefined && codeOf(page, point) !== code) point = undefined;
      const rare = point === undefined && whole ? rareText(page, bytes.subarray(at, at + size)) : undefined;
      // Only a bad character's first byte is escaped, as the next can be a line end.
      at += (point ?? rare) === undefined ? 1 : size;
      if (rare) text += String.fromCodePoint(...batch.splice(0)) + rare;
      else if (batch.push(point ?? escapeByte(lead)) === BATCH_CHARACTERS) {
        text += String.fromCodePoint(...batch.splice(0));
      }
    }
    held = at < bytes.length ? copy(bytes.subarray(at)) : NO_BYTES;
    return text + String.fromCodePoint(...batch);
  };
}

function codeOf({ fromUnicode, hasFourByteCodes }: EncodingPage, point: number): number | undefined {
  if (hasFourByteCodes && point > 0xffff) return fourByteCode(FIRST_ASTRAL_POSITION + point - 0x10000);
  return point < 0x80 || isEscapedByte(point) ? point & 0xff : fromUnicode.get(point);
}

function encode(page: EncodingPage, encoding: string, text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 4);
  const sequences = [...page.sequences ?? []];
  let size = 0;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i)!;
    const sequence = sequences.find(([, characters]) => text.startsWith(characters, i));
    const code = sequence?.[0] ?? codeOf(page, point);
    if (sequence || point > 0xffff) i++;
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

/** The codec for a name that `canonicalEncoding` gave. Its errors call it `encoding`, the name that the user gave. */
export async function loadCodePageCodec(name: string, encoding: string): Promise<TextCodec> {
  const page = loaded.get(name) ?? await loadEncodingPage(name);
  loaded.set(name, page);
  return {
    decode: (bytes) => createDecoder(page)(bytes, true),
    decodeExactly: (bytes) => createDecoder(page, true)(bytes, true),
    encode: (text) => encode(page, encoding, text),
    createDecoder: () => createDecoder(page),
  };
}
