import type { Duplex } from "node:stream";
import { hasWholeNodeSockets } from "../../runtime/abilities.ts";

/** In an older Deno, a write of several buffers to a peer that has left ends the process. One at a time is safe. */
export function guardWrites(socket: Duplex): void {
  if (!hasWholeNodeSockets()) socket._writev = undefined;
}
