// Many clients of one relay, from chosen loopback addresses.
import { connect } from "node:net";
import { rawClient } from "./raw-client.ts";

export function crowd(url: string) {
  const members: { destroy(): void }[] = [];
  const leave = () => members.splice(0).forEach((member) => member.destroy());
  /** Resolves with `ready`, the code of a refusal, or `reset`. */
  function join(options = {}): Promise<string> {
    const { socket, first, closed } = rawClient(url, options);
    members.push({ destroy: () => socket.on("error", () => {}).terminate() });
    const verdict = first.then((frame) => frame.type === "error" ? frame.code : frame.type, () => "reset");
    return Promise.race([verdict, closed.then(() => "reset")]);
  }
  /** Resolves once the socket is connected, or has failed. */
  function loiter(localAddress?: string) {
    const socket = connect({ host: "127.0.0.1", port: Number(new URL(url).port), localAddress }).resume();
    members.push(socket);
    return new Promise<typeof socket>((resolve) => {
      for (const event of ["connect", "error"]) socket.on(event, () => resolve(socket));
    });
  }
  return { join, loiter, leave, [Symbol.dispose]: leave };
}

/** Does something `count` times, `width` at once. */
export async function inWaves<T>(count: number, width: number, action: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < count) {
    results.push(...await Promise.all(Array.from({ length: Math.min(width, count - results.length) }, action)));
  }
  return results;
}
