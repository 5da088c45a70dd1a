// Deno's node:tls (as of 2.9) checks no signature at all for a certificate that its parser refuses, and that
// includes every one that p4d makes. Anyone could show a copy of it. So in Deno we watch the handshake go by and
// check the signatures ourselves, which only TLS 1.2 allows: 1.3 encrypts them, and Deno gives out no keys.
//
// That is enough because the signature covers both sides' random numbers and the server's half of the key exchange,
// from which Deno derives the session's keys. A handshake without one, such as a resumed session, is refused.
// Remove this file once tests/transport/tls.test.ts passes without it.
import type { X509Certificate } from "node:crypto";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { concat, copy } from "../wire/bytes.ts";
import { builtin } from "./builtins.ts";

const MAX_HANDSHAKE_BYTES = 256 * 1024;
// The types of record and message in RFC 5246.
const CHANGE_CIPHER_SPEC = 20;
const HANDSHAKE = 22;
const CLIENT_HELLO = 1;
const SERVER_HELLO = 2;
const CERTIFICATE = 11;
const SERVER_KEY_EXCHANGE = 12;

/** Signature schemes by their number in RFC 8446, section 4.2.3. */
const SCHEMES: Record<number, { hash: string | null; pss?: true }> = {
  0x0401: { hash: "sha256" },
  0x0501: { hash: "sha384" },
  0x0601: { hash: "sha512" },
  0x0403: { hash: "sha256" },
  0x0503: { hash: "sha384" },
  0x0603: { hash: "sha512" },
  0x0804: { hash: "sha256", pss: true },
  0x0805: { hash: "sha384", pss: true },
  0x0806: { hash: "sha512", pss: true },
  0x0807: { hash: null },
};

export interface Witness {
  /** The stream to run TLS 1.2 on, in place of the socket. It never pauses the socket: that is up to the caller. */
  readonly stream: Duplex;
  /** After the handshake: the server's certificates. Throws unless the first one's key signed this key exchange. */
  provenChain(): X509Certificate[];
}

export function witnessHandshake(socket: Socket): Witness {
  const sent: Uint8Array[] = [], received: Uint8Array[] = [];
  let room = MAX_HANDSHAKE_BYTES;
  const keep = (list: Uint8Array[], chunk: Uint8Array) =>
    room > 0 && (room -= chunk.length) > 0 && list.push(copy(chunk));
  const stream = new (builtin("stream").Duplex)({
    read() {},
    write(chunk, _, done) {
      keep(sent, chunk);
      socket.write(chunk, done);
    },
    final: (done) => socket.end(done),
    destroy(error, done) {
      socket.destroy();
      done(error);
    },
  });
  socket.on("end", () => stream.push(null)).on("error", (error) => stream.destroy(error));
  socket.on("data", (chunk: Uint8Array) => {
    keep(received, chunk);
    stream.push(chunk);
  }).resume();
  return {
    stream,
    provenChain() {
      room = 0;
      return prove(messagesIn(concat(sent.splice(0))), messagesIn(concat(received.splice(0))));
    },
  };
}

/**
 * Whether every certificate is current and truly signed by the next, up to one of the authorities.
 * For a chain that its parser refuses, Deno only compares the issuers' names.
 */
export function chainsTo(chain: X509Certificate[], authorities: string | readonly string[]): boolean {
  const pems = [authorities].flat().join("\n").match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ??
    [];
  const roots = pems.map((pem) => new (builtin("crypto").X509Certificate)(pem));
  const signs = (issuer: X509Certificate, child: X509Certificate) =>
    issuer.subject === child.issuer && child.verify(issuer.publicKey);
  let current: X509Certificate | undefined = chain[0];
  for (let steps = 0; current && steps < chain.length; steps++) {
    const child: X509Certificate = current;
    if (!(Date.parse(child.validFrom) <= Date.now() && Date.now() <= Date.parse(child.validTo))) return false;
    if (roots.some((root) => signs(root, child))) return true;
    current = chain.find((issuer) => issuer !== child && issuer.ca && signs(issuer, child));
  }
  return false;
}

function prove(client: Map<number, Uint8Array>, server: Map<number, Uint8Array>): X509Certificate[] {
  const { constants, verify, X509Certificate } = builtin("crypto");
  const [clientHello, serverHello] = [client.get(CLIENT_HELLO), server.get(SERVER_HELLO)];
  const [certificates, exchange] = [server.get(CERTIFICATE), server.get(SERVER_KEY_EXCHANGE)];
  if (clientHello && serverHello && certificates && exchange) {
    const chain = Array.from(itemsIn(certificates.subarray(3), 0, 3), ([, der]) => new X509Certificate(der));
    // The exchange holds a curve (3 bytes), a point with its length (1), a scheme (2) and a signature with its length (2).
    const signedEnd = 4 + exchange[3];
    const signed = concat([clientHello.subarray(2, 34), serverHello.subarray(2, 34), exchange.subarray(0, signedEnd)]);
    const scheme = SCHEMES[exchange[signedEnd] << 8 | exchange[signedEnd + 1]];
    const padding = scheme?.pss &&
      { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: Number(scheme.hash!.slice(3)) / 8 };
    const key = { key: chain[0].publicKey, ...padding };
    if (scheme && verify(scheme.hash, signed, key, exchange.subarray(signedEnd + 4))) return chain;
  }
  throw new Error("The server did not prove that it holds its certificate's key.");
}

/** The handshake messages that one side sent before it began to encrypt, by type. */
function messagesIn(records: Uint8Array): Map<number, Uint8Array> {
  const pieces = [];
  for (const [type, body] of itemsIn(records, 3, 2)) {
    if (type === CHANGE_CIPHER_SPEC) break;
    if (type === HANDSHAKE) pieces.push(body);
  }
  const messages = [...itemsIn(concat(pieces), 1, 3)];
  const byType = new Map(messages);
  // With a repeated message, Deno might have used another one than we check.
  return byType.size === messages.length ? byType : new Map();
}

/** Splits items that have a header, a big-endian length and a body. Gives each one's first byte and body. */
function* itemsIn(bytes: Uint8Array, headerSize: number, lengthSize: number): Generator<[number, Uint8Array]> {
  for (let at = 0, end; at < bytes.length; at = end) {
    const start = at + headerSize + lengthSize;
    end = start + bytes.subarray(at + headerSize, start).reduce((length, byte) => length * 256 + byte, 0);
    if (end <= bytes.length) yield [bytes[at], bytes.subarray(start, end)];
  }
}
