// Shares out the relay's sockets, so that nobody can take them all.
import type { Socket } from "node:net";
import { sourceOf } from "./addresses.ts";
import { full, Refusal } from "./admission.ts";
import { freeDescriptors } from "./descriptors.ts";
import { logEnd } from "./log.ts";
import type { Settings } from "./relay-options.ts";

/** Room beyond `maxConnections` for health checks, unfinished requests and clients that are being turned away. */
const SPARE_SOCKETS = 1024;
/** Left to the rest of the process, as for looking up names. */
const OTHER_DESCRIPTORS = 32;
/** Sockets that are not admitted leave this many descriptors free, for newcomers to reach their servers. */
const DIALING_DESCRIPTORS = 16;
/** By default one address may take all places but these, as it may be a proxy or a whole office. */
const PLACES_FOR_OTHERS = 24;

export class Capacity {
  /** Says so if the process has too few descriptors for `maxConnections`. */
  readonly warning?: string;
  readonly #settings: Settings;
  readonly #descriptors: number;
  readonly #places: number;
  readonly #placesPerSource: number;
  /** The sockets that are not admitted, by source and then by their ends, oldest first. */
  readonly #waiting = new Map<string, Map<string, { socket: Socket; since: number }>>();
  readonly #admittedBySource = new Map<string, number>();
  #waitingCount = 0;
  #admitted = 0;

  constructor(settings: Settings) {
    const { maxConnections, maxConnectionsPerAddress } = this.#settings = settings;
    const wanted = 2 * maxConnections + SPARE_SOCKETS;
    const free = freeDescriptors(wanted + OTHER_DESCRIPTORS);
    this.#descriptors = Math.min(wanted, free - OTHER_DESCRIPTORS);
    const spare = Math.min(SPARE_SOCKETS, Math.max(this.#descriptors / 8, 2 * DIALING_DESCRIPTORS));
    const places = this.#places = Math.min(maxConnections, Math.max(0, Math.floor((this.#descriptors - spare) / 2)));
    this.#placesPerSource = maxConnectionsPerAddress ?? places - Math.min(PLACES_FOR_OTHERS, Math.floor(places / 8));
    if (places < maxConnections) {
      this.warning = `The relay can open only ${free} more files, so it takes ${places} clients at once, not ` +
        `${maxConnections}. Raise ulimit -n to ${wanted + 4 * OTHER_DESCRIPTORS}, or lower maxConnections.`;
    }
  }

  /** Counts a new socket. If there is no room, the source with the most waiting sockets loses its oldest. */
  arrive(socket: Socket): void {
    const source = sourceOf(socket.remoteAddress), ends = endsOf(socket);
    this.#stopWaiting(source, ends);
    while (this.#waitingCount > 0 && this.#free() <= DIALING_DESCRIPTORS) this.#dropOne();
    const queue = this.#waiting.get(source) ?? new Map();
    this.#waiting.set(source, queue.set(ends, { socket, since: performance.now() }));
    this.#waitingCount++;
    socket.on("close", () => queue.get(ends)?.socket === socket && this.#stopWaiting(source, ends));
  }

  /** Takes a place for the client at this address, and gives the function that frees it. Or says why there is none. */
  enter(socket: Socket, address: string | undefined): Refusal | (() => void) {
    const source = sourceOf(address);
    if (this.#admitted >= this.#places || this.#free() < 1) {
      return full(this.#admitted < this.#settings.maxConnections ? "limit on open files" : "maxConnections");
    }
    if ((this.#admittedBySource.get(source) ?? 0) >= this.#placesPerSource) {
      return new Refusal(
        "address",
        "The relay has too many connections from this address. Close some, or ask its operator to raise " +
          "maxConnectionsPerAddress or to name its proxies.",
      );
    }
    this.#stopWaiting(sourceOf(socket.remoteAddress), endsOf(socket));
    this.#count(source, 1);
    return () => this.#count(source, -1);
  }

  #free(): number {
    return this.#descriptors - 2 * this.#admitted - this.#waitingCount;
  }

  #count(source: string, change: number): void {
    this.#admitted += change;
    const count = (this.#admittedBySource.get(source) ?? 0) + change;
    if (count > 0) this.#admittedBySource.set(source, count);
    else this.#admittedBySource.delete(source);
  }

  #stopWaiting(source: string, ends: string): void {
    const queue = this.#waiting.get(source);
    if (queue?.delete(ends)) this.#waitingCount--;
    if (queue?.size === 0) this.#waiting.delete(source);
  }

  #dropOne(): void {
    const [source, queue] = [...this.#waiting].reduce((most, next) => next[1].size > most[1].size ? next : most);
    const [[ends, { socket, since }]] = queue;
    this.#stopWaiting(source, ends);
    logEnd(this.#settings, { address: socket.remoteAddress, outcome: "crowded", up: 0, down: 0 }, since);
    socket.destroy();
  }
}

/** Names a connection, since under TLS a request's socket is not the one that was accepted. */
function endsOf({ remoteAddress, remotePort, localAddress }: Socket): string {
  return `${remoteAddress} ${remotePort} ${localAddress}`;
}
