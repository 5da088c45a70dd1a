import { P4Error, type P4ErrorTag, reasonOf } from "../errors.ts";
import { hasSystem } from "../platform/builtins.ts";
import { CreditChannel } from "./credit-channel.ts";
import type { TransportOptions } from "./for-port.ts";
import {
  CLOSE_NORMAL,
  decodeFrame,
  encodeFrame,
  type Frame,
  SUBPROTOCOL,
  tokenProtocol,
  violation,
} from "./relay-protocol.ts";
import type { Link } from "./transport.ts";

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

/** Opens a link through a relay. It is ready with the relay's first frame, which follows the upgrade unasked. */
export async function openRelay(url: string, options: TransportOptions, signal: AbortSignal): Promise<Link> {
  const connect = await connector(options);
  signal.throwIfAborted();
  let socket: Socket;
  try {
    socket = connect(url, options.relayToken ? [SUBPROTOCOL, tokenProtocol(options.relayToken)] : [SUBPROTOCOL]);
  } catch (cause) {
    throw unreachable(url, reasonOf(cause));
  }
  const opening = converse(socket, url);
  const abort = () => opening.fail(signal.reason);
  signal.addEventListener("abort", abort);
  return await opening.link.finally(() => signal.removeEventListener("abort", abort));
}

async function connector({ ca }: TransportOptions): Promise<(url: string, protocols: string[]) => Socket> {
  if (hasSystem && !("Deno" in globalThis) && !("Bun" in globalThis)) {
    const { connectWebSocket } = await import("../platform/web-socket.ts");
    return (url, protocols) => connectWebSocket(url, protocols, ca) as unknown as Socket;
  }
  return (url, protocols) => Object.assign(new WebSocket(url, protocols), { binaryType: "arraybuffer" }) as Socket;
}

function converse(socket: Socket, url: string): { link: Promise<Link>; fail(error: Error): void } {
  let channel: CreditChannel | undefined;
  let resolve: (link: Link) => void, reject: (error: Error) => void;
  const link = new Promise<Link>((...settle) => [resolve, reject] = settle);
  const closed = new Promise<void>((resolve) => socket.addEventListener("close", () => resolve()));
  let closing: Promise<void> | undefined;
  // A standard WebSocket gives each message a buffer of its own. `ws` gives views of shared ones.
  const ownsMessages = socket.binaryType === "arraybuffer";

  async function hangUp(): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      socket.close(CLOSE_NORMAL);
      await Promise.race([closed, new Promise((resolve) => timer = setTimeout(resolve, LINGER_MS))]);
    } catch { /* Workers throw if the socket has closed already. */ }
    clearTimeout(timer);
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
    if (channel) return channel.receive(frame);
    if (frame.type !== "ready") throw violation("no greeting");
    const opened = channel = new CreditChannel(frame.window, (frame) => socket.send(encodeFrame(frame)));
    resolve({
      peerAddress: frame.address,
      tls: frame.fingerprint ? { fingerprint: frame.fingerprint, verified: true } : undefined,
      read: ownsMessages ? freeingEach(() => opened.read()) : () => opened.read(),
      write: (bytes) => opened.write(bytes),
      close() {
        opened.discard();
        return closing ??= hangUp();
      },
    });
  }

  function broke(detail: string | undefined): void {
    const lost = `The connection to the relay at ${url} broke${detail ? ` (${detail})` : ""}.`;
    fail(channel ? new P4Error("ConnectionError", lost) : unreachable(url, detail));
  }

  socket.addEventListener("message", ({ data }) => {
    if (closing) return;
    try {
      if (typeof data === "string") throw violation("text");
      receive(decodeFrame(data instanceof Uint8Array ? data : new Uint8Array(data as ArrayBuffer)));
    } catch (error) {
      fail(error as Error);
    }
  });
  socket.addEventListener("error", ({ message }) => broke(message));
  socket.addEventListener("close", ({ code }) => channel && code === CLOSE_NORMAL ? channel.end() : broke(undefined));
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
  const denoAdvice = "Deno" in globalThis && url.startsWith("wss:")
    ? " If a private authority signed its certificate, name that in DENO_CERT: Deno's WebSocket cannot use the ca option."
    : "";
  return new P4Error(
    "ConnectionError",
    `Cannot connect to the relay at ${url}${detail ? ` (${detail})` : ""}. ` +
      `Check the URL, and that a relay that speaks ${SUBPROTOCOL} runs there.${denoAdvice}`,
  );
}
