import type { Readable, Writable } from "node:stream";
import { clock } from "../../clock.ts";
import type { Awaitable } from "../../awaitable.ts";
import { P4Error, toP4Error } from "../../errors.ts";
import { Inbox } from "../../transport/inbox.ts";
import type { Link, PeerIdentity } from "../../transport/transport.ts";

const MAX_UNSENT_BYTES = 256 * 1024;
/** How long the last bytes get to leave when a link closes. */
const LINGER_MS = 500;

/** A link over Node's streams: a socket, or the pipes of a program. Its owner passes the input to `receive`. */
export class StreamLink implements Link {
  peerAddress?: string;
  tls?: PeerIdentity;
  readonly #input: Readable;
  readonly #output: Writable;
  readonly #inbox = new Inbox();
  readonly #outputClosed: Promise<void>;
  #paused = false;
  #room?: Promise<void>;
  #makeRoom?: () => void;
  #closing?: Promise<void>;
  #failure?: P4Error;

  constructor(input: Readable, output: Writable) {
    this.#input = input;
    this.#output = output;
    input.on("end", () => this.#inbox.end());
    input.on("close", () => this.#inbox.end());
    input.on("error", (error) => this.#inbox.end(toP4Error(error, "ConnectionError", "The connection broke")));
    // A failed write closes the stream, which the next write reports.
    output.on("error", () => {});
    output.on("drain", () => this.#wakeWriters());
    this.#outputClosed = new Promise<void>((resolve) => output.on("close", resolve)).then(() => this.#wakeWriters());
  }

  /** Hands a chunk to the reader. If the reader is busy with the one before, the input stops until it is done. */
  receive(chunk: Uint8Array): void {
    // A plain view, because a Buffer is slower to cut up and its `slice` does not copy.
    this.#inbox.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
    if (!this.#inbox.backlogged) return;
    this.#paused = true;
    this.#input.pause();
  }

  /** Gives reads and writes a better reason for the end than the stream's own. */
  fail(failure: P4Error): void {
    this.#failure = failure;
    this.#inbox.end(failure);
  }

  read(): Promise<Uint8Array | null> {
    const next = this.#inbox.read();
    if (this.#paused && !this.#inbox.backlogged) {
      this.#paused = false;
      this.#input.resume();
    }
    return next;
  }

  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#closing || !this.#output.writable) {
      return Promise.reject(this.#failure ?? new P4Error("ConnectionError", "The connection is closed."));
    }
    if (this.#output.write(bytes) || this.#output.writableLength < MAX_UNSENT_BYTES) return;
    return this.#room ??= new Promise((resolve) => this.#makeRoom = resolve);
  }

  close(afterGoodbye = false): Promise<void> {
    return this.#closing ??= this.#shutDown(afterGoodbye);
  }

  async #shutDown(afterGoodbye: boolean): Promise<void> {
    this.#inbox.discard();
    this.#wakeWriters();
    const destroy = () => {
      this.#output.destroy();
      this.#input.destroy();
    };
    const cancel = clock.after(LINGER_MS, destroy);
    if (this.#output.writable && (afterGoodbye || this.#output.writableLength > 0)) {
      this.#input.resume();
      // A socket closes by itself once both sides have ended.
      this.#output.end(afterGoodbye ? undefined : destroy);
    } else destroy();
    await this.#outputClosed;
    cancel();
    destroy();
  }

  #wakeWriters(): void {
    this.#makeRoom?.();
    this.#room = this.#makeRoom = undefined;
  }
}
