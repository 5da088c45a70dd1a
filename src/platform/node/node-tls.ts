// The TLS of Node and Bun, whose libraries always make a server prove that it holds its key.
import type { SecureContext, SecureContextOptions, TLSSocket } from "node:tls";
import { reasonOf } from "../../errors.ts";
import { formatAddress, type SocketPort } from "../../transport/port.ts";
import { certificatesIn, parseAll } from "../../transport/tls/certificate.ts";
import { meetsConstraints } from "../../transport/tls/chain.ts";
import {
  handshakeError,
  HUNG_UP_AT_ONCE,
  NOT_TLS,
  UNPROVEN_KEY,
  WANTS_CERTIFICATE,
} from "../../transport/tls/failure.ts";
import { identify } from "../../transport/tls/identity.ts";
import { describeIdentity, type ServerIdentity } from "../../transport/tls/server-identity.ts";
import { nameOf, type TlsVersions } from "../../transport/tls-policy.ts";
import type { Link } from "../../transport/transport.ts";
import { machineAuthorities } from "./authorities.ts";
import { builtin, tlsLibrary } from "../../runtime/abilities.ts";
import { dial, peerAddressOf } from "./tcp.ts";
import { chainOf, linkOver, startTls } from "./tls-socket.ts";

const isBoringSsl = () => tlsLibrary() === "boringssl";
/** The runtime's objections to what we allow: an intermediate as the authority, and an address as the common name. */
const OVERRULED = ["UNABLE_TO_GET_ISSUER_CERT", "ERR_TLS_CERT_ALTNAME_INVALID"];
const MAX_CONTEXTS = 16;
/** Loading authorities takes longer than a handshake. */
const contexts = new Map<string, SecureContext>();
/** For each server that needs them, the machine's authorities that the runtime does not load by itself. */
const authoritiesOf = new Map<string, string[]>();

export interface NodeTlsOptions {
  /** Without it, the machine's authorities count. */
  readonly ca?: string[];
  readonly versions: TlsVersions;
}

export async function openNodeTls(port: SocketPort, options: NodeTlsOptions, signal: AbortSignal): Promise<Link> {
  const address = formatAddress(port.host, port.port), tried = options.ca ?? authoritiesOf.get(address);
  const { link, chain } = await connect(port, { ...options, ca: tried }, signal);
  if (options.ca || link.tls.verified || !link.tls.namesHost) return link;
  // The system's whole store would cost every program a tenth of a second, so we go back with only the part it takes.
  const ca = issuersOf(chain, machineAuthorities());
  if (ca.length === 0 || String(ca) === String(tried)) return link;
  await link.close();
  authoritiesOf.set(address, ca);
  return (await connect(port, { ...options, ca }, signal)).link;
}

async function connect(port: SocketPort, { ca, versions }: NodeTlsOptions, signal: AbortSignal) {
  const plain = await dial(port, signal), peerAddress = peerAddressOf(plain);
  try {
    const socket = await startTls(plain, port.host, optionsFor(ca, versions), signal);
    const chain = chainOf(socket), link = linkOver(socket, port, peerAddress);
    const tls = await judge(socket, chain, port.host, ca);
    signal.throwIfAborted();
    return { link: Object.assign(link, { tls }), chain };
  } catch (cause) {
    plain.destroy();
    signal.throwIfAborted();
    throw handshakeError(port, explain(cause, versions), cause);
  }
}

/** The authorities that the chain names as issuers, and theirs in turn. The runtime checks whether that is true. */
function issuersOf(chain: Uint8Array[], pems: string[]): string[] {
  const known = pems.flatMap((pem) => parseAll(certificatesIn(pem)).map((certificate) => ({ pem, certificate })));
  const reached = new Set(parseAll(chain));
  for (const { issuer } of reached) {
    for (const { certificate } of known) if (certificate.subject === issuer) reached.add(certificate);
  }
  return known.filter(({ certificate }) => reached.has(certificate)).map(({ pem }) => pem);
}

