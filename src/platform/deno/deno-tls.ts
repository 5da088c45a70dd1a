// TLS in Deno: its own where that can both reach and authenticate the server, and otherwise ours.
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { reasonOf } from "../../errors.ts";
import type { SocketPort } from "../../transport/port.ts";
import { parseCertificate } from "../../transport/tls/certificate.ts";
import type { Authorities } from "../../transport/tls/chain.ts";
import {
  Alert,
  DECLINED_HANDSHAKE,
  explainUncheckable,
  handshakeError,
  NOTHING_SHARED,
  UNPROVEN_OR_UNREAD,
} from "../../transport/tls/failure.ts";
import { identify } from "../../transport/tls/identity.ts";
import { allows, nameOf, requireTls12, type TlsVersions } from "../../transport/tls-policy.ts";
import type { Link } from "../../transport/transport.ts";
import { machineAuthorities } from "../node/authorities.ts";
import { attempt, builtin, hasWholeNodeSockets } from "../../runtime/abilities.ts";
import { environmentVariable } from "../host.ts";
import { checksKeyOf, isCertificateError, storeHasSigned } from "./deno-rehearsal.ts";
import { dial, peerAddressOf } from "../node/tcp.ts";
import { fallBack, fallBackAgain, preferOurs, refusalIn } from "../node/tls-fallback.ts";
import { chainOf, linkOver, startTls } from "../node/tls-socket.ts";

/** Without `ca`, the machine's authorities count. */
export async function openDenoTls(
  port: SocketPort,
  ca: string[] | undefined,
  versions: TlsVersions,
  signal: AbortSignal,
): Promise<Link> {
  if (!hasWholeNodeSockets()) {
    requireTls12(versions);
    return await fallBack(port, { pems: () => ca ?? [...machineAuthorities(), ...bundledAuthorities()] }, signal);
  }
  const authorities: Authorities = ca
    ? { pems: () => ca }
    : { pems: machineAuthorities, haveSigned: (path) => storeHasSigned(path, port.host) };
  const ours = allows(versions, 12) && await fallBackAgain(port, authorities, signal);
  if (ours) return ours;
  const { link, failure } = await tryDenos(port, authorities, versions, signal);
  if (link) return link;
  requireTls12(versions);
  try {
    return await fallBack(port, authorities, signal);
  } catch (thrown) {
    const refusal = refusalIn(thrown);
    // If the server speaks only with Deno's client, then that one knows what is wrong.
    if (refusal && isCertificateError(failure)) throw handshakeError(port, UNPROVEN_OR_UNREAD, failure);
    if (refusal?.received === Alert.protocolVersion && isHandshakeFailure(failure)) {
      throw handshakeError(port, NOTHING_SHARED, failure);
    }
    const reason = refusal && !failure && explainUncheckable(refusal.received);
    throw reason ? handshakeError(port, reason, refusal) : thrown;
  }
}

const isHandshakeFailure = (thrown: unknown) => /handshake.?failure/i.test(reasonOf(thrown));

/** Mozilla's authorities, where Deno lists them and has not been told to leave them out. */
function bundledAuthorities(): readonly string[] {
  const stores = environmentVariable("DENO_TLS_CA_STORE") ?? "mozilla";
  return stores.includes("mozilla") && attempt(() => builtin("tls").rootCertificates) || [];
}

/**
 * Gives neither a link nor a failure if the handshake went through without a check of the server's key,
 * or in a version that is not allowed.
 * Deno's `authorized` can be true of a forged chain, so the authorities are checked as for our own client.
 */
async function tryDenos(
  port: SocketPort,
  authorities: Authorities,
  versions: TlsVersions,
  signal: AbortSignal,
): Promise<{ link?: Link; failure?: unknown }> {
  const plain = await dial(port, signal), peerAddress = peerAddressOf(plain);
  let link, failure;
  try {
    const socket = await startTls(streamOver(plain), port.host, { minVersion: "TLSv1.2" }, signal);
    const [leaf, ...others] = chainOf(socket);
    socket.on("pause", () => plain.pause()).on("resume", () => socket.isPaused() || plain.resume());
    const opened = link = linkOver(socket, port, peerAddress);
    // Deno answers a HelloRequest with a warning, which OpenSSL takes as fatal.
    socket.prependListener("error", (error) => {
      if (!isHandshakeFailure(error) || !allows(versions, 12)) return;
      preferOurs(port);
      opened.fail(handshakeError(port, DECLINED_HANDSHAKE, error));
    });
    // The version is judged afterwards, which does not depend on Deno heeding a bound.
    const fits = versions.demands.length === 0 ||
      [12, 13].some((version) => allows(versions, version) && nameOf(version) === socket.getProtocol());
    if (fits && await checksKeyOf(leaf, port.host)) {
      link.tls = await identify(parseCertificate(leaf), others, port.host, authorities);
      if (!signal.aborted) return { link };
    }
  } catch (thrown) {
    failure = thrown;
  }
  await link?.close();
  plain.destroy();
  signal.throwIfAborted();
  return { failure };
}

/** Deno's TLS reads a socket without bound even while it is paused. Behind a stream, the socket stays ours to pause. */
function streamOver(socket: Socket): Duplex {
  const stream = new (builtin("stream").Duplex)({
    read() {},
    write: (chunk, _, done) => socket.write(chunk, done),
    final: (done) => socket.end(done),
    destroy(error, done) {
      socket.destroy();
      done(error);
    },
  });
  socket.on("end", () => stream.push(null)).on("error", (error) => stream.destroy(error));
  socket.on("data", (chunk) => stream.push(chunk)).resume();
  return stream;
}
