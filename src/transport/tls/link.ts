import { P4Error, toP4Error } from "../../errors.ts";
import type { Link, PeerIdentity } from "../transport.ts";
import { Alert, TlsFailure } from "./failure.ts";
import type { RecordLayer } from "./handshake.ts";
import { Content } from "./tls-records.ts";

/** The most in a row, without data between them. */
const MAX_HELLO_REQUESTS = 32;

/** Application data, after a verified handshake. The first fault ends it for good, in both directions. */
export class TlsLink implements Link {
  readonly peerAddress: string | undefined;
  readonly tls: PeerIdentity;
  readonly #layer: RecordLayer;
  /** Resolves once all writes so far are with the plain link, which may still be waiting for room. */
  #handedOver: Promise<unknown> = Promise.resolve();
  #ended = false;
  #failure: Error | undefined;
  #closing: Promise<void> | undefined;

  constructor(layer: RecordLayer, tls: PeerIdentity) {
    this.#layer = layer;
    this.peerAddress = layer.link.peerAddress;
    this.tls = tls;
  }

  async read(): Promise<Uint8Array | null> {
    if (this.#failure) throw this.#failure;
    if (this.#ended) return null;
    try {
      for (let requests = 0; requests <= MAX_HELLO_REQUESTS; requests++) {
        // p4d may hang up without close_notify. Its own messages show whether a command was cut short.
        const record = await this.#layer.reader.read();
        this.#ended ||= !record;
        if (!record || this.#ended) return null;
        if (record.type === Content.applicationData) return record.bytes;
        // A HelloRequest is all zeros. RFC 5246 lets us pass over it, and OpenSSL hangs up if we decline aloud.
        if (record.type !== Content.handshake || record.bytes.some((byte) => byte !== 0)) break;
      }
      throw new TlsFailure("The server began another TLS handshake, which p4wire refuses.", Alert.unexpectedMessage);
    } catch (thrown) {
      if (this.#ended) return null;
      this.#failure = toP4Error(thrown, "ConnectionError", "The connection broke");
      this.#closing ??= this.#shutDown(thrown instanceof TlsFailure ? thrown.alert : undefined, false);
      throw this.#failure;
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.#closing) throw this.#failure ?? new P4Error("ConnectionError", "The connection is closed.");
    const { link, writer } = this.#layer;
    const handedOver = this.#handedOver.then(async () => {
      const records = await writer.seal(Content.applicationData, bytes);
      return { room: link.write(records) };
    });
    this.#handedOver = handedOver.catch(() => {});
    await (await handedOver).room;
  }

  close(afterGoodbye = false): Promise<void> {
    this.#ended = true;
    return this.#closing ??= this.#shutDown(Alert.closeNotify, afterGoodbye);
  }

  async #shutDown(alert: number | undefined, afterGoodbye: boolean): Promise<void> {
    const { link, writer } = this.#layer;
    await this.#handedOver;
    if (alert !== undefined) await writer.sendAlert(link, alert);
    await link.close(afterGoodbye);
  }
}
