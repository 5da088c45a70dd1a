import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";

export interface Target {
  readonly inputs: fc.Arbitrary<unknown>;
  check(input: never): void | Promise<void>;
}

export const target = <T>(inputs: fc.Arbitrary<T>, check: (input: T) => void | Promise<void>): Target => ({
  inputs,
  check,
});

/** Bytes are written as Latin-1 text. */
export const bytesOf = (text: string) => new Uint8Array(Buffer.from(text, "latin1"));
export const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1");
const byte = fc.nat(255).map((code) => String.fromCharCode(code));

export const soup = (words: string[], maxLength = 12) =>
  fc.array(fc.oneof({ arbitrary: fc.constantFrom(...words), weight: 12 }, byte), { maxLength, size: "max" })
    .map((parts) => parts.join(""));

/** A sound sample, with pieces replaced by any byte or by one of the words. */
export function damaged(samples: string[], words: string[]): fc.Arbitrary<string> {
  const edit = fc.tuple(fc.noBias(fc.nat(9999)), fc.nat(5), fc.oneof(byte, soup(words, 3)));
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 4 })).map(([sample, edits]) =>
    edits.reduce((text, [place, cut, piece]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + piece + text.slice(at + cut);
    }, sample)
  );
}
