import { authoritiesVariable } from "../runtime/abilities.ts";
import { atMost } from "../clock.ts";
import { P4Error, type P4ErrorTag, reasonOf } from "../errors.ts";
import { NO_BYTES } from "../wire/bytes.ts";
import { CreditChannel } from "./credit-channel.ts";
import { Heartbeat, SILENCE_MS } from "./heartbeat.ts";
import type { TransportOptions } from "./transport-options.ts";
import {
  CLOSE_NORMAL,
  decodeFrame,
  encodeFrame,
  type Frame,
  PIECE_BYTES,
  SUBPROTOCOL,
  tokenProtocol,
  violation,
} from "./relay-protocol.ts";
import type { Link } from "./transport.ts";
import { isOwnFault, OWN_FAULT } from "./unreachable.ts";

/** How long the last bytes get to leave when a link closes. */
const LINGER_MS = 500;

/** What the standard WebSocket and the one from `ws` have in common. */
interface Socket {
  binaryType: string;
  send(frame: Uint8Array): void;
  close(code?: number): void;
  terminate?(): void;
  addEventListener(type: string, listener: (event: { data?: unknown; code?: number; message?: string }) => void): void;
}

/** What only `ws` can do. */
interface NodeSocket extends Socket {
  ping(): void;
  on(type: "upgrade", listener: (response: { socket: { on(type: "data", listener: () => void): void } }) => void): void;
}

export type Connect = (url: string, protocols: string[]) => Socket;

/** Opens a link through a relay. It is ready with the relay's first frame, which follows the upgrade unasked. */
export async function openRelay(
  url: string,
  options: TransportOptions,
  signal: AbortSignal,
  connect: Connect = standardSocket,
): Promise<Link> {
  signal.throwIfAborted();
  let socket: Socket;
  try {
    socket = connect(url, options.relayToken ? [SUBPROTOCOL, tokenProtocol(options.relayToken)] : [SUBPROTOCOL]);
  } catch (cause) {
    // Nothing has been sent yet.
    throw new P4Error("ConnectionError", `Cannot connect to the relay at ${url} (${reasonOf(cause)}). ${OWN_FAULT}`, {
      cause,
    });
  }
  const opening = converse(socket, url);
  const abort = () => opening.fail(signal.reason);
  signal.addEventListener("abort", abort);
  return await opening.link.finally(() => signal.removeEventListener("abort", abort));
}

const standardSocket: Connect = (url, protocols) =>
  Object.assign(new WebSocket(url, protocols), { binaryType: "arraybuffer" }) as Socket;

