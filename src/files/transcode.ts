// Between a workspace's charset and the server's UTF-8. This module is loaded only for files that need it.
// In both directions a byte order mark at the start is dropped. An empty file never gains one.
import type { Awaitable } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import { loadCharsetPage } from "../text/charset-pages.ts";
import { type CodePage, describeCharacter, readCode, writeCode } from "../text/code-pages.ts";
import {
  BYTE_ORDER_MARK,
  character,
  type CharacterReader,
  type CharacterWriter,
  createWideReader,
  createWideWriter,
  INCOMPLETE,
  INVALID,
  MAX_CHARACTER_BYTES,
  pointOf,
  readUtf8,
  sizeOf,
  wideFormOf,
  writeUtf8,
} from "../text/unicode-forms.ts";
import { concat, copy, NO_BYTES, toHex } from "../wire/bytes.ts";
import { type Filter, reusedBuffer, stepFilter } from "./filter.ts";

interface Source {
  name: string;
  read: CharacterReader;
}

interface Target {
  name: string;
  write: CharacterWriter;
  /** Starts with a byte order mark. */
  marked?: boolean;
}

const UTF8: Source & Target = { name: "utf8", read: readUtf8, write: writeUtf8 };
const UTF8_MARK = Uint8Array.of(0xef, 0xbb, 0xbf);
const LF = 0x0a;

function untranslatable(line: number, reason: string): P4Error {
  const advice = "Check the charset setting and the file's type";
  return new P4Error("FileError", `Translation of file content failed near line ${line}: ${reason}. ${advice}.`);
}

function transcode(source: Source, target: Target): Filter {
  const borrow = reusedBuffer();
  let held = NO_BYTES;
  let atStart = true;
  let line = 1;
  return stepFilter((chunk, last) => {
    const bytes = held.length > 0 ? concat([held, chunk]) : chunk;
    const output = borrow((bytes.length + 1) * MAX_CHARACTER_BYTES);
    let size = 0;
    let at = 0;
    while (at < bytes.length) {
      const next = source.read(bytes, at);
      if (next === INCOMPLETE && !last) break;
      if (next === INCOMPLETE) throw untranslatable(line, `it ends inside a ${source.name} character`);
      if (next === INVALID) {
        throw untranslatable(
          line,
          `no ${source.name} character starts at the byte 0x${toHex(bytes.subarray(at, at + 1))}`,
        );
      }
      const point = pointOf(next);
      at += sizeOf(next);
      if (atStart) {
        atStart = false;
        if (target.marked) size = target.write(output, size, BYTE_ORDER_MARK);
        if (point === BYTE_ORDER_MARK) continue;
      }
      size = target.write(output, size, point);
      if (size === INVALID) throw untranslatable(line, `${target.name} has no character ${describeCharacter(point)}`);
      if (point === LF) line++;
    }
    held = at < bytes.length ? copy(bytes.subarray(at)) : NO_BYTES;
    return output.subarray(0, size);
  });
}

/** Passes UTF-8 through unchecked, with or without a byte order mark. */
function setUtf8Mark(marked: boolean): Filter {
  let head: Uint8Array | undefined = NO_BYTES;
  return stepFilter((chunk, last) => {
    if (!head) return chunk;
    const bytes = head.length > 0 ? concat([head, chunk]) : chunk;
    if (bytes.length < UTF8_MARK.length && !last) {
      head = copy(bytes);
      return NO_BYTES;
    }
    head = undefined;
    const hasMark = UTF8_MARK.every((byte, i) => byte === bytes[i]);
    if (hasMark === marked || bytes.length === 0) return bytes;
    return marked ? concat([UTF8_MARK, bytes]) : bytes.subarray(UTF8_MARK.length);
  });
}

function asEncoding(name: string, { toUnicode, fromUnicode, sizes }: CodePage): Source & Target {
  return {
    name,
    read(bytes, at) {
      if (bytes[at] < 0x80) return character(bytes[at], 1);
      const size = sizes[bytes[at]];
      if (at + size > bytes.length) return INCOMPLETE;
      const point = toUnicode.get(readCode(bytes, at, size));
      return point === undefined ? INVALID : character(point, size);
    },
    write(bytes, at, point) {
      const code = point < 0x80 ? point : fromUnicode.get(point);
      return code === undefined ? INVALID : writeCode(bytes, at, code);
    },
  };
}

const legacyEncodings = new Map<string, Source & Target>();

async function loadLegacy(name: string): Promise<Source & Target> {
  if (!legacyEncodings.has(name)) legacyEncodings.set(name, asEncoding(name, await loadCharsetPage(name)));
  return legacyEncodings.get(name)!;
}

/** From the server's UTF-8, which is trusted where it stays UTF-8, to the named P4CHARSET. */
export function encodeCharset(name: string): Awaitable<Filter> {
  if (name.startsWith("utf8")) return setUtf8Mark(name.endsWith("-bom"));
  const form = wideFormOf(name);
  if (form) return transcode(UTF8, { name, write: createWideWriter(form), marked: form.marked });
  return loadLegacy(name).then((legacy) => transcode(UTF8, legacy));
}

/** From the named P4CHARSET to the server's UTF-8. Of the UTF-8 charsets, Perforce checks only `utf8-bom`. */
export function decodeCharset(name: string): Awaitable<Filter> {
  if (name.startsWith("utf8")) return name === "utf8-bom" ? transcode(UTF8, UTF8) : setUtf8Mark(false);
  const form = wideFormOf(name);
  if (form) return transcode({ name, read: createWideReader(form, true) }, UTF8);
  return loadLegacy(name).then((legacy) => transcode(legacy, UTF8));
}
