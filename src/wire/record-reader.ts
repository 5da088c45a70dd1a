// The records of one command mostly have the same fields, and often the same values. The reader makes use of both.
import { decodeUtf8 } from "./bytes.ts";
import { type P4Record, RecordBuilder } from "./records.ts";
import { type RpcMessage, spells } from "./rpc-message.ts";

/** Up to this length, a loop makes a string faster than a call of the decoder. */
const SHORT_BYTES = 12;

const isField = (name: string) => name !== "func" && name !== "";

/** Turns messages into records. Without `decode`, their values are UTF-8. */
export class RecordReader {
  readonly #decode: ((bytes: Uint8Array) => unknown) | undefined;
  #names: readonly string[] = [];
  /** A record with the fields of `#names`, or `null` if they need more than a copy. Made when they first repeat. */
  #template: Record<string, unknown> | null | undefined;
  /** By position, the values of the record before. */
  #values: string[] = [];

  constructor(decode?: (bytes: Uint8Array) => unknown) {
    this.#decode = decode;
  }

  read(message: RpcMessage): P4Record {
    const { names } = message;
    if (names !== this.#names) {
      this.#names = names;
      this.#template = undefined;
    } else if (this.#template === undefined) this.#template = templateFor(names);

    if (!this.#template) {
      const builder = new RecordBuilder(names.length);
      for (let i = 0; i < names.length; i++) if (isField(names[i])) builder.add(names[i], this.#value(message, i));
      return builder.record as P4Record;
    }
    const record = { ...this.#template };
    for (let i = 0; i < names.length; i++) if (isField(names[i])) record[names[i]] = this.#value(message, i);
    return record as P4Record;
  }

  #value(message: RpcMessage, position: number): unknown {
    if (this.#decode) return this.#decode(message.valueAt(position));
    const { body, spans } = message, start = spans[2 * position], end = spans[2 * position + 1];
    const before = this.#values[position];
    if (before?.length === end - start && spells(body, start, before)) return before;
    return this.#values[position] = shortAscii(body, start, end) ?? decodeUtf8(body.subarray(start, end));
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
