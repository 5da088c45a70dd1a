import { encodeUtf8 } from "./bytes.ts";
import { HEADER_BYTES } from "./frame-reader.ts";
import type { RpcMessage } from "./rpc-message.ts";

export type FieldValue = string | number | Uint8Array;

/** Fields by name. One that is `undefined` is not sent. */
export type Fields = Readonly<Record<string, FieldValue | undefined>>;

/** Up to this length, a loop encodes text faster than a call of the encoder. */
const MAX_SHORT_LENGTH = 256;
const MAX_ENCODED_FUNCS = 256;
const encodedFuncs = new Map<string, Uint8Array>();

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
    const text = typeof value === "number" ? String(value) : value;
    const content = typeof text === "string" && text.length > MAX_SHORT_LENGTH ? encodeUtf8(text) : text;
    // A character takes three bytes at most.
    this.#reserve(3 * name.length + (typeof content === "string" ? 3 * content.length : content.length) + 6);
    const slab = this.#slab, start = putText(slab, this.#at, name) + 5;
    const end = typeof content === "string" ? putText(slab, start, content) : putBytes(slab, start, content);
    slab[start - 5] = slab[end] = 0;
    putLength(slab, start - 4, end - start);
    this.#at = end + 1;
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
    this.#reserve(fields.length);
    this.#at = putBytes(this.#slab, this.#at, fields);
    return this;
  }

  /** Adds a request's named fields, but for its payload and those in `except`: the server keeps its state in them. */
  echo(request: RpcMessage, except?: Fields): this {
    const { names, spans, source } = request;
    let runStart = request.start;
    for (let i = 0; i < names.length; i++) {
      const name = names[i];
      if (name !== "func" && name !== "data" && name !== "" && !(except && Object.hasOwn(except, name))) continue;
      if (i > 0 && runStart <= spans[2 * i - 1]) this.encoded(source.subarray(runStart, spans[2 * i - 1] + 1));
      runStart = spans[2 * i + 1] + 1;
    }
    return runStart < request.end ? this.encoded(source.subarray(runStart, request.end)) : this;
  }

  /** Finishes the message, as a call of `func`. */
  end(func: string): void {
    this.encoded(encodedFuncs.get(func) ?? encodeFunc(func));
    const slab = this.#slab, header = this.#finished;
    putLength(slab, header + 1, this.#at - header - HEADER_BYTES);
    slab[header] = slab[header + 1] ^ slab[header + 2] ^ slab[header + 3] ^ slab[header + 4];
    this.#finished = this.#at;
    this.#at += HEADER_BYTES;
  }

  /** The finished frames. The writer never touches these bytes again. */
  take(): Uint8Array {
    return this.#slab.subarray(this.#taken, this.#taken = this.#finished);
  }

  #reserve(size: number): void {
    if (this.#at + size > this.#slab.length) this.#grow(size);
  }

  #grow(size: number): void {
    const kept = this.#at - this.#taken;
    const slab = new Uint8Array(Math.max(this.#slabBytes, 2 * kept + size + 256));
    slab.set(this.#slab.subarray(this.#taken, this.#at));
    this.#slab = slab;
    this.#finished -= this.#taken;
    this.#at = kept;
    this.#taken = 0;
  }
}

function encodeFunc(func: string): Uint8Array {
  const field = FrameWriter.encode({ func });
  if (encodedFuncs.size >= MAX_ENCODED_FUNCS) encodedFuncs.clear();
  if (func.length <= MAX_SHORT_LENGTH) encodedFuncs.set(func, field);
  return field;
}

/** These give the end of what they have put. */
function putBytes(slab: Uint8Array, at: number, bytes: Uint8Array): number {
  slab.set(bytes, at);
  return at + bytes.length;
}

function putText(slab: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > 0x7f) return putBytes(slab, at, encodeUtf8(text));
    slab[at + i] = code;
  }
  return at + text.length;
}

function putLength(slab: Uint8Array, at: number, length: number): void {
  slab[at] = length;
  slab[at + 1] = length >>> 8;
  slab[at + 2] = length >>> 16;
  slab[at + 3] = length >>> 24;
}
