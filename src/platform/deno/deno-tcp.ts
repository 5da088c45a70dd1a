// TCP on Deno's own sockets. Its imitation of Node's differs from release to release.
import type { Awaitable } from "../../awaitable.ts";
import { atMost } from "../../clock.ts";
import { P4Error, toP4Error } from "../../errors.ts";
import { attempt, builtin, globalNamed, hasWholeNodeSockets } from "../../runtime/abilities.ts";
import { isGranted } from "../../runtime/permissions.ts";
import { formatAddress, type SocketPort } from "../../transport/port.ts";
import type { Link } from "../../transport/transport.ts";
import { cannotConnect } from "../../transport/unreachable.ts";
import { concat } from "../../wire/bytes.ts";

const FIRST_READ_BYTES = 8 * 1024;
const MAX_UNSENT_BYTES = 256 * 1024;
/** Smaller pieces are joined, which costs less than a write for each. */
const LARGE_BYTES = 32 * 1024;
/** How long the last bytes get to leave when a link closes. */
const LINGER_MS = 500;

interface DenoSocket {
  readonly remoteAddr: { hostname: string; port: number };
  read(buffer: Uint8Array): Promise<number | null>;
  write(bytes: Uint8Array): Promise<number>;
  closeWrite(): Promise<void>;
  close(): void;
  setNoDelay(on: boolean): void;
  setKeepAlive(on: boolean): void;
}

interface Dialler {
  connect(options: { hostname: string; port: number; signal: AbortSignal }): Promise<DenoSocket>;
}

/** Opens a plain TCP link, whose reads give at most `maxRead` bytes. */
export async function openDenoTcp(port: SocketPort, signal: AbortSignal, maxRead = 256 * 1024): Promise<Link> {
  const failures: unknown[] = [];
  for await (const hostname of addressesOf(port, signal)) {
    signal.throwIfAborted();
    try {
      return new DenoLink(await connect(hostname, port, signal), maxRead);
    } catch (thrown) {
      failures.push(thrown);
    }
  }
  signal.throwIfAborted();
  throw cannotConnect(formatAddress(port.host, port.port), failures[0] ?? ruledOut(versionOf(port.host)!));
}

const versionOf = (host: string) => host.includes(":") ? 6 : /^\d+(\.\d+){3}$/.test(host) ? 4 : undefined;
const ruledOut = (version: number) => new Error(`the port's prefix rules out IPv${version}`);

/** Deno would pick the IP version itself. It has to, where the program may dial only the name. */
async function* addressesOf({ host, families }: SocketPort, signal: AbortSignal): AsyncGenerator<string> {
  const literal = versionOf(host);
  if (literal && !families.includes(literal)) return;
  // An older Deno prints a warning as it loads `node:dns`, so there the name gets the first try.
  let found = !literal && !hasWholeNodeSockets();
  if (found) yield host;
  for (const family of !literal && isGranted({ name: "net" }) ? families : []) {
    const address = await untilAborted(builtin("dns").promises.lookup(host, { family }), signal)
      .then(({ address }) => address, () => undefined);
    signal.throwIfAborted();
    if (!address) continue;
    found = true;
    yield address;
  }
  if (!found) yield host;
}

async function connect(hostname: string, port: SocketPort, signal: AbortSignal): Promise<DenoSocket> {
  const opening = globalNamed<Dialler>("Deno")!.connect({ hostname, port: port.port, signal });
  try {
    // An older Deno does not heed the signal.
    const socket = await untilAborted(opening, signal), version = versionOf(socket.remoteAddr.hostname);
    if (version && !port.families.includes(version)) throw ruledOut(version);
    // Some hosts do not offer these, and a link works without them.
    attempt(() => socket.setNoDelay(true));
    attempt(() => socket.setKeepAlive(port.keepAlive !== false));
    return socket;
  } catch (thrown) {
    opening.then((socket) => socket.close()).catch(() => {});
    throw thrown;
  }
}

