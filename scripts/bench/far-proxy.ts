import { connect, type Socket } from "node:net";
import { serve } from "../../tests/transport/peers.ts";

export const ROUND_TRIP_MS = 50;

function forwardLate(from: Socket, to: Socket): void {
  const later = (action: () => void) => setTimeout(action, ROUND_TRIP_MS / 2);
  from.setNoDelay(true).on("error", () => {}).on("close", () => later(() => to.destroy()));
  from.on("data", (chunk) => later(() => to.write(chunk)));
}

/** Stands before a loopback port, and holds every byte back for half a round trip. */
export function startFarProxy(port: string): ReturnType<typeof serve> {
  return serve((near) => {
    const far = connect(Number(port.split(":")[1]), "127.0.0.1");
    forwardLate(near, far);
    forwardLate(far, near);
  });
}
