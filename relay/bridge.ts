import type { Duplex } from "node:stream";
// @ts-types="npm:@types/ws@8"
import type { WebSocket } from "npm:ws@8";
import { reasonOf } from "../src/errors.ts";
import { CreditChannel } from "../src/transport/credit-channel.ts";
import {
  CLOSE_NORMAL,
  decodeFrame,
  encodeFrame,
  FAST_PIECE_BYTES,
  type Frame,
  MAX_REASON_LENGTH,
  PIECE_BYTES,
  PING_MS,
  violation,
} from "../src/transport/relay-protocol.ts";
import type { Link } from "../src/transport/transport.ts";
import { copy } from "../src/wire/bytes.ts";
import { admit, reach, Refusal } from "./admission.ts";
import { logEnd } from "./log.ts";
import type { RelayRequest, Settings } from "./relay-options.ts";

/** How long a peer gets to take its last bytes once the other is gone. */
const LINGER_MS = 1000;
/** A smaller message gets memory of its own, so that it does not hold on to a large buffer. */
const SMALL_BYTES = PIECE_BYTES / 2;

/** Buffers whose frames have left. A new one for each frame would double the cost of a download. */
const spareBuffers: Uint8Array[] = [];
const MAX_SPARE_BUFFERS = 32;

/** One client: admits it, carries its bytes to its server and back, and cleans up. */
export class Bridge {
  /** Resolves once both sockets are closed. Never rejects. */
  readonly done: Promise<void>;
  readonly #socket: WebSocket;
  /** The connection under the WebSocket. */
  readonly #stream: Duplex;
  readonly #settings: Settings;
  readonly #ending = new AbortController();
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();
  readonly #bytes = { up: 0, down: 0 };
  #channel?: CreditChannel;
  #server?: Link;
  #outcome?: string;
  #heard = true;
  /** When the client was last sent a pong. A client that never pinged does not know that frame. */
  #lastPong = Infinity;
  #lastData = performance.now();
  /** Resolves when the last frame has left for the client. */
  #sent: Promise<unknown> = Promise.resolve();

