import { copy, decodeLossless } from "./bytes.ts";
import { type Layout, malformed } from "./layout.ts";
import { sharedText } from "./shared-text.ts";

const SHORT_BYTES = 16;

/** One received message. It is a view, which is valid until its reader reads the next. */
export class RpcMessage {
  /** The memory that holds the message, from `start` to `end`. */
  readonly source: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** Where each field's value starts and ends in `source`, two numbers a field. */
  readonly spans: readonly number[];
  readonly layout: Layout;

  constructor(source: Uint8Array, start: number, end: number, spans: readonly number[], layout: Layout) {
    this.source = source;
    this.start = start;
    this.end = end;
    this.spans = spans;
    this.layout = layout;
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
    const { source, start, end, layout } = this, spans = this.spans.slice(0, 2 * layout.names.length);
    return new RpcMessage(copy(source.subarray(start, end)), 0, end - start, spans.map((at) => at - start), layout);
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
