// A frame is a five-byte header and a message. The header is the XOR of the four bytes that follow,
// then the message's length, little-endian.
import { P4Error } from "../errors.ts";
import { copy, decodeUtf8, NO_BYTES, readUint32 } from "./bytes.ts";
import { readLayout } from "./known-layouts.ts";
import { RpcMessage } from "./rpc-message.ts";

export const HEADER_BYTES = 5;

/** The largest message that is accepted. File content comes in pieces of at most 10 MiB. */
export const MAX_MESSAGE_BYTES = 256 * 1024 * 1024;

/** The length of a message that holds an empty `func` and nothing else. */
const MIN_MESSAGE_BYTES = 10;

/** Holds the usual piece of a file without growing. */
const FIRST_HOLD_BYTES = 128 * 1024;

const MAX_KEPT_SPANS = 1024;

/** Undoes link compression, a bounded piece at a time. */
export interface Inflater {
  /** Takes more input. Called only after `next` has given `undefined`. */
  push(bytes: Uint8Array): void;
  /** The next output, valid until the following call, or `undefined` when more input is needed. */
  next(): Uint8Array | undefined;
}

/**
 * Turns bytes, cut anywhere, into messages. Call `next` until it gives `undefined`, then `push` more.
 * A message may be a view of the pushed chunk and is valid until the following `next`; by the time `next` gives
 * `undefined`, the reader holds no view. Memory grows with the bytes that came, never with a claimed length.
 */
export class FrameReader {
  #chunk = NO_BYTES;
  #at = 0;
  #inflater: Inflater | undefined;
  /** A copy of the start of a header or a message that the last chunk cut short. */
  #held = NO_BYTES;
  #heldSize = 0;
  /** The length of the message being read, once its header is complete. */
  #length: number | undefined;
  #first = true;
  /** Each message has these in turn. */
  #spans: number[] = [];

  /** Whether `next` may give a message without another `push`. */
  get hasInput(): boolean {
    return this.#at < this.#chunk.length || this.#inflater !== undefined;
  }

  push(chunk: Uint8Array): void {
    if (this.#inflater) this.#inflater.push(copy(chunk));
    else this.#use(chunk);
  }

  /** Copies what is left of the pushed chunk, so that its owner may reuse it early. */
  detach(): void {
    this.#use(this.#at < this.#chunk.length ? copy(this.#chunk.subarray(this.#at)) : NO_BYTES);
  }

  /** Everything after the last message is compressed. */
  inflateWith(inflater: Inflater): void {
    if (this.#inflater) throw new P4Error("ProtocolError", "The server turned compression on twice.");
    this.#inflater = inflater;
    inflater.push(copy(this.#chunk.subarray(this.#at)));
    this.#use(NO_BYTES);
  }

  next(): RpcMessage | undefined {
    const chunk = this.#chunk, start = this.#at + HEADER_BYTES;
    if (this.#length !== undefined || this.#heldSize > 0 || start > chunk.length) return this.#nextInPieces();
    const end = start + this.#lengthIn(chunk, this.#at);
    return end > chunk.length ? this.#nextInPieces() : this.#parse(chunk, start, this.#at = end);
  }

  #nextInPieces(): RpcMessage | undefined {
    if (this.#length === undefined) {
      const header = this.#take(HEADER_BYTES);
      if (!header) return undefined;
      this.#length = this.#lengthIn(header, 0);
    }
    const body = this.#take(this.#length);
    if (!body) return undefined;
    this.#length = undefined;
    return this.#parse(body, 0, body.length);
  }

  #parse(source: Uint8Array, start: number, end: number): RpcMessage {
    if (this.#spans.length > MAX_KEPT_SPANS) this.#spans = [];
    return new RpcMessage(source, start, end, this.#spans, readLayout(source, start, end, this.#spans));
  }

  #use(chunk: Uint8Array): void {
    // Views of a Node `Buffer` are slower to make than those of a plain array.
    const isPlain = chunk.constructor === Uint8Array;
    this.#chunk = isPlain ? chunk : new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
    this.#at = 0;
  }

  #take(size: number): Uint8Array | undefined {
    while (this.#heldSize + this.#chunk.length - this.#at < size) {
      if (this.#at < this.#chunk.length) this.#hold(this.#chunk.subarray(this.#at), size);
      const inflated = this.#inflater?.next();
      this.#use(inflated ?? NO_BYTES);
      if (!inflated) return undefined;
    }
    const rest = this.#chunk.subarray(this.#at, this.#at += size - this.#heldSize);
    if (this.#heldSize === 0) return rest;
    this.#hold(rest, size);
    const whole = this.#held;
    this.#held = NO_BYTES;
    this.#heldSize = 0;
    return whole;
  }

  /** One buffer that grows up to `size`. A list of pieces would cost a hundred times a peer's single bytes. */
  #hold(bytes: Uint8Array, size: number): void {
    const needed = this.#heldSize + bytes.length;
    if (needed > this.#held.length) {
      const grown = new Uint8Array(Math.min(size, Math.max(2 * needed, FIRST_HOLD_BYTES)));
      grown.set(this.#held);
      this.#held = grown;
    }
    this.#held.set(bytes, this.#heldSize);
    this.#heldSize = needed;
  }

  #lengthIn(bytes: Uint8Array, at: number): number {
    const length = readUint32(bytes, at + 1), checksum = bytes[at + 1] ^ bytes[at + 2] ^ bytes[at + 3] ^ bytes[at + 4];
    if (bytes[at] !== checksum || length < MIN_MESSAGE_BYTES) throw this.#badHeader(bytes, at);
    if (length > MAX_MESSAGE_BYTES) throw tooLong(length);
    this.#first = false;
    return length;
  }

  #badHeader(bytes: Uint8Array, at: number): P4Error {
    const header = bytes.subarray(at, at + HEADER_BYTES);
    return new P4Error("ProtocolError", this.#first ? describeStranger(header) : "A message has a bad checksum.");
  }
}

function tooLong(length: number): P4Error {
  return new P4Error("ProtocolError", `A message of ${length} bytes is over the limit of ${MAX_MESSAGE_BYTES}.`);
}

function describeStranger(header: Uint8Array): string {
  const isTlsRecord = (header[0] === 0x15 || header[0] === 0x16) && header[1] === 3;
  if (isTlsRecord) return 'The server speaks TLS: put "ssl:" before the port.';
  const start = JSON.stringify(decodeUtf8(header));
  return `The peer is not a Perforce server: its answer starts with ${start}, which has a bad checksum.`;
}
