// TCP in Cloudflare Workers.
import { atMost } from "../../clock.ts";
import type { Awaitable } from "../../awaitable.ts";
import { P4Error, toP4Error } from "../../errors.ts";
import { formatAddress, type SocketPort } from "../../transport/port.ts";
import type { Link } from "../../transport/transport.ts";
import { cannotConnect } from "../../transport/unreachable.ts";

const READ_BYTES = 256 * 1024;
const MAX_UNSENT_BYTES = 256 * 1024;
/** How long the last bytes get to leave when a link closes. */
const LINGER_MS = 500;

interface Socket {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
  readonly opened: Promise<unknown>;
  readonly closed: Promise<void>;
  close(): Promise<void>;
}

const ignore = () => {};

/** A bundler that saw the module's name would try to find it. No minifier can see through `URL`. */
function importSockets(): Promise<{ connect(address: string): Socket }> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ new URL("cloudflare:sockets").href);
}

/** Opens a plain TCP link, which only the running request can use. */
export async function openWorkerdTcp(port: SocketPort, signal: AbortSignal): Promise<Link> {
  const { connect } = await importSockets();
  signal.throwIfAborted();
  const address = formatAddress(port.host, port.port);
  let socket: Socket | undefined, abort = ignore;
  try {
    socket = connect(address);
    socket.closed.catch(ignore);
    const aborted = new Promise((_, reject) => signal.addEventListener("abort", abort = () => reject(signal.reason)));
    await Promise.race([socket.opened, aborted]);
    return new WorkerdLink(socket, numericAddress(port));
  } catch (cause) {
    socket?.close().catch(ignore);
    signal.throwIfAborted();
    throw cannotConnect(address, cause, "that the server runs and can be reached from the worker's network");
  } finally {
    signal.removeEventListener("abort", abort);
  }
}

/**
 * The address as the server writes it. The runtime does not tell what a name stands for. Then none is best: p4d takes
 * a proof without an address up to `net.mimcheck=3`, but a proof with a name only up to 1.
 */
function numericAddress({ host, port }: SocketPort): string | undefined {
  const url = `http://${formatAddress(host, port)}`;
  const canonical = URL.canParse(url) ? new URL(url).hostname : "";
  return /^(\[.*\]|[\d.]+)$/.test(canonical) ? `${canonical}:${port}` : undefined;
}

class WorkerdLink implements Link {
  readonly peerAddress: string | undefined;
  readonly #socket: Socket;
  readonly #reader: ReadableStreamBYOBReader;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  #buffer = new ArrayBuffer(READ_BYTES);
  #unsentBytes = 0;
  #lastWrite: Promise<void> = Promise.resolve();
  #writeFailure: P4Error | undefined;
  /** Settles the read and the writes that wait. The runtime leaves them pending while the peer is silent. */
  readonly #waiters = new Set<(value: null) => void>();
  #closing: Promise<void> | undefined;

  constructor(socket: Socket, peerAddress: string | undefined) {
    this.peerAddress = peerAddress;
    this.#socket = socket;
    // The default reader gives a few kilobytes at a time.
    this.#reader = socket.readable.getReader({ mode: "byob" });
    this.#writer = socket.writable.getWriter();
  }

  async read(): Promise<Uint8Array | null> {
    if (this.#closing) return null;
    const result = await this.#untilClosed(this.#reader.read(new Uint8Array(this.#buffer)));
    if (!result || result.done) return null;
    this.#buffer = result.value.buffer;
    return result.value;
  }

  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#closing) return Promise.reject(new P4Error("ConnectionError", "The connection is closed."));
    if (this.#writeFailure) return Promise.reject(this.#writeFailure);
    const size = bytes.length;
    this.#unsentBytes += size;
    this.#lastWrite = this.#writer.write(bytes).then(
      () => void (this.#unsentBytes -= size),
      (thrown) => void (this.#writeFailure ??= broken(thrown)),
    );
    if (this.#unsentBytes >= MAX_UNSENT_BYTES) return this.#untilClosed(this.#lastWrite).then(ignore);
  }

  close(): Promise<void> {
    return this.#closing ??= this.#shutDown();
  }

  async #shutDown(): Promise<void> {
    for (const settle of this.#waiters) settle(null);
    await atMost(LINGER_MS, this.#lastWrite);
    this.#socket.close().catch(ignore);
  }

  #untilClosed<T>(operation: Promise<T>): Promise<T | null> {
    return new Promise((resolve, reject) => {
      this.#waiters.add(resolve);
      operation.then(resolve, (thrown) => reject(broken(thrown))).finally(() => this.#waiters.delete(resolve));
    });
  }
}

function broken(thrown: unknown): P4Error {
  return toP4Error(thrown, "ConnectionError", "The connection broke");
}
