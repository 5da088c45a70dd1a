// Messages in a form that can be kept, rewritten and compared.
import { RECORDED } from "../protocol/connection.ts";
import { concat, copy, decodeLossless } from "../wire/bytes.ts";
import { createDeflater, createInflater } from "../wire/compression.ts";
import { FrameReader } from "../wire/frame-reader.ts";
import { FrameWriter } from "../wire/frame-writer.ts";

export type Side = "client" | "server";

/** A file's content is bytes. Every other value is text that keeps its bytes. */
export type Field = readonly [name: string, value: string | Uint8Array];

export interface Message {
  readonly from: Side;
  readonly func: string;
  readonly fields: readonly Field[];
}

/** Content is never rewritten: digests cover it. */
export function isContent(func: string, name: string): boolean {
  return name === "data" && /-(Write|Output(Text|Binary))/.test(func);
}

/** Comes before a server's handshake. Specs that are fetched ahead would make a replay depend on timing. */
export const MARKER: Message = { from: "server", func: "protocol", fields: [[RECORDED, ""]] };

export function isRequest({ from, func }: Message): boolean {
  return from === "client" && func.startsWith("user-");
}

export function textOf(message: Message, name: string): string | undefined {
  const value = message.fields.findLast((field) => field[0] === name)?.[1];
  return typeof value === "string" ? value : undefined;
}

export function contentOf(message: Message): Uint8Array | undefined {
  return message.fields.map(([, value]) => value).find((value) => typeof value !== "string");
}

export function argumentsOf(message: Message): string[] {
  return message.fields.filter(([name]) => name === "").map(([, value]) => value as string);
}

/** Rewrites every value but content. `undefined` removes the field. */
export function mapText(message: Message, rewrite: (value: string, name: string) => string | undefined): Message {
  const fields = message.fields.flatMap(([name, value]): Field[] => {
    const rewritten = typeof value === "string" ? rewrite(value, name) : value;
    return rewritten === undefined ? [] : [[name, rewritten]];
  });
  return { ...message, fields };
}

/** Joins the pieces in which a client sent one file, whose sizes are its own choice. */
export function joinUpload(pieces: readonly Message[]): Message[] {
  const content = concat(pieces.map((piece) => contentOf(piece)!));
  if (content.length === 0) return [];
  const fields = pieces[0].fields.map(([name, value]): Field => [name, typeof value === "string" ? value : content]);
  return [{ ...pieces[0], fields }];
}

/** Reads one direction of a link, and follows it into compression. */
export class MessageReader {
  readonly #frames = new FrameReader();
  readonly #from: Side;
  #inflating = false;

  constructor(from: Side) {
    this.#from = from;
  }

  read(chunk: Uint8Array): Message[] {
    const messages: Message[] = [];
    this.#frames.push(chunk);
    for (let frame; (frame = this.#frames.next());) {
      const fields: Field[] = [];
      for (const [position, name] of frame.names.entries()) {
        const value = frame.valueAt(position);
        if (name !== "func") fields.push([name, isContent(frame.func, name) ? copy(value) : decodeLossless(value)]);
      }
      messages.push({ from: this.#from, func: frame.func, fields });
      // The server asks for compression again with each command.
      if (this.#inflating || !/^compress[12]$/.test(frame.func)) continue;
      this.#frames.inflateWith(createInflater());
      this.#inflating = true;
    }
    return messages;
  }
}

/** Writes the server's direction of a link. */
export class MessageWriter {
  readonly #frames = new FrameWriter();
  #deflate: ((bytes: Uint8Array) => Uint8Array) | undefined;
  #chunks: Uint8Array[] = [];

  write({ func, fields }: Message): void {
    // A command that turned compression on may be replayed on a link where it is on already.
    if (func === "compress1" && this.#deflate) return;
    for (const [name, value] of fields) this.#frames.field(name, value);
    this.#frames.end(func);
    if (func !== "compress1") return;
    this.#chunks.push(this.#frames.take());
    this.#deflate = createDeflater();
  }

  get hasBytes(): boolean {
    return this.#chunks.length > 0 || this.#frames.size > 0;
  }

  /** The bytes of what was written since the last call. */
  take(): Uint8Array {
    const rest = this.#frames.take();
    return concat([...this.#chunks.splice(0), this.#deflate && rest.length > 0 ? this.#deflate(rest) : rest]);
  }
}
