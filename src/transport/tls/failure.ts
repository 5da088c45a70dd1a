// Why TLS fails, in the same words for the runtime's client and for ours.
import { P4Error } from "../../errors.ts";
import { formatAddress } from "../port.ts";

/** The alerts of RFC 5246, section 7.2, that we send or explain. */
export const Alert = {
  closeNotify: 0,
  unexpectedMessage: 10,
  badRecordMac: 20,
  recordOverflow: 22,
  handshakeFailure: 40,
  badCertificate: 42,
  unsupportedCertificate: 43,
  illegalParameter: 47,
  decodeError: 50,
  decryptError: 51,
  protocolVersion: 70,
  insufficientSecurity: 71,
  unsupportedExtension: 110,
} as const;

/** The server broke TLS's rules, or refused us. */
export class TlsFailure extends Error {
  /** What to tell the server, if it is still listening. */
  readonly alert: number | undefined;

  constructor(message: string, alert?: number) {
    super(message);
    this.alert = alert;
  }
}

/** The host and port that a user named. */
export interface Server {
  readonly host: string;
  readonly port: number;
}

export const NOT_TLS = 'The server does not seem to speak TLS: remove "ssl:" from the port.';
export const HUNG_UP_AT_ONCE =
  'The server hung up without an answer. If it does not speak TLS, remove "ssl:" from the port; otherwise see its log.';
export const UNPROVEN_KEY = "The server did not prove that it holds its certificate's key. " +
  "Someone may be intercepting the connection, or the server's privatekey.txt does not match its certificate.txt.";

export const WANTS_CERTIFICATE = "The server demands a client certificate, which Perforce clients do not have. " +
  "Connect to p4d itself, or have the proxy before it stop asking.";

const USE_NODE = "use Node, or a relay that runs in Node";
/** A server sends the same alert for want of a curve as for want of a cipher. */
const OUR_CURVES = "The first needs one of the curves X25519, P-256 and P-384.";

export const NOTHING_SHARED = "The server accepts none of this runtime's ciphers, curves or signatures for TLS 1.3, " +
  `and refuses TLS 1.2. Allow the curve X25519 or P-256 on the server, or ${USE_NODE}.`;

export const OLD_VERSION = "The server offers only TLS 1.0 or 1.1, which this runtime cannot speak. " +
  `Upgrade the server, or ${USE_NODE}, with allowTls10.`;

/** Deno gives the same error for a wrong signature as for a certificate that it will not read. */
export const UNPROVEN_OR_UNREAD = `${UNPROVEN_KEY} Or the certificate has a critical extension that Deno does not ` +
  `know: then allow TLS 1.2 on the server, or ${USE_NODE}.`;

export const DECLINED_HANDSHAKE = "The server asked for a new handshake, and hung up when Deno declined. " +
  "Try again: the next connection passes over that request.";

/** Deno's own TLS reaches the server but does not check its key, and ours cannot reach it. */
export function explainUncheckable(alert: number): string | undefined {
  const otherWays = `give it a certificate of X.509 version 3 (see docs/tls.md), or ${USE_NODE}.`;
  if (alert === Alert.protocolVersion) {
    return "The server refuses TLS 1.2, the only version in which Deno can check its certificate. " +
      `Set ssl.tls.version.min=12 on the server, or ${otherWays}`;
  }
  if (alert !== Alert.handshakeFailure && alert !== Alert.insufficientSecurity) return undefined;
  return "Deno can check this server's certificate only with an RSA key and ECDHE-RSA-AES128-GCM-SHA256 or " +
    `AES256-SHA, and the server accepts neither. ${OUR_CURVES} Allow those on the server, or ${otherWays}`;
}

/** What a fatal alert during our handshake means. */
export function explainRefusal(alert: number): string {
  if (alert === Alert.protocolVersion) {
    return "The server refuses TLS 1.2, the only version in which this runtime can check its certificate. " +
      `Set ssl.tls.version.min=12 on the server, or ${USE_NODE}.`;
  }
  if (alert === Alert.handshakeFailure || alert === Alert.insufficientSecurity) {
    return "The server accepts neither ECDHE-RSA-AES128-GCM-SHA256 nor AES256-SHA, the ciphers that this runtime has " +
      `for it. ${OUR_CURVES} With ssl.secondary.suite=1 the server wants CAMELLIA256-SHA. ` +
      `Unset that, add one of the two to its ssl.cipher.list, allow such a curve, or ${USE_NODE}.`;
  }
  return `The server refused the handshake with alert ${alert}. Its log may say why.`;
}

export function handshakeError({ host, port }: Server, reason: string, cause: unknown): P4Error {
  return new P4Error("ConnectionError", `TLS with ${formatAddress(host, port)} failed. ${reason}`, { cause });
}
