// TLS in Bun: its own, but for a certificate that it cannot read, such as the "version 4" that p4d makes.
import { reasonOf } from "../errors.ts";
import type { SocketPort } from "../transport/port.ts";
import type { Link } from "../transport/transport.ts";
import { machineAuthorities } from "./authorities.ts";
import { type NodeTlsOptions, openNodeTls } from "./node-tls.ts";
import { fallBack, fallBackAgain } from "./tls-fallback.ts";

export async function openBunTls(port: SocketPort, options: NodeTlsOptions, signal: AbortSignal): Promise<Link> {
  const authorities = { pems: () => options.ca ?? machineAuthorities() };
  return await fallBackAgain(port, authorities, signal) ?? await openNodeTls(port, options, signal).catch((thrown) => {
    if (!/DECODE_ERROR|CANNOT_PARSE_LEAF_CERT/.test(reasonOf(thrown))) throw thrown;
    return fallBack(port, authorities, signal);
  });
}
