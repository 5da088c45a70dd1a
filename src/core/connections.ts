import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import { sleep } from "../clock.ts";
import type { P4Failure } from "../errors.ts";
import type { Connection } from "../protocol/connection.ts";
import type { Request } from "../protocol/request.ts";
import type { Slot } from "./call.ts";
import type { Work } from "./effects.ts";
import type { Endpoint } from "./endpoint.ts";
import { Pulse } from "./pulse.ts";

type Interruptible = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>;

/** The connections to one server, each in a scope. They open as calls need them, and one that has dropped is replaced. */
export class Connections {
  readonly #scope = Scope.makeUnsafe("parallel");
  readonly #endpoint: Endpoint;
  readonly #onUnreachable: (error: P4Failure) => void;
  readonly #scopes = new Map<Connection, Scope.Closeable>();
  readonly #idle: Connection[] = [];
  /** Whether a link has dropped, or failed to open, since one last opened. */
  #lost = false;
  readonly #pulse = new Pulse(
    () => [...this.#scopes.keys()].some(({ channel }) => channel.open),
    () => this.#scopes.forEach((_, connection) => connection.spent = true),
  );

  constructor(endpoint: Endpoint, onUnreachable: (error: P4Failure) => void) {
    this.#endpoint = endpoint;
    this.#onUnreachable = onUnreachable;
  }

  get size(): number {
    return this.#scopes.size;
  }

  /** Whether the server went away, and no connection has been made since. Our own hanging up does not count. */
  get dropped(): boolean {
    const channels = Array.from(this.#scopes.keys(), ({ channel }) => channel);
    return !channels.some(({ open }) => open) && (this.#lost || channels.some(({ lost }) => lost));
  }

  /** An idle connection on which the request needs no checks. */
  takeReady(request: Request): Connection | undefined {
    if (this.#pulse.check() > 0) return undefined;
    if (this.#idle.at(-1)?.continues(request)) return this.#idle.pop();
    return this.#takeIdle((connection) => connection.continues(request));
  }

  /** Gives a slot an idle connection that may serve the request, or else a new one in its place. */
  fill(slot: Slot, request: Request): Work<Connection> {
    const wait = this.#pulse.check(), filled = this.#fill(slot, request);
    return wait > 0 ? Effect.andThen(Effect.promise(() => sleep(wait)), filled) : filled;
  }

  close(): Effect.Effect<void> {
    this.#pulse.stop();
    return Scope.close(this.#scope, Exit.void);
  }

  #fill(slot: Slot, request: Request): Work<Connection> {
    return Effect.uninterruptibleMask((interruptible) => {
      const idle = this.#takeIdle(({ usable, proofs }) => usable && proofs.admits(request) === true) ??
        this.#takeIdle(({ usable }) => usable) ?? this.#idle.pop();
      const open = () => Effect.map(this.#open(interruptible), (connection) => slot.connection = connection);
      if (!idle) return open();
      const admitted = (slot.connection = idle).admits(request);
      const decide = (admitted: boolean): Work<Connection> => {
        if (admitted) return Effect.succeed(idle);
        slot.connection = undefined;
        return Effect.flatMap(this.#discard(idle), open);
      };
      if (typeof admitted === "boolean") return decide(admitted);
      return Effect.flatMap(interruptible(Effect.promise(() => admitted)), decide);
    });
  }

  /** Takes a connection back. One that is of no more use has to be closed, by the effect that this gives. */
  giveBack(connection: Connection): Effect.Effect<void> | undefined {
    return connection.usable ? void this.#idle.push(connection) : this.#discard(connection);
  }

  /** Closes the idle connections beyond a limit. A goodbye takes a round trip, which nobody has to wait for. */
  trim(limit: number): void {
    for (const spare of this.#idle.splice(0, Math.max(0, this.#idle.length - Math.max(0, limit)))) {
      Effect.runFork(
        Effect.forkIn(Effect.uninterruptible(this.#discard(spare)), this.#scope, { startImmediately: true }),
      );
    }
  }

  #takeIdle(fits: (connection: Connection) => boolean): Connection | undefined {
    const at = this.#idle.findLastIndex(fits);
    return at < 0 ? undefined : this.#idle.splice(at, 1)[0];
  }

  #open(interruptible: Interruptible): Work<Connection> {
    const scope = Scope.forkUnsafe(this.#scope);
    return interruptible(Scope.provide(this.#endpoint.connection, scope)).pipe(
      Effect.map((connection) => {
        this.#scopes.set(connection, scope);
        this.#endpoint.established = true;
        this.#lost = false;
        this.#pulse.start();
        return connection;
      }),
      Effect.tapError((error) =>
        Effect.sync(() => {
          this.#lost = true;
          if (this.dropped) this.#onUnreachable(error);
        })
      ),
      Effect.onError((cause) => Scope.close(scope, Exit.failCause(cause))),
    );
  }

  #discard(connection: Connection): Effect.Effect<void> {
    const scope = this.#scopes.get(connection)!;
    this.#scopes.delete(connection);
    this.#lost ||= connection.channel.lost;
    return Scope.close(scope, Exit.void);
  }
}
