import type { OnReadOpts, Socket } from "node:net";
import { formatAddress, type SocketPort } from "../../transport/port.ts";
import type { Link } from "../../transport/transport.ts";
import { cannotConnect } from "../../transport/unreachable.ts";
import { builtin } from "../../runtime/abilities.ts";
import { StreamLink } from "./stream-link.ts";

const FIRST_READ_BYTES = 8 * 1024;
export const KEEP_ALIVE_MS = 60_000;

/** Opens a plain TCP link, whose reads give at most `maxRead` bytes. */
export async function openNodeTcp(port: SocketPort, signal: AbortSignal, maxRead = 256 * 1024): Promise<Link> {
  // The reader holds one buffer while the socket fills the other. They grow only when one comes back full.
  let buffers = pairOf(FIRST_READ_BYTES);
  const socket = await dial(port, signal, {
    buffer: () => buffers.reverse()[0],
    callback(size, buffer) {
      if (size === buffer.length && size < maxRead) buffers = pairOf(Math.min(4 * size, maxRead));
      link.receive(buffer.subarray(0, size));
      return true;
    },
  });
  const link = new StreamLink(socket, socket);
  link.peerAddress = peerAddressOf(socket);
  socket.resume();
  return link;
}

function pairOf(size: number): Uint8Array[] {
  return [new Uint8Array(size), new Uint8Array(size)];
}

/** Connects a socket, over each IP version that the port allows in turn. */
export async function dial(port: SocketPort, signal: AbortSignal, onread?: OnReadOpts): Promise<Socket> {
  const net = builtin("net");
  const literal = net.isIP(port.host);
  const failures: unknown[] = [];
  for (const family of port.families.filter((family) => !literal || family === literal)) {
    signal.throwIfAborted();
    try {
      const socket = net.connect({ host: port.host, port: port.port, family, onread }).pause();
      await established(socket, "connect", signal);
      return socket.setNoDelay(true).setKeepAlive(
        port.keepAlive !== false,
        1000 * (port.keepAlive || 0) || KEEP_ALIVE_MS,
      );
    } catch (error) {
      failures.push(error);
    }
  }
  signal.throwIfAborted();
  // That a name has no address of one version says less than what happened with the other.
  const cause = failures.find((error) => (error as { syscall?: string }).syscall !== "getaddrinfo") ?? failures[0];
  throw cannotConnect(
    formatAddress(port.host, port.port),
    cause ?? new Error(`the port's prefix rules out IPv${literal}`),
  );
}

/** Waits for the socket's event. On failure or abort, the socket is destroyed. */
export function established(socket: Socket, event: string, signal: AbortSignal): Promise<void> {
  const abort = () => socket.destroy(new Error("aborted"));
  signal.addEventListener("abort", abort);
  return new Promise<void>((resolve, reject) => {
    socket.once(event, resolve).on("error", reject).once("close", () => reject(new Error("the peer closed")));
    if (signal.aborted) abort();
  }).catch((error) => {
    socket.destroy();
    throw error;
  }).finally(() => signal.removeEventListener("abort", abort));
}

export function peerAddressOf({ remoteAddress, remotePort }: Socket): string | undefined {
  return remoteAddress && remotePort ? formatAddress(remoteAddress, remotePort) : undefined;
}