function untilAborted<T>(operation: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    signal.addEventListener("abort", abort);
    operation.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

class DenoLink implements Link {
  readonly peerAddress: string;
  readonly #socket: DenoSocket;
  readonly #maxRead: number;
  #buffer = new Uint8Array(FIRST_READ_BYTES);
  /** Settles the read that waits. */
  #endRead?: (nothing: null) => void;
  #queue: Uint8Array[] = [];
  #unsentBytes = 0;
  #sending?: Promise<void>;
  #writeFailure?: P4Error;
  #room?: Promise<void>;
  #makeRoom?: () => void;
  #closing?: Promise<void>;

  constructor(socket: DenoSocket, maxRead: number) {
    this.peerAddress = formatAddress(socket.remoteAddr.hostname, socket.remoteAddr.port);
    this.#socket = socket;
    this.#maxRead = maxRead;
  }

  read(): Promise<Uint8Array | null> {
    if (this.#closing) return Promise.resolve(null);
    const buffer = this.#buffer;
    return new Promise((resolve, reject) => {
      this.#endRead = resolve;
      this.#socket.read(buffer).then((size) => {
        // The buffer grows only when it comes back full.
        if (size === buffer.length && size < this.#maxRead) {
          this.#buffer = new Uint8Array(Math.min(4 * size, this.#maxRead));
        }
        resolve(size === null ? null : buffer.subarray(0, size));
      }, (thrown) => reject(broken(thrown)));
    });
  }

  write(bytes: Uint8Array): Awaitable<void> {
    if (this.#closing) return Promise.reject(new P4Error("ConnectionError", "The connection is closed."));
    if (this.#writeFailure) return Promise.reject(this.#writeFailure);
    if (bytes.length === 0) return;
    this.#queue.push(bytes);
    this.#unsentBytes += bytes.length;
    this.#sending ??= this.#send();
    if (this.#unsentBytes >= MAX_UNSENT_BYTES) return this.#room ??= new Promise((resolve) => this.#makeRoom = resolve);
  }

  close(afterGoodbye = false): Promise<void> {
    return this.#closing ??= this.#shutDown(afterGoodbye);
  }

  /** Deno takes one write at a time, and may take only a part of it. */
  async #send(): Promise<void> {
    try {
      while (this.#queue.length > 0) {
        const large = this.#queue.findIndex(({ length }) => length >= LARGE_BYTES);
        const pieces = this.#queue.splice(0, large < 0 ? Infinity : Math.max(large, 1));
        const bytes = pieces.length === 1 ? pieces[0] : concat(pieces);
        for (let at = 0; at < bytes.length;) at += await this.#socket.write(bytes.subarray(at));
        if ((this.#unsentBytes -= bytes.length) < MAX_UNSENT_BYTES) this.#wakeWriters();
      }
    } catch (thrown) {
      this.#writeFailure = broken(thrown);
      this.#wakeWriters();
    }
    this.#sending = undefined;
  }

  async #shutDown(afterGoodbye: boolean): Promise<void> {
    this.#endRead?.(null);
    this.#wakeWriters();
    if (afterGoodbye || this.#sending) await atMost(LINGER_MS, this.#finish(afterGoodbye).catch(() => {}));
    attempt(() => this.#socket.close());
  }

  async #finish(afterGoodbye: boolean): Promise<void> {
    const drained = this.#drain().catch(() => {});
    await this.#sending;
    await this.#socket.closeWrite();
    if (afterGoodbye) await drained;
  }

  /** A socket that closes with unread bytes is reset, and the peer may then lose our last ones. */
  async #drain(): Promise<void> {
    const waste = new Uint8Array(FIRST_READ_BYTES);
    while (await this.#socket.read(waste) !== null);
  }

  #wakeWriters(): void {
    this.#makeRoom?.();
    this.#room = this.#makeRoom = undefined;
  }
}

function broken(thrown: unknown): P4Error {
  return toP4Error(thrown, "ConnectionError", "The connection broke");
}
