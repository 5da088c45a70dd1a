import { P4Error, reasonOf } from "../../errors.ts";
import type { Link } from "../transport.ts";
import { isOwnFault } from "../unreachable.ts";
import type { Authorities } from "./chain.ts";
import { explainRefusal, handshakeError, HUNG_UP_AT_ONCE, type Server, TlsFailure } from "./failure.ts";
import { shakeHands } from "./handshake.ts";
import { identify } from "./identity.ts";
import { TlsLink } from "./link.ts";
import type { Primitives } from "./primitives.ts";
import { AlertReceived, RecordWriter, TlsRecordReader } from "./tls-records.ts";

/** What our TLS client takes from the runtime. */
export interface TlsRuntime {
  readonly primitives: Primitives;
  readonly authorities: Authorities;
}

/** Runs TLS 1.2 over a plain link, which it closes on failure. The caller must judge `link.tls` before it writes. */
export async function secure(link: Link, server: Server, runtime: TlsRuntime, signal: AbortSignal): Promise<Link> {
  const reader = new TlsRecordReader(link), writer = new RecordWriter(), layer = { link, reader, writer };
  const abort = () => link.close();
  signal.addEventListener("abort", abort);
  try {
    signal.throwIfAborted();
    const { leaf, others } = await shakeHands(layer, server.host, runtime.primitives);
    const identity = await identify(leaf, others, server.host, runtime.authorities);
    signal.throwIfAborted();
    return new TlsLink(layer, identity);
  } catch (cause) {
    if (cause instanceof TlsFailure && cause.alert !== undefined) await writer.sendAlert(link, cause.alert);
    await link.close();
    signal.throwIfAborted();
    throw handshakeError(server, explain(cause, reader.heard), cause);
  } finally {
    signal.removeEventListener("abort", abort);
  }
}

function explain(cause: unknown, heard: boolean): string {
  if (cause instanceof AlertReceived) return explainRefusal(cause.received);
  if (isOwnFault(cause)) return reasonOf(cause);
  return !heard && (cause instanceof TlsFailure || cause instanceof P4Error) ? HUNG_UP_AT_ONCE : reasonOf(cause);
}
