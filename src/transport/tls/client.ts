// A narrow TLS 1.2 client, for where the runtime cannot both reach and authenticate a server. See docs/tls.md.
import type { TransportOptions } from "../transport-options.ts";
import { allowedVersions, requireTls12 } from "../tls-policy.ts";
import type { Link } from "../transport.ts";
import { secure } from "./connect.ts";
import type { Server } from "./failure.ts";
import { webPrimitives } from "./web-primitives.ts";

/**
 * Opens a TLS link with nothing but WebCrypto, to a server with any key. The caller must judge `link.tls` before it
 * writes. Only the authorities in `ca` count.
 */
export async function openTlsClient(
  openPlain: (signal: AbortSignal) => Promise<Link>,
  server: Server,
  options: Omit<TransportOptions, "ca"> & { readonly ca?: string | readonly string[] },
  signal: AbortSignal,
): Promise<Link> {
  requireTls12(allowedVersions({ ...options, ca: undefined }));
  const authorities = { pems: () => [options.ca ?? []].flat() };
  return await secure(await openPlain(signal), server, { primitives: webPrimitives, authorities }, signal);
}
