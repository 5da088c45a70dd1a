import { copy, decodeLossless } from "./bytes.ts";
import { type Layout, type Layouts, malformed, readLayout } from "./layout.ts";
import { sharedText } from "./shared-text.ts";

/** Room for the spans of the usual message. */
const FIRST_SPANS = 24;
const SHORT_BYTES = 16;

/** One received message. It is a view: its bytes are valid only as long as those that it was read from. */
export class RpcMessage {
  /** The memory that holds the message, from `start` to `end`. */
  readonly source: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** Where each field's value starts and ends in `source`, two numbers a field. */
  readonly spans: readonly number[];
  readonly layout: Layout;

  constructor(source: Uint8Array, start: number = 0, end: number = source.length, usual?: Layouts) {
    const spans: number[] = this.spans = new Array(FIRST_SPANS);
    this.source = source;
    this.start = start;
    this.end = end;
    this.layout = usual ? usual.read(source, start, end, spans) : readLayout(source, start, end, spans);
  }

  get func(): string {
    return this.layout.func;
  }

  get names(): readonly string[] {
    return this.layout.names;
  }

  get size(): number {
    return this.end - this.start;
  }

  /** A copy that stays valid while more is read. */
  retain(): RpcMessage {
    return new RpcMessage(copy(this.source.subarray(this.start, this.end)));
  }

  /** The value of the field at a position. */
  valueAt(position: number): Uint8Array {
    return this.source.subarray(this.spans[2 * position], this.spans[2 * position + 1]);
  }

  has(name: string): boolean {
    return this.layout.positionOf(name) !== undefined;
  }

  bytes(name: string): Uint8Array | undefined {
    const position = this.layout.positionOf(name);
    return position === undefined ? undefined : this.valueAt(position);
  }

  /** A value as text that keeps its bytes. */
  text(name: string): string | undefined {
    const position = this.layout.positionOf(name);
    if (position === undefined) return undefined;
    const { source, spans } = this, start = spans[2 * position], end = spans[2 * position + 1];
    return end - start <= SHORT_BYTES ? sharedText(source, start, end) : decodeLossless(source.subarray(start, end));
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseInt(text, 10) || 0;
  }

  /** A value without which the callback cannot run. */
  required(name: string): string {
    return this.text(name) ?? this.#missing(name);
  }

  requiredBytes(name: string): Uint8Array {
    return this.bytes(name) ?? this.#missing(name);
  }

  /** The values of `name0`, `name1` and so on. */
  list(name: string): string[] {
    const values: string[] = [];
    for (let value; (value = this.text(name + values.length)) !== undefined;) values.push(value);
    return values;
  }

  #missing(name: string): never {
    throw malformed(`${this.func} lacks the field "${name}"`);
  }
}
