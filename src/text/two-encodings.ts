// Where names have an encoding of their own, free text that is not UTF-8 is read in it. The string cannot tell which it
// was, so such lines of a form are remembered, and saving the form leaves their bytes alone.
import { concat, decodeLossless, encodeUtf8, hasEscapedBytes } from "../wire/bytes.ts";
import type { TextCodec } from "./codec.ts";
import { UTF8 } from "./encodings.ts";

/** Reads and writes the forms of one `owner`. */
export interface FormCodec {
  /** Looks through a value that may be a form, or a field of one. */
  note(owner: object, value: Uint8Array): void;
  /** Every field is in the encoding of names, but for those of free text. */
  encode(owner: object, form: string, isTextField: (field: string) => boolean): Uint8Array;
}

const MAX_REMEMBERED_LINES = 10_000;

/** The same for a line of a field's value, and for that line in a form. */
const keyOf = (line: string) => line.trim().replace(/^([\w-]+:\s*)+/, "");

/** The codec for free text, together with that of names. */
export function withNames(text: TextCodec, names: TextCodec): TextCodec & { names: TextCodec; forms: FormCodec } {
  /** Oldest first. */
  const legacyLines = new WeakMap<object, Set<string>>();
  /** Legacy text is rarely valid UTF-8 by chance. */
  const readLine = (line: string) => hasEscapedBytes(line) ? names.decode(encodeUtf8(line)) : line;

  function decodeEither(bytes: Uint8Array): string {
    const whole = decodeLossless(bytes);
    return hasEscapedBytes(whole) ? whole.split("\n").map(readLine).join("\n") : whole;
  }

  const forms: FormCodec = {
    note(owner, value) {
      if (text !== UTF8) return;
      const lines = legacyLines.get(owner) ?? new Set();
      legacyLines.set(owner, lines);
      for (const line of decodeLossless(value).split("\n")) {
        const key = keyOf(readLine(line));
        lines.delete(key);
        if (hasEscapedBytes(line)) lines.add(key);
        if (lines.size > MAX_REMEMBERED_LINES) lines.delete(lines.values().next().value!);
      }
    },
    encode(owner, form, isTextField) {
      let isText = true;
      const lines = form.split(/(?<=\n)/).map((line) => {
        const field = /^([^\s#:]+):/.exec(line)?.[1];
        if (field) isText = isTextField(field);
        const isFreeText = isText || /^\s*#/.test(line);
        return (isFreeText && !legacyLines.get(owner)?.has(keyOf(line)) ? text : names).encode(line);
      });
      return concat(lines);
    },
  };
  return { ...text, names, forms, decode: text === UTF8 ? decodeEither : text.decode };
}
