// Who may connect, and to what. Nothing here has touched a client's data yet.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { reasonOf } from "../src/errors.ts";
import { openTcp } from "../src/platform/plain-tcp.ts";
import { openTls } from "../src/platform/tls.ts";
import { MAX_DATA_BYTES, TOKEN_PREFIX } from "../src/transport/relay-protocol.ts";
import type { ServerIdentity } from "../src/transport/tls/server-identity.ts";
import type { Link } from "../src/transport/transport.ts";
import { isOwnFault } from "../src/transport/unreachable.ts";
import { decodeUtf8, fromHex } from "../src/wire/bytes.ts";
import { clientAddress } from "./addresses.ts";
import { isOutOfDescriptors } from "./descriptors.ts";
import type { RelayRequest, Settings, Target } from "./relay-options.ts";

/** Why the relay ends a connection. The client gets the message, and the log gets the code. */
export class Refusal extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export function full(limit: string): Refusal {
  return new Refusal("full", `The relay is full. Try again later, or raise its ${limit}.`);
}

export function offeredProtocols({ headers }: IncomingMessage): string[] {
  return (headers["sec-websocket-protocol"] ?? "").split(",").map((protocol) => protocol.trim());
}

/** Only the last part of the path counts, so a proxy can serve the relay under any prefix. */
export function lastSegment({ url = "" }: IncomingMessage): string {
  return url.split("?")[0].split("/").findLast(Boolean) ?? "";
}

export function describeRequest(request: IncomingMessage, { isProxy }: Settings): RelayRequest {
  const token = offeredProtocols(request).find((protocol) => protocol.startsWith(TOKEN_PREFIX));
  return {
    target: lastSegment(request),
    token: token && decodeUtf8(fromHex(token.slice(TOKEN_PREFIX.length))),
    origin: request.headers.origin,
    address: clientAddress(request, isProxy),
    headers: request.headers,
  };
}

/** The target that a client may use. Names are looked up last, so that strangers cannot probe for them. */
export async function admit(request: RelayRequest, settings: Settings): Promise<Target> {
  if (request.origin !== undefined && settings.allowsOrigin(request.origin) !== true) {
    throw new Refusal("origin", `The origin ${request.origin} is not allowed. Add it to the relay's origins.`);
  }
  if (settings.token !== undefined && !timingSafeEqual(digest(request.token ?? ""), digest(settings.token))) {
    throw new Refusal("token", `The token is ${request.token ? "wrong" : "missing"}. Check the relayToken option.`);
  }
  if (settings.authorize && await settings.authorize(request) !== true) {
    throw new Refusal("unauthorized", "This client is not authorized. Check the relayToken option.");
  }
  const target = settings.targets.get(request.target);
  if (!target) {
    throw new Refusal("target", `Unknown target "${request.target}". Ask the relay's operator for its name.`);
  }
  return target;
}

/** Connects to a target. An `ssl:` server must have the pinned key or, without a pin, a CA-signed certificate. */
export async function reach(target: Target, signal: AbortSignal): Promise<Link> {
  const opening = target.port.kind === "ssl"
    ? openTls(target.port, target, signal)
    : openTcp(target.port, signal, MAX_DATA_BYTES);
  const link = await opening.catch((error) => {
    if (isOutOfDescriptors(error)) throw full("limit on open files");
    const verdict = isOwnFault(error) ? "The relay itself failed." : "The Perforce server is unreachable.";
    throw new Refusal("unreachable", `${verdict} ${reasonOf(error)}`);
  });
  const pinned = target.pins.length > 0;
  if (!link.tls || (pinned ? target.pins.includes(link.tls.fingerprint) : link.tls.verified)) return link;
  await link.close();
  const { doubt }: ServerIdentity = link.tls;
  throw new Refusal(
    "trust",
    `The server's key ${link.tls.fingerprint} ${pinned ? "differs from the pinned one" : "is not pinned"}. ` +
      (!pinned && doubt ? `${doubt} ` : "") +
      "The relay's operator must check it with the server's administrator, and set it as the target's fingerprint.",
  );
}

/** Digests have one length, so comparing them does not reveal that of the token. */
function digest(token: string): Uint8Array {
  return createHash("sha256").update(token).digest();
}
