import type { Duplex } from "node:stream";
import type { ConnectionOptions, DetailedPeerCertificate, TLSSocket } from "node:tls";
import { reasonOf } from "../../errors.ts";
import { handshakeError, type Server, WANTS_CERTIFICATE } from "../../transport/tls/failure.ts";
import { builtin } from "../../runtime/abilities.ts";
import { StreamLink } from "./stream-link.ts";
import { established } from "./tcp.ts";

const MAX_CHAIN = 16;
export const NO_CERTIFICATE = "The runtime does not show the server's certificate.";

/** Runs the runtime's handshake, whatever the server's certificate. On failure or abort, the socket is destroyed. */
export async function startTls(
  plain: Duplex,
  host: string,
  options: ConnectionOptions,
  signal: AbortSignal,
): Promise<TLSSocket> {
  try {
    const servername = builtin("net").isIP(host) ? undefined : host;
    const socket = builtin("tls").connect({ ...options, socket: plain, host, servername, rejectUnauthorized: false });
    await established(socket, "secureConnect", signal);
    return socket;
  } catch (thrown) {
    plain.destroy();
    throw thrown;
  }
}

export function linkOver(
  socket: TLSSocket,
  server: Server,
  peerAddress: string | undefined,
): StreamLink {
  const link = new StreamLink(socket, socket);
  // Under TLS 1.3 this refusal comes only after our side of the handshake has ended.
  socket.prependListener("error", (error) => {
    if (/certificate.?required/i.test(reasonOf(error))) link.fail(handshakeError(server, WANTS_CERTIFICATE, error));
  });
  link.peerAddress = peerAddress;
  socket.on("data", (chunk: Uint8Array) => link.receive(chunk));
  return link;
}

/** The server's certificates, its own first. */
export function chainOf(socket: TLSSocket): Uint8Array[] {
  const leaf = socket.getPeerCertificate(true);
  if (!leaf?.raw) throw new Error(NO_CERTIFICATE);
  const chain = new Set<DetailedPeerCertificate>([leaf]);
  for (const { issuerCertificate } of chain) {
    if (issuerCertificate && chain.size < MAX_CHAIN) chain.add(issuerCertificate);
  }
  return Array.from(chain, ({ raw }) => new Uint8Array(raw));
}
