// The record layer of RFC 5246, section 6.2. It holds one chunk of the link and one batch of records, at most.
import type { Awaitable } from "../../awaitable.ts";
import { yieldIfDue } from "../../clock.ts";
import { concat, NO_BYTES } from "../../wire/bytes.ts";
import type { Link } from "../transport.ts";
import { type RecordCipher, TLS_1_2 } from "./ciphers.ts";
import { Alert, NOT_TLS, TlsFailure } from "./failure.ts";
import { malformed, number, sizeOf } from "./fields.ts";

export const Content = { changeCipherSpec: 20, alert: 21, handshake: 22, applicationData: 23 } as const;

const HEADER = 5;
const MAX_PLAIN = 2 ** 14;
const MAX_BODY = MAX_PLAIN + 2048;
const WARNING = 1;
const FATAL = 2;
/** The most records that are sealed or opened at once. */
const BATCH = 16;
/** The most records in a row that may carry nothing. */
const MAX_IDLE_RECORDS = 32;

export interface TlsRecord {
  readonly type: number;
  /** Never empty, and valid until the next read. */
  readonly bytes: Uint8Array;
}

/** The server ended the connection with a fatal alert. */
export class AlertReceived extends TlsFailure {
  readonly received: number;

  constructor(received: number) {
    super(`The server ended TLS with alert ${received}.`);
    this.received = received;
  }
}

export class TlsRecordReader {
  /** Whether the server has sent any byte. */
  heard = false;
  /** The version that every record must have, once the server has chosen it. */
  version: number | undefined;
  readonly #link: Link;
  readonly #gathered = new Uint8Array(MAX_BODY);
  readonly #ahead: Promise<TlsRecord>[] = [];
  #chunk: Uint8Array = NO_BYTES;
  #cipher: RecordCipher | undefined;
  #sequence = 0;
  #alertLevel: number | undefined;

  constructor(link: Link) {
    this.#link = link;
  }

  protect(cipher: RecordCipher): void {
    if (this.#alertLevel !== undefined) throw malformed();
    this.#cipher = cipher;
  }

  /** The next record but for alerts, or `null` once the server has closed between two records. */
  async read(): Promise<TlsRecord | null> {
    for (let idle = 0; idle <= MAX_IDLE_RECORDS; idle++) {
      const record = await this.#next();
      if (!record) return null;
      if (record.bytes.length === 0) {
        if (record.type !== Content.applicationData || !this.#cipher) throw malformed();
      } else if (record.type !== Content.alert) return record;
      else if (this.#closesWith(record.bytes)) return null;
    }
    throw new TlsFailure("The server keeps sending records without content.", Alert.unexpectedMessage);
  }

  /** Takes one alert, or half of one. Passes over a warning. */
  #closesWith(bytes: Uint8Array): boolean {
    const [level, description, more] = this.#alertLevel === undefined ? bytes : [this.#alertLevel, ...bytes];
    this.#alertLevel = description === undefined ? level : undefined;
    if (more !== undefined) throw malformed();
    if (description === undefined) return false;
    if (description !== Alert.closeNotify && level !== WARNING) throw new AlertReceived(description);
    return description === Alert.closeNotify;
  }

  async #next(): Promise<TlsRecord | null> {
    const ahead = this.#ahead.shift();
    if (ahead) return await ahead;
    if (this.#chunk.length === 0 && !await this.#refill()) return null;
    const type = this.#chunk[0];
    if (type < Content.changeCipherSpec || type > Content.applicationData) throw this.#foreign();
    const header = await this.#take(HEADER), size = uint16(header, 3);
    if (header[1] !== 3 || (this.version && this.version !== uint16(header, 1))) throw this.#foreign();
    if (size > (this.#cipher ? MAX_BODY : MAX_PLAIN)) throw overflow();
    const record = this.#open(type, await this.#take(size));
    if (this.#cipher) this.#openAhead();
    return await record;
  }

  /** Starts on the ordinary records that lie whole in the chunk, as WebCrypto is slow at one at a time. */
  #openAhead(): void {
    while (this.#ahead.length < BATCH && this.#chunk.length >= HEADER) {
      const chunk = this.#chunk, size = uint16(chunk, 3);
      if (chunk[0] !== Content.applicationData || uint16(chunk, 1) !== this.version) return;
      if (size > MAX_BODY || HEADER + size > chunk.length) return;
      const record = this.#open(chunk[0], this.#cut(HEADER + size).subarray(HEADER));
      // A failure counts when its turn comes.
      record.catch(() => {});
      this.#ahead.push(record);
    }
  }

  async #open(type: number, body: Uint8Array): Promise<TlsRecord> {
    const bytes = this.#cipher ? await this.#cipher.open(this.#sequence++, type, body) : body;
    if (!bytes) throw new TlsFailure("A record was damaged or forged on its way.", Alert.badRecordMac);
    if (bytes.length > MAX_PLAIN) throw overflow();
    return { type, bytes };
  }

  #foreign(): TlsFailure {
    if (!this.version) return new TlsFailure(NOT_TLS);
    return new TlsFailure("The server sent something that is no TLS 1.2 record.", Alert.unexpectedMessage);
  }

  /** The next bytes in one piece, which is copied only if it spans chunks. */
  #take(size: number): Awaitable<Uint8Array> {
    return size <= this.#chunk.length ? this.#cut(size) : this.#gather(size);
  }

  async #gather(size: number): Promise<Uint8Array> {
    for (let filled = 0; filled < size;) {
      if (this.#chunk.length === 0 && !await this.#refill()) {
        throw new TlsFailure("The connection ended in the middle of a record.");
      }
      const piece = this.#cut(size - filled);
      this.#gathered.set(piece, filled);
      filled += piece.length;
    }
    return this.#gathered.subarray(0, size);
  }

