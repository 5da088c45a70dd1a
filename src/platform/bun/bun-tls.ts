// TLS in Bun: its own, but for a certificate that it cannot read, such as the "version 4" that p4d makes.
import { reasonOf } from "../../errors.ts";
import type { SocketPort } from "../../transport/port.ts";
import { allows, requireTls12 } from "../../transport/tls-policy.ts";
import type { Link } from "../../transport/transport.ts";
import { machineAuthorities } from "../node/authorities.ts";
import { type NodeTlsOptions, openNodeTls } from "../node/node-tls.ts";
import { fallBack, fallBackAgain } from "../node/tls-fallback.ts";
import { NO_CERTIFICATE } from "../node/tls-socket.ts";

export async function openBunTls(port: SocketPort, options: NodeTlsOptions, signal: AbortSignal): Promise<Link> {
  const authorities = { pems: () => options.ca ?? machineAuthorities() };
  const ours = allows(options.versions, 12) ? await fallBackAgain(port, authorities, signal) : undefined;
  return ours ?? await openNodeTls(port, options, signal).catch((thrown) => {
    const reason = reasonOf(thrown);
    // An older Bun shows no certificate at all.
    if (!/DECODE_ERROR|CANNOT_PARSE_LEAF_CERT/.test(reason) && !reason.includes(NO_CERTIFICATE)) throw thrown;
    requireTls12(options.versions);
    return fallBack(port, authorities, signal);
  });
}
