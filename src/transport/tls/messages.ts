// The handshake's messages: how they lie in records, and the transcript that both sides sign off.
import { concat, copy } from "../../wire/bytes.ts";
import { Alert, TlsFailure } from "./failure.ts";
import { FieldReader, malformed, number, vector } from "./fields.ts";
import { digest } from "./primitives.ts";
import { Content, type TlsRecordReader } from "./tls-records.ts";

export const Message = {
  helloRequest: 0,
  clientHello: 1,
  serverHello: 2,
  certificate: 11,
  serverKeyExchange: 12,
  certificateRequest: 13,
  serverHelloDone: 14,
  clientKeyExchange: 16,
  finished: 20,
} as const;

const HEADER = 4;
const MAX_HANDSHAKE_BYTES = 128 * 1024;

export function encodeMessage(type: number, ...parts: Uint8Array[]): Uint8Array {
  return concat([number(1, type), vector(3, ...parts)]);
}

/** Takes the server's messages in the order that the caller expects them, and no others. */
export class Messages {
  readonly #records: TlsRecordReader;
  readonly #transcript: Uint8Array[] = [];
  readonly #received = new Uint8Array(MAX_HANDSHAKE_BYTES);
  #start = 0;
  #end = 0;

  constructor(records: TlsRecordReader) {
    this.#records = records;
  }

  /** Encodes one of our messages, and adds it to the transcript. */
  make(type: number, ...parts: Uint8Array[]): Uint8Array {
    const message = encodeMessage(type, ...parts);
    this.#transcript.push(message);
    return message;
  }

  hash(): Promise<Uint8Array> {
    return digest("SHA-256", concat(this.#transcript));
  }

  async expect(type: number): Promise<FieldReader> {
    const message = await this.optional(type);
    if (!message) throw outOfOrder();
    return message;
  }

  /** The next message's body, if it has this type. */
  async optional(type: number): Promise<FieldReader | undefined> {
    for (;;) {
      const header = new FieldReader(await this.#peek(HEADER));
      const found = header.number(1), size = HEADER + header.number(3);
      // A request for a handshake means nothing during one, and is no part of the transcript.
      if (found === Message.helloRequest && size === HEADER) this.#start += size;
      else if (found !== type) return undefined;
      else {
        const message = copy(await this.#peek(size));
        this.#start += size;
        this.#transcript.push(message);
        return new FieldReader(message.subarray(HEADER));
      }
    }
  }

  async expectChangeCipherSpec(): Promise<void> {
    this.expectNoMore();
    const bytes = await this.#record(Content.changeCipherSpec);
    if (bytes.length !== 1 || bytes[0] !== 1) throw malformed();
  }

  /** Bytes that came before a change of keys must not count as having come after it. */
  expectNoMore(): void {
    if (this.#end > this.#start) throw outOfOrder();
  }

  async #peek(size: number): Promise<Uint8Array> {
    if (this.#start + size > MAX_HANDSHAKE_BYTES) throw tooLong();
    while (this.#end < this.#start + size) {
      const bytes = await this.#record(Content.handshake);
      if (this.#end + bytes.length > MAX_HANDSHAKE_BYTES) throw tooLong();
      this.#received.set(bytes, this.#end);
      this.#end += bytes.length;
    }
    return this.#received.subarray(this.#start, this.#start + size);
  }

  async #record(type: number): Promise<Uint8Array> {
    const record = await this.#records.read();
    if (!record) throw new TlsFailure("The server hung up during the handshake. Its log may say why.");
    if (record.type !== type) throw outOfOrder();
    return record.bytes;
  }
}

function outOfOrder(): TlsFailure {
  return new TlsFailure("The server sent a message out of order.", Alert.unexpectedMessage);
}

function tooLong(): TlsFailure {
  return new TlsFailure(`The server's handshake is longer than ${MAX_HANDSHAKE_BYTES} bytes.`, Alert.illegalParameter);
}
