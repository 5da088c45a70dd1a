// The records of one command mostly have the same fields, and often the same values. The reader makes use of both.
import { copy, decodeUtf8 } from "./bytes.ts";
import { type P4Record, RecordBuilder } from "./records.ts";
import { type RpcMessage, spells } from "./rpc-message.ts";

/** Up to this length, a loop makes a string faster than a call of the decoder. */
const SHORT_BYTES = 12;

export const isField = (name: string): boolean => name !== "func" && name !== "";

interface ReaderOptions {
  /** Reads a value, in an encoding that extends ASCII. `"raw"` keeps its bytes. Default: UTF-8. */
  readonly decode?: ((bytes: Uint8Array, field: string) => string) | "raw";
  /** Whether no name is to be taken for an index. */
  readonly isFlat?: boolean;
}

/** Turns messages into records. */
export class RecordReader {
  readonly #decode: ((bytes: Uint8Array, field: string) => string) | undefined;
  readonly #isFlat: boolean;
  #names: readonly string[] = [];
  /** A record with the fields of `#names`, or `null` if they need more than a copy. Made when they first repeat. */
  #template: Record<string, unknown> | null | undefined;
  /** By position, the values of the record before. */
  #values: string[] = [];

  constructor({ decode = decodeUtf8, isFlat = false }: ReaderOptions = {}) {
    this.#decode = decode === "raw" ? undefined : decode;
    this.#isFlat = isFlat;
  }

  read(message: RpcMessage): P4Record {
    const { names } = message;
    if (names !== this.#names) {
      this.#names = names;
      this.#template = undefined;
    } else if (this.#template === undefined) this.#template = templateFor(names);

    if (!this.#template) {
      const builder = new RecordBuilder(names.length, this.#isFlat);
      for (let i = 0; i < names.length; i++) if (isField(names[i])) builder.add(names[i], this.#value(message, i));
      return builder.record as P4Record;
    }
    const record = { ...this.#template };
    for (let i = 0; i < names.length; i++) if (isField(names[i])) record[names[i]] = this.#value(message, i);
    return record as P4Record;
  }

  #value(message: RpcMessage, position: number): unknown {
    if (!this.#decode) return copy(message.valueAt(position));
    const { body, spans } = message, start = spans[2 * position], end = spans[2 * position + 1];
    const before = this.#values[position];
    if (before?.length === end - start && spells(body, start, before)) return before;
    return this.#values[position] = shortAscii(body, start, end) ??
      this.#decode(body.subarray(start, end), message.names[position]);
  }
}

function templateFor(names: readonly string[]): Record<string, unknown> | null {
  if (names.some((name) => /\d$|^__proto__$/.test(name))) return null;
  // Parsed JSON keeps its fields inside the object, which makes its copies smaller.
  return JSON.parse(JSON.stringify(Object.fromEntries(names.filter(isField).map((name) => [name, ""]))));
}

function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > SHORT_BYTES) return undefined;
  let text = "";
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x7f) return undefined;
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}
