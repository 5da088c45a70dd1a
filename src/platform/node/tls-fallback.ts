// Our TLS client over a socket, for the servers that the runtime's has failed with.
import { hasWholeNodeSockets } from "../../runtime/abilities.ts";
import { lazy } from "../../runtime/lazy.ts";
import { clock } from "../../clock.ts";
import { formatAddress, type SocketPort } from "../../transport/port.ts";
import type { Authorities } from "../../transport/tls/chain.ts";
import { AlertReceived } from "../../transport/tls/tls-records.ts";
import type { Link } from "../../transport/transport.ts";
import { nativePrimitives } from "./native-primitives.ts";
import { openTcp } from "../plain-tcp.ts";

const importTlsConnect = lazy(() => import("../../transport/tls/connect.ts"));
const importWebPrimitives = lazy(() => import("../../transport/tls/web-primitives.ts"));

const REMEMBER_MS = 60 * 60_000;
/** When each server last turned out to need our client. Finding out costs a connection, and a line in its log. */
const needsOurs = new Map<string, number>();

/** Opens a link with our client, and notes that the server needs it. */
export async function fallBack(port: SocketPort, authorities: Authorities, signal: AbortSignal): Promise<Link> {
  const link = await openOurs(port, authorities, signal);
  preferOurs(port);
  return link;
}

export function preferOurs({ host, port }: SocketPort): void {
  needsOurs.set(formatAddress(host, port), clock.now());
}

/** Opens a link with our client if the server needed it lately, and still takes it. */
export async function fallBackAgain(
  port: SocketPort,
  authorities: Authorities,
  signal: AbortSignal,
): Promise<Link | undefined> {
  const address = formatAddress(port.host, port.port);
  if (clock.now() - (needsOurs.get(address) ?? -Infinity) >= REMEMBER_MS) return undefined;
  try {
    return await openOurs(port, authorities, signal);
  } catch (thrown) {
    // The server's settings may have changed, and not every server says so with an alert.
    needsOurs.delete(address);
    if (refusalIn(thrown)) return undefined;
    throw thrown;
  }
}

/** The alert with which the server ended our handshake. */
export function refusalIn(thrown: unknown): AlertReceived | undefined {
  return thrown instanceof Error && thrown.cause instanceof AlertReceived ? thrown.cause : undefined;
}

async function openOurs(port: SocketPort, authorities: Authorities, signal: AbortSignal): Promise<Link> {
  const { secure } = await importTlsConnect();
  // Where the sockets are a sketch, so is `node:crypto`.
  const primitives = hasWholeNodeSockets() ? nativePrimitives : (await importWebPrimitives()).webPrimitives;
  return await secure(await openTcp(port, signal), port, { primitives, authorities }, signal);
}
