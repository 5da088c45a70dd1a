// The records of one command mostly have the same fields, and often the same values. The reader makes use of both.
import { copy } from "./bytes.ts";
import type { Layout } from "./layout.ts";
import { blankRecord, type P4Record, RecordBuilder } from "./records.ts";
import type { RpcMessage } from "./rpc-message.ts";
import { spells } from "./shared-text.ts";

/** Up to this length, a loop makes a string faster than a call of the decoder. */
const SHORT_BYTES = 12;
/** The values of a larger record are not worth the memory, as a reader may live as long as its connection. */
const MAX_KEPT_BYTES = 16 * 1024;

export const isField = (name: string): boolean => name !== "func" && name !== "";

/** Reads a value, in an encoding that extends ASCII. */
export type FieldDecoder = (source: Uint8Array, start: number, end: number, field: string) => string;

interface ReaderOptions {
  /** `"raw"` keeps the bytes. */
  readonly decode: FieldDecoder | "raw";
  /** Whether no name is to be taken for an index. */
  readonly isFlat?: boolean;
}

/** The latest record of a layout. The next is a copy of it, once the values that differ are put in. */
interface Shape {
  readonly latest: Record<string, string>;
  /** The same values, by position. */
  readonly values: string[];
}

/** Turns messages into records. */
export class RecordReader {
  readonly #decode: FieldDecoder | undefined;
  readonly #isFlat: boolean;
  /** `null` where the fields need more than a copy. */
  readonly #shapes = new WeakMap<Layout, Shape | null>();

  constructor({ decode, isFlat = false }: ReaderOptions) {
    this.#decode = decode === "raw" ? undefined : decode;
    this.#isFlat = isFlat;
  }

  read(message: RpcMessage): P4Record {
    const { layout } = message;
    let shape = layout.isKept && this.#decode && message.size <= MAX_KEPT_BYTES ? this.#shapes.get(layout) : null;
    if (shape === undefined) this.#shapes.set(layout, shape = shapeOf(layout));
    return shape ? this.#update(shape, message) : this.#build(message);
  }

  #build(message: RpcMessage): P4Record {
    const { names } = message, builder = new RecordBuilder(names.length, this.#isFlat);
    for (let i = 0; i < names.length; i++) {
      if (isField(names[i])) builder.add(names[i], this.#decode ? this.#text(message, i) : copy(message.valueAt(i)));
    }
    return builder.record as P4Record;
  }

  #update({ latest, values }: Shape, message: RpcMessage): P4Record {
    const { source, spans, names } = message;
    for (let i = 0; i < values.length; i++) {
      const start = spans[2 * i];
      if (values[i].length === spans[2 * i + 1] - start && spells(source, start, values[i])) continue;
      latest[names[i]] = values[i] = this.#text(message, i);
    }
    return { ...latest };
  }

  #text(message: RpcMessage, position: number): string {
    const { source, spans } = message, start = spans[2 * position], end = spans[2 * position + 1];
    return shortAscii(source, start, end) ?? this.#decode!(source, start, end, message.names[position]);
  }
}

function shapeOf({ names }: Layout): Shape | null {
  const fields = names.slice(0, -1);
  const isPlain = fields.every((name) => isField(name) && !/\d$/.test(name)) && new Set(fields).size === fields.length;
  return isPlain ? { latest: blankRecord(fields, ""), values: fields.map(() => "") } : null;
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