  #cut(most: number): Uint8Array {
    const piece = this.#chunk.subarray(0, most);
    this.#chunk = this.#chunk.subarray(most);
    return piece;
  }

  async #refill(): Promise<boolean> {
    await yieldIfDue();
    while (this.#chunk.length === 0) {
      const chunk = await this.#link.read();
      if (!chunk) return false;
      this.#chunk = chunk;
    }
    return this.heard = true;
  }
}

function uint16(bytes: Uint8Array, at: number): number {
  return bytes[at] << 8 | bytes[at + 1];
}

function overflow(): TlsFailure {
  return new TlsFailure("The server sent a record that is too long.", Alert.recordOverflow);
}

/** Makes records. Wait for one call before the next, and send the results in order. */
export class RecordWriter {
  #cipher: RecordCipher | undefined;
  #sequence = 0;

  protect(cipher: RecordCipher): void {
    this.#cipher = cipher;
  }

  async seal(type: number, bytes: Uint8Array, version = TLS_1_2): Promise<Uint8Array> {
    const pieces = [];
    for (let at = 0; at < bytes.length; await yieldIfDue()) {
      const bodies = [];
      for (; at < bytes.length && bodies.length < BATCH; at += MAX_PLAIN) {
        const plain = bytes.subarray(at, at + MAX_PLAIN);
        bodies.push(this.#cipher?.seal(this.#sequence++, type, plain) ?? [plain]);
      }
      for (const body of await Promise.all(bodies)) {
        pieces.push(number(1, type), number(2, version), number(2, sizeOf(body)), ...body);
      }
    }
    return concat(pieces);
  }

  /** Tells the server why we leave. It may be gone or stuck already, so nobody waits for the outcome. */
  async sendAlert(link: Link, alert: number): Promise<void> {
    const record = await this.seal(Content.alert, Uint8Array.of(alert === Alert.closeNotify ? WARNING : FATAL, alert));
    (async () => await link.write(record))().catch(() => {});
  }
}
