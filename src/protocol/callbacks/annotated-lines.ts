// `p4 annotate` sends a long line in pieces. They can split a character, and old servers send the last one at full
// length, filled with whatever lay behind the line in their memory.
import { copy } from "../../wire/bytes.ts";
import type { Command } from "../command.ts";

const PIECE_BYTES = 10_000;
const LINE_FEED = 0x0a;

export class AnnotatedLines {
  #command: Command;
  #isInLongLine = false;
  #labelBytes = 0;
  #decode: ((bytes: Uint8Array, last: boolean) => string) | undefined;

  constructor(command: Command) {
    this.#command = command;
  }

  /** The bytes of a piece that belong to its line. */
  #trim(piece: Uint8Array): Uint8Array {
    // A file's last line may lack its line feed. `p4` then prints up to the first NUL.
    const end = this.#isInLongLine ? piece.findIndex((byte, at) => byte === 0 || piece[at - 1] === LINE_FEED) : -1;
    const bytes = end < 0 ? piece : piece.subarray(0, end);
    this.#isInLongLine = bytes.length >= PIECE_BYTES && bytes.at(-1) !== LINE_FEED;
    return bytes;
  }

  /** The `data` field of a tagged piece; `undefined` for a line that came whole. */
  dataOf(piece: Uint8Array): string | Uint8Array | undefined {
    if (!this.#isInLongLine && piece.length < PIECE_BYTES) return undefined;
    const bytes = this.#trim(piece);
    return this.#command.raw ? copy(bytes) : this.#continue(bytes);
  }

  /** An untagged piece. Each starts with the line's label, so a character that was split goes behind that. */
  textOf(piece: Uint8Array): string | Uint8Array {
    const labelBytes = this.#isInLongLine ? this.#labelBytes : 0, isWhole = !this.#isInLongLine;
    const bytes = this.#trim(piece), { raw, codec, results } = this.#command;
    if (raw || results.collector.wantsBytes || (isWhole && !this.#isInLongLine)) return bytes;
    this.#labelBytes = bytes.length - PIECE_BYTES;
    return codec.decode(bytes.subarray(0, labelBytes)) + this.#continue(bytes.subarray(labelBytes));
  }

  #continue(bytes: Uint8Array): string {
    const text = (this.#decode ??= this.#command.codec.createDecoder())(bytes, !this.#isInLongLine);
    if (!this.#isInLongLine) this.#decode = undefined;
    return text;
  }

  /** The next piece starts a file. */
  reset(): void {
    this.#isInLongLine = false;
    this.#decode = undefined;
  }
}