function converse(socket: Socket, url: string): { link: Promise<Link>; fail(error: Error): void } {
  let channel: CreditChannel | undefined;
  let heartbeat: Heartbeat | undefined;
  let resolve: (link: Link) => void, reject: (error: Error) => void;
  const link = new Promise<Link>((...settle) => [resolve, reject] = settle);
  const closed = new Promise<void>((resolve) => socket.addEventListener("close", () => resolve()));
  let closing: Promise<void> | undefined, leaving: Promise<void> | undefined;
  const nodeSocket = socket.binaryType === "arraybuffer" ? undefined : socket as NodeSocket;

  async function hangUp(): Promise<void> {
    heartbeat?.stop();
    try {
      socket.close(CLOSE_NORMAL);
      await atMost(LINGER_MS, closed);
    } catch { /* Workers throw if the socket has closed already. */ }
    socket.terminate?.();
  }

  function fail(error: Error): void {
    channel?.end(error);
    (closing ??= hangUp()).then(() => reject(error));
  }

  function receive(frame: Frame): void {
    if (frame.type === "error") {
      const tag: P4ErrorTag = frame.code === "trust" ? "TrustError" : "ConnectionError";
      throw new P4Error(tag, `The relay at ${url} ${channel ? "ended" : "refused"} the connection. ${frame.message}`);
    }
    if (channel) return frame.type === "pong" ? undefined : channel.receive(frame);
    if (frame.type !== "ready") throw violation("no greeting");
    const opened = channel = frame.pong ? openWithPings(frame.window) : openWithoutPings(frame.window);
    resolve({
      peerAddress: frame.address,
      tls: frame.fingerprint ? { fingerprint: frame.fingerprint, verified: true } : undefined,
      // A standard WebSocket gives each message a buffer of its own. `ws` gives views of shared ones.
      read: nodeSocket ? () => opened.read() : freeingEach(() => opened.read()),
      write: (bytes) => opened.write(bytes),
      close: (afterGoodbye) => leaving ??= leave(opened, Boolean(afterGoodbye && frame.end)),
    });
  }

  /** The relay closes after our `end` only when the server has, and so has acted on all that we sent. */
  async function leave(opened: CreditChannel, waitsForServer: boolean): Promise<void> {
    const ended = async () => {
      await opened.write(NO_BYTES);
      send({ type: "end" });
      await closed;
    };
    if (waitsForServer && !closing) await atMost(2 * LINGER_MS, ended().catch(() => {/* It has closed already. */}));
    opened.discard();
    await (closing ??= hangUp());
  }

  function send(frame: Frame): void {
    socket.send(encodeFrame(frame));
  }

  function openWithPings(window: number): CreditChannel {
    heartbeat = new Heartbeat(() => send({ type: "ping" }), fellSilent);
    // The first ping lets the relay send pongs unasked, which it does while our later pings wait behind an upload.
    send({ type: "ping" });
    return new CreditChannel(window, send);
  }

  /**
   * A relay that knows no ping frame still answers the WebSocket's own pings, which only `ws` can send. It also takes a
   * byte of credit, and that makes TCP find out whether the other end still knows the connection.
   */
  function openWithoutPings(window: number): CreditChannel {
    let unconfirmed = 0;
    const opened = new CreditChannel(window, (frame) => {
      send(frame);
      if (frame.type !== "data" || (unconfirmed += frame.bytes.length) < PIECE_BYTES) return;
      // Pings within an upload are answered as it arrives.
      unconfirmed = 0;
      nodeSocket?.ping();
    });
    heartbeat = new Heartbeat(() => (opened.grant(1), nodeSocket?.ping()), nodeSocket && fellSilent);
    return opened;
  }

  function fellSilent(): void {
    broke(`it was silent for ${SILENCE_MS / 1000} s`);
    socket.terminate?.();
  }

  function broke(detail: string | undefined): void {
    const lost = `The connection to the relay at ${url} broke${detail ? ` (${detail})` : ""}.`;
    fail(channel ? new P4Error("ConnectionError", lost) : unreachable(url, detail));
  }

  socket.addEventListener("message", ({ data }) => {
    if (closing) return;
    heartbeat?.heard();
    try {
      if (typeof data === "string") throw violation("text");
      receive(decodeFrame(data instanceof Uint8Array ? data : new Uint8Array(data as ArrayBuffer)));
    } catch (error) {
      fail(error as Error);
    }
  });
  socket.addEventListener("error", ({ message }) => broke(message));
  socket.addEventListener("close", ({ code }) => {
    heartbeat?.stop();
    if (channel && code === CLOSE_NORMAL) channel.end();
    else broke(undefined);
  });
  // Pongs and parts of frames count too. A listener from before the opening would take the first bytes from `ws`.
  nodeSocket?.on("upgrade", (response) => {
    socket.addEventListener("open", () => response.socket.on("data", () => heartbeat?.heard()));
  });
  return { link, fail };
}

/** Frees each chunk's buffer at the next read. The collector would let some 60 MB of them pile up first. */
function freeingEach(read: () => Promise<Uint8Array | null>): Link["read"] {
  let last: Uint8Array | null = null;
  return async () => {
    (last?.buffer as { transfer?(length: number): unknown } | undefined)?.transfer?.(0);
    last = null;
    return last = await read();
  };
}

function unreachable(url: string, detail: string | undefined): P4Error {
  // Deno answers a certificate that it distrusts by trying HTTP/2, and reports only how that went.
  const variable = authoritiesVariable();
  const authorityAdvice = variable && url.startsWith("wss:")
    ? ` If a private authority signed its certificate, name that in ${variable}: Deno's WebSocket cannot use the ca option.`
    : "";
  const tlsAdvice = /wrong version number/i.test(detail ?? "") ? " What answers there has no TLS: try ws://." : "";
  const advice = isOwnFault(detail)
    ? OWN_FAULT
    : `Check the URL, and that a relay that speaks ${SUBPROTOCOL} runs there.${tlsAdvice || authorityAdvice}`;
  return new P4Error(
    "ConnectionError",
    `Cannot connect to the relay at ${url}${detail ? ` (${detail})` : ""}. ${advice}`,
  );
}
