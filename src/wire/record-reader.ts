// The records of one command mostly have the same fields, and often the same values. The reader makes use of both.
import { copy, decodeUtf8 } from "./bytes.ts";
import type { Layout } from "./layout.ts";
import { blankRecord, type P4Record, RecordBuilder } from "./records.ts";
import type { RpcMessage } from "./rpc-message.ts";
import { sharedText, spells } from "./shared-text.ts";

/** Values up to this length, such as actions, types and revisions, are mostly few. */
const SHORT_BYTES = 12;
const MAX_SHAPES = 64;

export const isField = (name: string): boolean => name !== "func" && name !== "";

interface ReaderOptions {
  /** Reads a value, in an encoding that extends ASCII. `"raw"` keeps its bytes. Default: UTF-8. */
  readonly decode?: ((bytes: Uint8Array, field: string) => string) | "raw";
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
  readonly #decode: ((bytes: Uint8Array, field: string) => string) | undefined;
  readonly #isFlat: boolean;
  #layout: Layout | undefined;
  /** It is made when a layout comes again, and is `null` if the fields need more than a copy. */
  #shape: Shape | null | undefined;
  #others: Map<Layout, Shape | null | undefined> | undefined;

  constructor({ decode = decodeUtf8, isFlat = false }: ReaderOptions = {}) {
    this.#decode = decode === "raw" ? undefined : decode;
    this.#isFlat = isFlat;
  }

  read(message: RpcMessage): P4Record {
    if (message.layout !== this.#layout || this.#shape === undefined) this.#turnTo(message.layout);
    return this.#shape ? this.#update(this.#shape, message) : this.#build(message);
  }

  #turnTo(layout: Layout): void {
    if (this.#layout) {
      if (!this.#others || this.#others.size >= MAX_SHAPES) this.#others = new Map();
      this.#shape = this.#others.set(this.#layout, this.#shape).get(layout);
      if (this.#shape === undefined && this.#others.has(layout)) this.#shape = this.#decode ? shapeOf(layout) : null;
    }
    this.#layout = layout;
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
      const start = spans[2 * i],
        isSame = values[i].length === spans[2 * i + 1] - start && spells(source, start, values[i]);
      if (!isSame) latest[names[i]] = values[i] = this.#text(message, i);
    }
    return { ...latest };
  }

  #text(message: RpcMessage, position: number): string {
    const { source, spans } = message, start = spans[2 * position], end = spans[2 * position + 1];
    return isShortAscii(source, start, end)
      ? sharedText(source, start, end)
      : this.#decode!(source.subarray(start, end), message.names[position]);
  }
}

function shapeOf({ names }: Layout): Shape | null {
  const fields = names.slice(0, -1);
  const isPlain = fields.every((name) => isField(name) && !/\d$/.test(name)) && new Set(fields).size === fields.length;
  return isPlain ? { latest: blankRecord(fields, ""), values: fields.map(() => "") } : null;
}

function isShortAscii(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start > SHORT_BYTES) return false;
  for (let at = start; at < end; at++) if (bytes[at] > 0x7f) return false;
  return true;
}
