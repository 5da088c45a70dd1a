// What a far relay costs, with a proxy that holds every byte back for half a round trip.
import { connect, type Socket } from "node:net";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { serve } from "../../tests/transport/peers.ts";
import { type Depot, SMALL_FILES } from "./depot.ts";

export const ROUND_TRIP_MS = 50;

function forwardLate(from: Socket, to: Socket, onData?: () => void): void {
  const later = (action: () => void) => setTimeout(action, ROUND_TRIP_MS / 2);
  from.setNoDelay(true).on("error", () => {}).on("close", () => later(() => to.destroy()));
  from.on("data", (chunk) => later(() => (to.write(chunk), onData?.())));
}

/** Milliseconds for each step. */
export async function timeAtDistance(depot: Depot, relayUrl: string): Promise<Record<string, number>> {
  const files = await depot.smallFiles(SMALL_FILES), relay = new URL(relayUrl);
  let opened: number | undefined;
  await using proxy = await serve((near) => {
    const far = connect(Number(relay.port), relay.hostname);
    forwardLate(near, far);
    // The first bytes back are the answer to the upgrade, which opens the WebSocket.
    forwardLate(far, near, () => opened ??= performance.now());
  });
  const { user, client, cwd } = depot.p4, port = `ws://127.0.0.1:${proxy.number}${relay.pathname}`;
  const memory = { fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore() };
  await using p4 = await new P4({ port, user, client, cwd, ...memory }).connect();
  const until = async (work: Promise<unknown>, start = performance.now()) => (await work, performance.now() - start);
  return {
    "From the WebSocket's opening to the first result": await until(p4.runChanges("-m", 1), opened),
    "A later query": await until(p4.runChanges("-m", 1)),
    "`sync -f` of 5,000 small files into memory": await until(p4.runSync("-f", files)),
  };
}
