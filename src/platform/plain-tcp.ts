import { hasDenoSockets, hasWholeNodeSockets } from "../runtime/abilities.ts";
import type { SocketPort } from "../transport/port.ts";
import type { Link } from "../transport/transport.ts";
import { openDenoTcp } from "./deno/deno-tcp.ts";
import { openNodeTcp } from "./node/tcp.ts";

/** Opens a plain TCP link on the runtime's own sockets. Its reads give at most `maxRead` bytes. */
export function openTcp(port: SocketPort, signal: AbortSignal, maxRead?: number): Promise<Link> {
  // Deno's sockets cannot be told when to probe a silent peer.
  const usesDenos = hasDenoSockets() && !(port.keepAlive && hasWholeNodeSockets());
  return (usesDenos ? openDenoTcp : openNodeTcp)(port, signal, maxRead);
}
