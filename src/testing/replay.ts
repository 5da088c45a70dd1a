import type { AddressInfo, Socket } from "node:net";
import { P4Error } from "../errors.ts";
import { guardWrites } from "../platform/deno/single-writes.ts";
import { builtin, hasSystem } from "../runtime/abilities.ts";
import type { Link, Transport } from "../transport/transport.ts";
import { decodeRecording } from "./recording.ts";
import { ReplayLink } from "./replay-link.ts";
import { Script } from "./script.ts";

/** How to replay. */
export interface ReplayOptions {
  /**
   * With `"recorded"`, the default, each command is answered once, in its connection's order, and anything else fails.
   * With `"any"`, a command gets its last recorded answer any number of times, and one that was not recorded gets a
   * Perforce error.
   */
  readonly order?: "recorded" | "any";
  /** This run's text for the stand-ins that were given to `record`: `{ [workspace]: "/ws" }`. */
  readonly substitutions?: Readonly<Record<string, string>>;
  /** How many milliseconds to wait for a message that the client owes. The default is 10,000. */
  readonly timeout?: number;
}

/** A transport that answers from a recording. */
export interface Replay extends Transport {
  /** Throws if the client ever sent something wrong, or if a recorded command has not run. */
  assertDone(): void;
}

/** A recording that answers on a TCP port of the loopback address. */
export interface ReplayServer {
  /** The value for the `port` setting, or for a relay's target. */
  readonly port: string;
  /** Throws if a client ever sent something wrong, or if a recorded command has not run. */
  assertDone(): void;
  /** Stops listening, and ends every connection. */
  close(): Promise<void>;
  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void>;
}

function load(recording: Uint8Array, options: ReplayOptions, overSocket: boolean): { script: Script; open(): Link } {
  const { order = "recorded", substitutions = {}, timeout = 10_000 } = options;
  if (order !== "recorded" && order !== "any") {
    throw new P4Error("UsageError", `The replay order is "recorded" or "any", not "${order}".`);
  }
  const script = new Script(decodeRecording(recording), order === "any");
  return { script, open: () => new ReplayLink(script, { substitutions, timeout, overSocket }) };
}

/** Replays the bytes that a `Recorder` saved. Give the result as the `transport` setting. Runs in every runtime. */
export function replay(recording: Uint8Array, options: ReplayOptions = {}): Replay {
  const { script, open } = load(recording, options, false);
  return { open: () => Promise.resolve(open()), assertDone: () => script.assertDone() };
}

/** Replays a recording on a socket, for a relay or another process. Needs Node, Deno or Bun. */
export async function serveReplay(recording: Uint8Array, options: ReplayOptions = {}): Promise<ReplayServer> {
  if (!hasSystem()) throw new P4Error("UsageError", "Serving a recording needs Node, Deno or Bun. Use replay() here.");
  const { script, open } = load(recording, options, true);
  const sockets = new Set<Socket>();
  const server = builtin("net").createServer({ noDelay: true }, async (socket) => {
    const link = open();
    sockets.add(socket);
    guardWrites(socket);
    socket.on("data", (bytes: Uint8Array) => link.write(bytes)).on("error", () => socket.destroy()).on("close", () => {
      sockets.delete(socket);
      link.close();
    });
    for (let bytes; (bytes = await link.read());) socket.write(bytes);
    socket.end();
  });
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen(0, "127.0.0.1", resolve));
  async function close(): Promise<void> {
    // An older Deno does not always say that a server has closed.
    server.close();
    await Promise.all(Array.from(sockets, (socket) => new Promise((resolve) => socket.on("close", resolve).destroy())));
  }
  const port = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { port, assertDone: () => script.assertDone(), close, [Symbol.asyncDispose]: close };
}