  constructor(socket: WebSocket, stream: Duplex, request: RelayRequest, settings: Settings, refusal?: Refusal) {
    this.#socket = socket;
    this.#stream = stream;
    this.#settings = settings;
    socket.on("message", (message, isBinary) => this.#receive(message as Uint8Array, isBinary));
    // On a slow link, pings and pongs wait behind an upload, so any part of a frame counts and is answered.
    stream.on("data", () => {
      this.#heard = true;
      if (performance.now() - this.#lastPong >= PING_MS) this.#pong();
    });
    // Answering every ping of a client that does not read would fill the memory.
    socket.on("ping", (data) => socket.bufferedAmount === 0 && socket.pong(data));
    socket.on("error", (error) => this.end(new Refusal("protocol", error.message)));
    if (refusal) this.end(refusal);
    this.done = this.#run(request);
  }

  /** Tells the client why, and closes both sides. */
  end(refusal: Refusal): void {
    if (this.#ending.signal.aborted) return;
    this.#send({ type: "error", code: refusal.code, message: refusal.message.slice(0, MAX_REASON_LENGTH) });
    this.#socket.close(CLOSE_NORMAL);
    this.#windDown(refusal.code);
  }

  async #run(request: RelayRequest): Promise<void> {
    const started = performance.now();
    const closed = new Promise<void>((resolve) =>
      this.#socket.on("close", (code) => {
        this.#windDown(code === CLOSE_NORMAL ? "client-closed" : "client-lost");
        resolve();
      })
    );
    try {
      await this.#carry(await this.#open(request));
    } catch (error) {
      // What the operator's hooks throw may hold secrets.
      this.end(error instanceof Refusal ? error : new Refusal("internal", "The relay's authorization check failed."));
    }
    await Promise.all([this.#server?.close(), closed]);
    for (const timer of this.#timers) clearTimeout(timer);
    const { address, headers: { "x-forwarded-for": forwardedFor }, origin, target } = request;
    logEnd(this.#settings, { address, forwardedFor, origin, target, outcome: this.#outcome, ...this.#bytes }, started);
  }

  async #open(request: RelayRequest): Promise<Link> {
    const { signal } = this.#ending;
    signal.throwIfAborted();
    const deadline = this.#after(this.#settings.handshakeTimeout, () => {
      this.end(
        new Refusal("timeout", "The Perforce server is unreachable or the authorization check hangs: timed out."),
      );
    });
    const ended = new Promise<never>((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    this.#server = await reach(await Promise.race([admit(request, this.#settings), ended]), signal);
    signal.throwIfAborted();
    clearTimeout(deadline);
    return this.#server;
  }

  async #carry(server: Link): Promise<void> {
    const { window, idleTimeout, pingInterval } = this.#settings;
    const client = this.#channel = new CreditChannel(window, (frame) => this.#send(frame));
    this.#send({
      type: "ready",
      window,
      address: server.peerAddress,
      fingerprint: server.tls?.fingerprint,
      pong: true,
      end: true,
    });
    this.#after(pingInterval, () => this.#ping());
    if (idleTimeout > 0) this.#watchIdleness();

    const download = this.#pump(server, client, "down").then(() => {
      if (this.#ending.signal.aborted) return;
      this.#outcome ??= "server-closed";
      this.#socket.close(CLOSE_NORMAL);
    }, (error) => this.end(new Refusal("server-lost", `The Perforce server went away. ${reasonOf(error)}`)));
    // If the server takes no more, its last words still have to reach the client, so `download` reports the end.
    const upload = this.#pump(client, server, "up").then(async () => {
      // A reset would make the server drop the answers that it has not read yet.
      await server.close(true);
      this.#socket.close(CLOSE_NORMAL);
    }, () => {});
    await Promise.all([download, upload]);
  }

  async #pump(from: Pick<Link, "read">, to: Pick<Link, "write">, direction: "up" | "down"): Promise<void> {
    for (let chunk; (chunk = await from.read());) {
      this.#bytes[direction] += chunk.length;
      this.#lastData = performance.now();
      // All the frames of a chunk leave in one system call.
      this.#stream.cork();
      const room = to.write(chunk);
      this.#stream.uncork();
      await room;
      // Credit alone is no bound, as a client can grant it without reading.
      if (direction === "down" || this.#socket.bufferedAmount > this.#settings.window) await this.#sent;
    }
  }

  #receive(message: Uint8Array, isBinary: boolean): void {
    if (this.#ending.signal.aborted) return;
    try {
      if (!isBinary) throw violation("text");
      if (!this.#channel) throw violation("a frame before the greeting");
      const frame = decodeFrame(message.length < SMALL_BYTES ? copy(message) : message);
      if (frame.type === "ping") this.#pong();
      else if (frame.type === "end") this.#windDown("client-closed");
      else this.#channel.receive(frame);
    } catch (error) {
      this.end(new Refusal("protocol", reasonOf(error)));
    }
  }

  #send(frame: Frame): void {
    const isLarge = frame.type === "data" && frame.bytes.length > PIECE_BYTES;
    const scratch = isLarge ? spareBuffers.pop() ?? new Uint8Array(FAST_PIECE_BYTES + 1) : undefined;
    this.#sent = new Promise<void>((resolve) =>
      this.#socket.send(encodeFrame(frame, scratch), (error) => {
        if (scratch && !error && spareBuffers.length < MAX_SPARE_BUFFERS) spareBuffers.push(scratch);
        resolve();
      })
    );
  }

  #pong(): void {
    this.#lastPong = performance.now();
    // What is still on its way answers as well.
    if (this.#socket.bufferedAmount === 0 && !this.#ending.signal.aborted) this.#send({ type: "pong" });
  }

  #ping(): void {
    if (!this.#heard) return this.end(new Refusal("ping", "The client did not answer a ping."));
    this.#heard = false;
    this.#socket.ping();
    this.#after(this.#settings.pingInterval, () => this.#ping());
  }

  #watchIdleness(): void {
    const { idleTimeout } = this.#settings;
    const left = this.#lastData + idleTimeout - performance.now();
    if (left > 0) this.#after(left, () => this.#watchIdleness());
    else this.end(new Refusal("idle", `It was idle for ${idleTimeout} ms.`));
  }

  #windDown(outcome: string): void {
    this.#outcome ??= outcome;
    if (this.#ending.signal.aborted) return;
    this.#ending.abort();
    this.#channel?.end();
    this.#after(LINGER_MS, () => {
      this.#socket.terminate();
      this.#server?.close();
    });
  }

  #after(delay: number, action: () => void): ReturnType<typeof setTimeout> {
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      action();
    }, delay);
    this.#timers.add(timer);
    return timer;
  }
}
