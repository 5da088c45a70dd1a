import { lazy } from "../runtime/lazy.ts";
import type { TransportOptions } from "../transport/transport-options.ts";
import type { SocketPort } from "../transport/port.ts";
import type { ServerIdentity } from "../transport/tls/server-identity.ts";
import { allowedVersions } from "../transport/tls-policy.ts";
import type { Link } from "../transport/transport.ts";
import { namedAuthorities } from "./node/authorities.ts";
import { tlsLibrary } from "../runtime/abilities.ts";

const importDenoTls = lazy(() => import("./deno/deno-tls.ts"));
const importBunTls = lazy(() => import("./bun/bun-tls.ts"));
const importNodeTls = lazy(() => import("./node/node-tls.ts"));

/** Opens a TLS link to a server with any key. The caller must judge `link.tls` before it writes. */
export async function openTls(port: SocketPort, options: TransportOptions, signal: AbortSignal): Promise<Link> {
  const named = namedAuthorities(options), ca = named?.pems, versions = allowedVersions(options);
  const link = tlsLibrary() === "rustls"
    ? await (await importDenoTls()).openDenoTls(port, ca, versions, signal)
    : tlsLibrary() === "boringssl"
    ? await (await importBunTls()).openBunTls(port, { ca, versions }, signal)
    : await (await importNodeTls()).openNodeTls(port, { ca, versions }, signal);
  const identity: ServerIdentity = link.tls!;
  if (named?.problem) Object.assign(identity, { verified: false }, identity.namesHost && { doubt: named.problem });
  return link;
}
