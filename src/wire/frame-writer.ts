import { encodeUtf8 } from "./bytes.ts";
import { HEADER_BYTES } from "./frame-reader.ts";
import type { RpcMessage } from "./rpc-message.ts";

export type FieldValue = string | number | Uint8Array;

/** Fields by name. One that is `undefined` is not sent. */
export type Fields = Readonly<Record<string, FieldValue | undefined>>;

/** Builds frames one after another: add fields, `end` the message, and `take` the bytes to send. */
export class FrameWriter {
  readonly #slabBytes: number;
  #slab = new Uint8Array(0);
  /** `#taken..#finished` holds whole frames, and `#finished..#at` the one being built. */
  #taken = 0;
  #finished = 0;
  #at = HEADER_BYTES;

  /** Fields as bytes, which `encoded` can add to any number of messages. */
  static encode(fields: Fields): Uint8Array {
    const writer = new FrameWriter(256).fields(fields);
    return writer.#slab.subarray(HEADER_BYTES, writer.#at);
  }

  constructor(slabBytes = 64 * 1024) {
    this.#slabBytes = slabBytes;
  }

  /** How many bytes `take` would give. */
  get size(): number {
    return this.#finished - this.#taken;
  }

  /** Adds a field. An empty name makes it an argument. */
  field(name: string, value: FieldValue): this {
    this.#put(name);
    this.#reserve(5);
    const start = this.#at += 5;
    const offset = start - this.#finished;
    this.#put(typeof value === "number" ? String(value) : value);
    this.#reserve(1);
    const moved = this.#finished + offset;
    this.#slab[moved - 5] = 0;
    this.#putLength(moved - 4, this.#at - moved);
    this.#slab[this.#at++] = 0;
    return this;
  }

  fields(fields: Fields): this {
    for (const name in fields) {
      const value = fields[name];
      if (value !== undefined) this.field(name, value);
    }
    return this;
  }

  encoded(fields: Uint8Array): this {
    this.#put(fields);
    return this;
  }

  /** Adds a request's named fields, but for its payload and those in `except`: the server keeps its state in them. */
  echo(request: RpcMessage, except?: Fields): this {
    const { names, spans, body } = request;
    let runStart = 0;
    for (let i = 0; i < names.length; i++) {
      const name = names[i];
      if (name !== "func" && name !== "data" && name !== "" && !(except && Object.hasOwn(except, name))) continue;
      this.#put(body.subarray(runStart, i === 0 ? 0 : spans[2 * i - 1] + 1));
      runStart = spans[2 * i + 1] + 1;
    }
    this.#put(body.subarray(runStart));
    return this;
  }

  /** Finishes the message, as a call of `func`. */
  end(func: string): void {
    this.field("func", func);
    const slab = this.#slab, header = this.#finished;
    this.#putLength(header + 1, this.#at - header - HEADER_BYTES);
    slab[header] = slab[header + 1] ^ slab[header + 2] ^ slab[header + 3] ^ slab[header + 4];
    this.#finished = this.#at;
    this.#at += HEADER_BYTES;
  }

  /** The finished frames. The writer never touches these bytes again. */
  take(): Uint8Array {
    return this.#slab.subarray(this.#taken, this.#taken = this.#finished);
  }

  #put(value: string | Uint8Array): void {
    this.#reserve(value.length);
    if (typeof value !== "string") {
      this.#slab.set(value, this.#at);
    } else {
      for (let i = 0; i < value.length; i++) {
        const code = value.charCodeAt(i);
        if (code > 0x7f) return this.#put(encodeUtf8(value));
        this.#slab[this.#at + i] = code;
      }
    }
    this.#at += value.length;
  }

  #putLength(at: number, length: number): void {
    for (let i = 0; i < 4; i++) this.#slab[at + i] = length >>> (8 * i);
  }

  #reserve(size: number): void {
    if (this.#at + size <= this.#slab.length) return;
    const kept = this.#at - this.#taken;
    const slab = new Uint8Array(Math.max(this.#slabBytes, 2 * kept + size + 256));
    slab.set(this.#slab.subarray(this.#taken, this.#at));
    this.#slab = slab;
    this.#finished -= this.#taken;
    this.#at = kept;
    this.#taken = 0;
  }
}
