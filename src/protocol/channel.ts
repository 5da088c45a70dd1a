import { lazy } from "../runtime/lazy.ts";
import { type Awaitable, isPending } from "../awaitable.ts";
import { type Cancel, countdown } from "../clock.ts";
import { P4Error, toP4Error } from "../errors.ts";
import type { Link } from "../transport/transport.ts";
import { copy } from "../wire/bytes.ts";
import { FrameReader } from "../wire/frame-reader.ts";
import { FrameWriter } from "../wire/frame-writer.ts";
import type { RpcMessage } from "../wire/rpc-message.ts";

const importCompression = lazy(() => import("../wire/compression.ts"));

/** The buffer size that the handshake announces. The server keeps its unanswered requests below it. */
export const WINDOW_BYTES = 1024 * 1024;

const MAX_READ_AHEAD = 16 * WINDOW_BYTES;

const CLOSED = "The server closed the connection.";
const CLOSED_UNHEARD = "The server closed the connection without a word. " +
  'Check that it is a Perforce server, and whether its port needs "ssl:".';

/**
 * Messages over a link. A received message is valid until the next `next`, `flush` or `receive`.
 * While a write waits for room, the channel goes on reading, so two full pipes cannot deadlock.
 */
export class Channel {
  readonly link: Link;
  readonly out: FrameWriter = new FrameWriter();
  /** Milliseconds that a wait may pass without any bytes moving; 0 for ever. */
  idleTimeout = 0;
  /** May close the channel for a reason of its own, just before `idleTimeout` would. */
  onSilence: (() => void) | undefined;
  /** Whether the link or the peer ended the channel, and not our side. */
  lost = false;
  /** Whether `receive` leaves what is queued where it is. */
  corked = false;
  /** How often what was queued has been sent. */
  writes = 0;

  #reader = new FrameReader();
  #deflate: ((bytes: Uint8Array) => Uint8Array) | undefined;
  #arrived: Uint8Array[] = [];
  #arrivedBytes = 0;
  #reading = false;
  #heard = false;
  #failure: P4Error | undefined;
  #closing: Awaitable<void> = undefined;
  #sleeper: (() => void) | undefined;
  #cancelTimeout: Cancel | undefined;

  constructor(link: Link) {
    this.link = link;
  }

  get open(): boolean {
    return this.#failure === undefined;
  }

  /** Whether bytes have arrived that `next` has not looked at. */
  get hasInput(): boolean {
    return this.#arrived.length > 0 || this.#reader.hasInput;
  }

  /** The next message that has already arrived. */
  next(): RpcMessage | undefined {
    try {
      for (;;) {
        const message = this.#reader.next();
        if (message || this.#arrived.length === 0) return message;
        const chunk = this.#arrived.shift()!;
        this.#arrivedBytes -= chunk.length;
        this.#reader.push(chunk);
      }
    } catch (thrown) {
      throw this.#lose(thrown);
    }
  }

  /** Sends what is queued, and waits until `next` is worth calling again. Call it when `next` has given nothing. */
  receive(): Promise<void> {
    const room = this.out.size > 0 && !this.corked && this.open && this.flush();
    if (room) return room.catch(() => {/* What has arrived may say why. */});
    if (this.#arrived.length > 0) return Promise.resolve();
    this.listen();
    return this.#change();
  }

  /** Has a `receive` that waits send what was queued meanwhile. */
  nudge(): void {
    this.#wake();
  }

  /** Keeps a read pending, which also notices a drop between commands. */
  listen(): void {
    if (this.#reading || !this.open || this.#arrivedBytes > MAX_READ_AHEAD) return;
    // The link may now reuse the memory of its last chunk.
    this.#reader.detach();
    if (this.#arrived.length > 0) this.#arrived.push(copy(this.#arrived.pop()!));
    this.#reading = true;
    try {
      Promise.resolve(this.link.read()).then(this.#onRead, this.#lose);
    } catch (thrown) {
      this.#lose(thrown);
    }
  }

  /** Sends what is queued. Returns a promise when the link is full or has failed. */
  flush(): Promise<void> | undefined {
    if (this.#failure) return Promise.reject(this.#failure);
    try {
      const room = this.#write();
      return isPending(room) ? this.#awaitRoom(room) : undefined;
    } catch (thrown) {
      return Promise.reject(this.#lose(thrown));
    }
  }

  /** Sends what is queued, without waiting for room. A failure shows when what has arrived is read. */
  send(): void {
    if (this.open && this.out.size > 0) (async () => await this.#write())().catch(this.#lose);
  }

  /** Answers `compress1`. Everything after it, and after our answer, is deflated. */
  async compress(): Promise<void> {
    // The server asks again with each command.
    if (this.#deflate) return this.out.end("compress2");
    const { createDeflater, createInflater } = await importCompression();
    this.#reader.inflateWith(createInflater());
    this.out.end("compress2");
    const sent = this.flush();
    this.#deflate = createDeflater();
    await sent;
  }

  /** Sends what is queued without waiting, and ends the link. Pending waits fail with `reason`. */
  close(reason: P4Error, afterGoodbye = false): Awaitable<void> {
    this.send();
    this.#end(reason, afterGoodbye);
    return this.#closing;
  }

  #write(): Awaitable<void> {
    const bytes = this.out.take();
    this.writes++;
    return bytes.length === 0 ? undefined : this.link.write(this.#deflate?.(bytes) ?? bytes);
  }

  async #awaitRoom(room: Promise<void>): Promise<void> {
    let sent = false;
    room.then(() => {
      sent = true;
      this.#moved();
    }, this.#lose);
    while (!sent) {
      this.listen();
      await this.#change();
    }
  }

  #change(): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (this.idleTimeout > 0) this.#cancelTimeout ??= countdown(this.idleTimeout, this.#onTimeout);
    return new Promise((resolve) => this.#sleeper = resolve);
  }

  #moved(): void {
    this.#cancelTimeout = void this.#cancelTimeout?.();
    this.#wake();
  }

  #wake(): void {
    this.#sleeper?.();
    this.#sleeper = undefined;
  }

  #onRead = (chunk: Uint8Array | null): void => {
    this.#reading = false;
    if (chunk === null) return void this.#lose(new P4Error("ConnectionError", this.#heard ? CLOSED : CLOSED_UNHEARD));
    this.#heard = true;
    this.#arrived.push(chunk);
    this.#arrivedBytes += chunk.length;
    this.#moved();
  };

  #onTimeout = (): void => {
    this.onSilence?.();
    this.#lose(new P4Error("TimeoutError", `The server was silent for ${this.idleTimeout} ms (idleTimeout).`));
  };

  #lose = (thrown: unknown): P4Error => {
    const error = toP4Error(thrown, "ConnectionError", "The connection to the server broke");
    this.lost ||= this.open;
    this.#end(error);
    return error;
  };

  #end(reason: P4Error, afterGoodbye = false): void {
    if (this.#failure) return;
    this.#failure = reason;
    this.#closing = (async () => await this.link.close(afterGoodbye))().catch(() => {/* It is closed all the same. */});
    this.#moved();
  }
}
