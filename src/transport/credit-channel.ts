// A browser cannot pause a WebSocket, so each end sends only as much as the other has given it credit for.
import { clock } from "../clock.ts";
import type { Awaitable } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import { Inbox } from "./inbox.ts";
import { FAST_PIECE_BYTES, type Frame, PIECE_BYTES, violation } from "./relay-protocol.ts";

/** A frame costs at least this much credit, which bounds the number of frames that a window holds. */
const MIN_FRAME_COST = 1024;
/** A link counts as fast while the peer takes a quarter of the window within this time. */
const FAST_MS = 1000;

function costOf(bytes: Uint8Array): number {
  return Math.max(bytes.length, MIN_FRAME_COST);
}

/** One end of a relayed stream, the same in the client and in the relay. It holds at most one window of input. */
export class CreditChannel {
  readonly #send: (frame: Frame) => void;
  readonly #window: number;
  readonly #inbox = new Inbox();
  #unsent: Uint8Array[] = [];
  #ownCredit: number;
  #peerCredit: number;
  /** The cost of what was read since the last grant. */
  #consumed = 0;
  #creditedAt = -Infinity;
  #fastUntil = 0;
  #room?: Promise<void>;
  #writer?: { resolve(): void; reject(error: Error): void };
  #failure?: Error;

  constructor(window: number, send: (frame: Frame) => void) {
    this.#window = this.#ownCredit = this.#peerCredit = window;
    this.#send = send;
  }

  /** Takes a frame from the peer. Throws if it breaks the rules. */
  receive(frame: Frame): void {
    if (frame.type === "data") {
      if ((this.#peerCredit -= costOf(frame.bytes)) < 0) throw violation("more data than it had credit for");
      this.#inbox.push(frame.bytes);
    } else if (frame.type === "credit") {
      if ((this.#ownCredit += frame.bytes) > this.#window) throw violation("more credit than the window holds");
      if (frame.bytes >= this.#window / 4) this.#noteProgress();
      this.#flush();
    } else throw violation(`an unexpected "${frame.type}" frame`);
  }

  async read(): Promise<Uint8Array | null> {
    if (this.#consumed >= this.#window / 4) this.grant(this.#consumed);
    const chunk = await this.#inbox.read();
    if (chunk) this.#consumed += costOf(chunk);
    return chunk;
  }

  /** Gives the peer credit for at most this much of what was read. */
  grant(most: number): void {
    const bytes = Math.min(most, this.#consumed);
    if (bytes === 0 || this.#inbox.ended) return;
    this.#send({ type: "credit", bytes });
    this.#peerCredit += bytes;
    this.#consumed -= bytes;
  }

  /** Gives a promise if some of the bytes wait for credit. Once it resolves, the channel holds no view of them. */
  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#inbox.ended) {
      return Promise.reject(this.#failure ?? new P4Error("ConnectionError", "The connection is closed."));
    }
    const piece = bytes.length > PIECE_BYTES && clock.now() < this.#fastUntil ? FAST_PIECE_BYTES : PIECE_BYTES;
    for (let at = 0; at < bytes.length; at += piece) this.#unsent.push(bytes.subarray(at, at + piece));
    this.#flush();
    if (this.#unsent.length === 0) return;
    this.#room ??= new Promise((resolve, reject) => this.#writer = { resolve, reject });
    this.#room.catch(() => {/* A writer need not wait. */});
    return this.#room;
  }

  /** The peer is gone. What it sent can still be read. With an error, a write that waits fails. */
  end(error?: Error): void {
    if (!this.#inbox.ended) this.#failure = error;
    this.#inbox.end(error);
    if (error) this.#writer?.reject(error);
    this.#unsent = [];
    this.#flush();
  }

  /** This end is done, and drops what it has not read. */
  discard(): void {
    this.#inbox.discard();
    this.end();
  }

  #noteProgress(): void {
    const now = clock.now();
    if (now - this.#creditedAt < FAST_MS) this.#fastUntil = now + FAST_MS;
    this.#creditedAt = now;
  }

  #flush(): void {
    while (this.#unsent.length > 0) {
      if (costOf(this.#unsent[0]) > this.#ownCredit) return;
      const bytes = this.#unsent.shift()!;
      this.#ownCredit -= costOf(bytes);
      this.#send({ type: "data", bytes });
    }
    this.#writer?.resolve();
    this.#room = this.#writer = undefined;
  }
}
