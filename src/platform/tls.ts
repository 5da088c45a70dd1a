import type { X509Certificate } from "node:crypto";
import { P4Error, reasonOf } from "../errors.ts";
import type { TransportOptions } from "../transport/for-port.ts";
import { formatAddress, type SocketPort } from "../transport/port.ts";
import type { Link } from "../transport/transport.ts";
import { builtin } from "./builtins.ts";
import { chainsTo, witnessHandshake } from "./handshake-witness.ts";
import { StreamLink } from "./stream-link.ts";
import { dial, established, peerAddressOf } from "./tcp.ts";

// Deno's and Bun's TLS libraries differ from Node's OpenSSL.
const isDeno = "Deno" in globalThis;
const isBun = "Bun" in globalThis;

/** Opens a TLS link to a server with any key. The caller must judge `link.tls` before it writes. */
export async function openTls(port: SocketPort, options: TransportOptions, signal: AbortSignal): Promise<Link> {
  const plain = await dial(port, signal);
  const peerAddress = peerAddressOf(plain);
  const witness = isDeno ? witnessHandshake(plain) : undefined;
  try {
    const socket = builtin("tls").connect({
      socket: witness?.stream ?? plain,
      host: port.host,
      servername: builtin("net").isIP(port.host) ? undefined : port.host,
      ca: options.ca,
      rejectUnauthorized: false,
      minVersion: options.allowTls10 && !isDeno ? "TLSv1" : "TLSv1.2",
      maxVersion: witness ? "TLSv1.2" : "TLSv1.3",
      ciphers: options.allowTls10 && !isDeno && !isBun ? "DEFAULT:@SECLEVEL=0" : undefined,
    });
    await established(socket, "secureConnect", signal);
    const chain = witness?.provenChain();
    const certificate = chain?.[0] ?? new (builtin("crypto").X509Certificate)(socket.getPeerCertificate().raw);
    const verified = socket.authorized && (!chain || chainsTo(chain, options.ca ?? builtin("tls").rootCertificates));
    const link = new StreamLink(socket, socket);
    link.peerAddress = peerAddress;
    link.tls = { fingerprint: fingerprintOf(certificate), verified };
    // Deno passes no back-pressure on to a stream.
    if (witness) socket.on("pause", () => plain.pause()).on("resume", () => socket.isPaused() || plain.resume());
    socket.on("data", (chunk: Uint8Array) => link.receive(chunk));
    return link;
  } catch (cause) {
    plain.destroy();
    signal.throwIfAborted();
    const address = formatAddress(port.host, port.port);
    throw new P4Error("ConnectionError", `TLS with ${address} failed. ${explain(cause, options)}`, { cause });
  }
}

function explain(failure: unknown, { allowTls10 }: TransportOptions): string {
  const clue = `${(failure as { code?: string }).code} ${reasonOf(failure)}`;
  if (isDeno && /ALERT_PROTOCOL_VERSION/.test(clue)) {
    return "The server refuses TLS 1.2, the only version in which Deno can check a Perforce server's key. " +
      "Allow it on the server, or use Node, or a relay that runs in Node.";
  }
  if (/UNSUPPORTED_PROTOCOL|PROTOCOL_VERSION|HANDSHAKE_FAILURE|peer is incompatible/.test(clue)) {
    const old = "The server seems to offer only TLS 1.0 or 1.1";
    if (isDeno) return `${old}, which Deno cannot speak, even with allowTls10. Use Node, or a relay that runs in Node.`;
    if (!allowTls10) return `${old}. Upgrade it, or set allowTls10 to accept that.`;
  }
  if (/ECONNRESET|EPIPE|WRONG_VERSION_NUMBER|PACKET_LENGTH|corrupt message|peer closed/.test(clue)) {
    return 'The server does not seem to speak TLS: remove "ssl:" from the port.';
  }
  return reasonOf(failure);
}

function fingerprintOf(certificate: X509Certificate): string {
  const key = certificate.publicKey.export({ type: "spki", format: "der" });
  return builtin("crypto").createHash("sha1").update(key).digest("hex").toUpperCase().replace(/..(?!$)/g, "$&:");
}