function optionsFor(ca: string[] | undefined, { min, max }: TlsVersions) {
  const options: SecureContextOptions = { ca, minVersion: nameOf(min), maxVersion: nameOf(max) };
  if (isBoringSsl()) return options;
  // Node's list bans Camellia, which is all that p4d offers under ssl.secondary.suite. "-" lets it come back last.
  const usual = builtin("tls").DEFAULT_CIPHERS.replace("!CAMELLIA", "-CAMELLIA");
  const ciphers = `${usual}:CAMELLIA256-SHA${min < 12 ? ":@SECLEVEL=0" : ""}`;
  const key = JSON.stringify([ca, min, max]);
  if (contexts.size > MAX_CONTEXTS) contexts.clear();
  if (!contexts.has(key)) contexts.set(key, builtin("tls").createSecureContext({ ...options, ciphers }));
  return { secureContext: contexts.get(key) };
}

/** The runtime's verdict, but for the few points on which ours differs, so that all runtimes agree. */
async function judge(socket: TLSSocket, chain: Uint8Array[], host: string, ca?: string[]): Promise<ServerIdentity> {
  const theirs = identityOf(socket, host), path = parseAll(chain);
  if (path[0]?.raw !== chain[0]) return theirs;
  // OpenSSL checks no policies, and holds name constraints against the listed names rather than the host.
  if (theirs.verified && meetsConstraints(path, host)) return theirs;
  const mayPass = theirs.verified || OVERRULED.includes(String(socket.authorizationError));
  const pems = () => mayPass ? ca ?? machineAuthorities() : [];
  return { ...await identify(path[0], chain.slice(1), host, { pems }), fingerprint: theirs.fingerprint };
}

function identityOf(socket: TLSSocket, host: string): ServerIdentity {
  const { createHash, X509Certificate } = builtin("crypto");
  const peer = socket.getPeerCertificate();
  // Given DER, X509Certificate prefers any PEM that lies within it, so a server could pass for one that it quotes.
  const pem = `-----BEGIN CERTIFICATE-----\n${
    peer.raw.toString("base64").replace(/.{1,64}/g, "$&\n")
  }-----END CERTIFICATE-----\n`;
  const { publicKey, issuer, subject, validFrom, validTo } = new X509Certificate(pem);
  return describeIdentity({
    keyDigest: createHash("sha1").update(publicKey.export({ type: "spki", format: "der" })).digest(),
    verified: socket.authorized,
    isSelfIssued: issuer === subject,
    isCurrent: Date.parse(validFrom) <= Date.now() && Date.now() <= Date.parse(validTo),
    isForHost: !builtin("tls").checkServerIdentity(host, peer),
  });
}

function explain(failure: unknown, { min, demands }: TlsVersions): string {
  const clue = `${(failure as { code?: string }).code} ${reasonOf(failure)}`;
  const isAboutVersion = /UNSUPPORTED_PROTOCOL|PROTOCOL_VERSION/.test(clue);
  if (isAboutVersion && demands.length > 0) return `The server has no TLS version that fits ${demands.join(" and ")}.`;
  if (isAboutVersion && min > 10) {
    return "The server offers only TLS 1.0 or 1.1. Upgrade it, or set allowTls10 to accept that.";
  }
  if (/HANDSHAKE_FAILURE|INSUFFICIENT_SECURITY/.test(clue)) {
    return `The server accepts none of this runtime's ciphers${isBoringSsl() ? ", which lack CAMELLIA256-SHA" : ""}, ` +
      "or none of its curves, or demands a client certificate. " +
      "Add ECDHE-RSA-AES128-GCM-SHA256 to its ssl.cipher.list and allow the curve P-256, or see its log.";
  }
  if (/CERTIFICATE_REQUIRED/.test(clue)) return WANTS_CERTIFICATE;
  if (/BAD_SIGNATURE|BAD_RECORD_MAC|DECRYPT|ERR_OSSL_RSA|rsa routines/i.test(clue)) return UNPROVEN_KEY;
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH/.test(clue)) return NOT_TLS;
  if (/ECONNRESET|EPIPE|peer closed/.test(clue)) return HUNG_UP_AT_ONCE;
  return reasonOf(failure);
}
