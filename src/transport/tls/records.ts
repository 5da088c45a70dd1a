// The record layer of RFC 5246, section 6.2. It holds one chunk of the link and one record, at most.
import type { Awaitable } from "../../awaitable.ts";
import { yieldIfDue } from "../../time-slice.ts";
import { concat, NO_BYTES } from "../../wire/bytes.ts";
import type { Link } from "../transport.ts";
import { type RecordCipher, TLS_1_2 } from "./ciphers.ts";
import { Alert, NOT_TLS, TlsFailure } from "./failure.ts";
import { malformed, number, vector } from "./fields.ts";

export const Content = { changeCipherSpec: 20, alert: 21, handshake: 22, applicationData: 23 } as const;

const HEADER = 5;
const MAX_PLAIN = 2 ** 14;
const MAX_BODY = MAX_PLAIN + 2048;
const WARNING = 1;
const FATAL = 2;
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

export class RecordReader {
  /** Whether the server has sent any byte. */
  heard = false;
  /** The version that every record must have, once the server has chosen it. */
  version: number | undefined;
  readonly #link: Link;
  readonly #gathered = new Uint8Array(MAX_BODY);
  #chunk = NO_BYTES;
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
    if (this.#chunk.length === 0 && !await this.#refill()) return null;
    const type = this.#chunk[0];
    if (type < Content.changeCipherSpec || type > Content.applicationData) throw this.#foreign();
    const header = await this.#take(HEADER), size = header[3] << 8 | header[4];
    if (header[1] !== 3 || (this.version && this.version !== (header[1] << 8 | header[2]))) throw this.#foreign();
    if (size > (this.#cipher ? MAX_BODY : MAX_PLAIN)) throw overflow();
    const body = await this.#take(size);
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
    const records = [];
    for (let at = 0; at < bytes.length; at += MAX_PLAIN) {
      const plain = bytes.subarray(at, at + MAX_PLAIN);
      const body = this.#cipher ? await this.#cipher.seal(this.#sequence++, type, plain) : [plain];
      records.push(number(1, type), number(2, version), vector(2, ...body));
      await yieldIfDue();
    }
    return concat(records);
  }

  /** Tells the server why we leave. It may be gone or stuck already, so nobody waits for the outcome. */
  async sendAlert(link: Link, alert: number): Promise<void> {
    const record = await this.seal(Content.alert, Uint8Array.of(alert === Alert.closeNotify ? WARNING : FATAL, alert));
    (async () => await link.write(record))().catch(() => {});
  }
}
