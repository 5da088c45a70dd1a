import * as Deferred from "npm:effect@4/Deferred";
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import type { P4Failure } from "../errors.ts";
import type { Connection } from "../protocol/connection.ts";
import type { Request } from "../protocol/request.ts";
import { type Ending, runCommand } from "../protocol/run.ts";
import { stoppable } from "./effects.ts";
import type { Endpoint } from "./endpoint.ts";
import { Logins } from "./logins.ts";
import { type Call, Queue, type Slot, type Waiter } from "./queue.ts";

type Work<A = void> = Effect.Effect<A, P4Failure>;
type Interruptible = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>;

/** The connections to one server. They open as calls need them, and one that has dropped is replaced. */
export class Pool {
  readonly queue: Queue;
  readonly logins: Logins;

  readonly #endpoint: Endpoint;
  readonly #scope = Scope.makeUnsafe("parallel");
  /** Each connection, with the scope that owns it. */
  readonly #connections = new Map<Connection, Scope.Closeable>();
  #idle: Connection[] = [];
  /** Whether a link has dropped, or failed to open, since one last opened. */
  #lost = false;

  constructor(endpoint: Endpoint) {
    const { poolSize, connectTimeout } = endpoint.settings.values;
    this.#endpoint = endpoint;
    this.queue = new Queue(poolSize, connectTimeout);
    this.logins = new Logins(this.#scope);
  }

  /** Whether the server went away, and no connection has been made since. Our own hanging up does not count. */
  get dropped(): boolean {
    const channels = Array.from(this.#connections.keys(), ({ channel }) => channel);
    return !channels.some(({ open }) => open) && (this.#lost || channels.some(({ lost }) => lost));
  }

  /** Makes sure of an open connection, in the order of the calls. */
  connect(call: Call): Work {
    return this.#lend(call, () => Effect.succeed("succeeded"));
  }

  /** Runs a command, once those before it have started. */
  run(call: Call): Work {
    return this.#lend(
      call,
      (connection, { request, results }) => stoppable(results.delivery, runCommand(connection, request, results)),
    );
  }

  /** Lets the commands that were called finish, and closes every connection. */
  readonly close: Effect.Effect<void> = Effect.uninterruptible(
    Effect.suspend(() => Effect.andThen(this.queue.drain, Scope.close(this.#scope, Exit.void))),
  );

  #lend(call: Call, use: (connection: Connection, call: Call) => Work<Ending>): Work {
    return Effect.uninterruptibleMask((interruptible) => {
      const waiter = this.queue.enter(call);
      // A call that was interrupted while it could not be must not send its command.
      const useNow = (connection: Connection) => interruptible(Effect.suspend(() => use(connection, waiter.call)));
      const start = (): Work<Ending> => {
        const slot = waiter.slot!, { request } = waiter.call;
        const ready = slot.connection ??= this.#takeIdle((connection) => connection.continues(request));
        return ready ? useNow(ready) : Effect.flatMap(this.#fill(slot, request, interruptible), useNow);
      };
      const attempt = (): Work =>
        Effect.matchCauseEffect(
          waiter.slot ? start() : Effect.flatMap(interruptible(Deferred.await(waiter.granted!)), start),
          {
            onFailure: (cause) => Effect.andThen(this.#giveBack(waiter), Effect.failCause(cause)),
            onSuccess: (ending) => {
              if (ending === "succeeded" || ending === "failed") return this.#giveBack(waiter);
              const { request, results } = waiter.call;
              results.clear();
              const again = { results, request: { ...request, pipelined: ending === "unanswered" } };
              return Effect.flatMap(this.#giveBack(waiter, again), attempt);
            },
          },
        );
      return attempt();
    });
  }

  #takeIdle(fits: (connection: Connection) => boolean): Connection | undefined {
    const at = this.#idle.findLastIndex(fits);
    return at < 0 ? undefined : this.#idle.splice(at, 1)[0];
  }

  /** Gives a slot an idle connection that may serve the request, or else a new one in its place. */
  #fill(slot: Slot, request: Request, interruptible: Interruptible): Work<Connection> {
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
  }

  #open(interruptible: Interruptible): Work<Connection> {
    const scope = Scope.forkUnsafe(this.#scope);
    return interruptible(Scope.provide(this.#endpoint.connection, scope)).pipe(
      Effect.map((connection) => {
        this.#connections.set(connection, scope);
        this.#endpoint.established = true;
        this.#lost = false;
        return connection;
      }),
      Effect.tapError((error) =>
        Effect.sync(() => {
          this.#lost = true;
          // Each of them would wait as long, one after another, for the same answer.
          if (this.dropped) this.queue.refuseAll(error);
        })
      ),
      Effect.onError((cause) => Scope.close(scope, Exit.failCause(cause))),
    );
  }

  #discard(connection: Connection): Effect.Effect<void> {
    const scope = this.#connections.get(connection)!;
    this.#connections.delete(connection);
    this.#lost ||= connection.channel.lost;
    return Scope.close(scope, Exit.void);
  }

  /** The last call of a slot hands its connection back. One that is of no more use closes before the next opens. */
  #giveBack(waiter: Waiter, again?: Call): Effect.Effect<void> {
    const connection = waiter.slot?.waiters.size === 1 ? waiter.slot.connection : undefined;
    const leave = () => (this.queue.leave(waiter, again), this.#closeSpares());
    if (connection && !connection.usable) return Effect.flatMap(this.#discard(connection), leave);
    if (connection) this.#idle.push(connection);
    return leave();
  }

  #closeSpares(): Effect.Effect<void> {
    if (this.#connections.size <= this.#endpoint.settings.values.poolSize) return Effect.void;
    const spares = this.#idle.splice(0, Math.max(0, this.#idle.length - Math.max(0, this.queue.idleLimit)));
    // A goodbye takes a round trip, which is no concern of the call that has ended.
    const closing = spares.map((spare) =>
      Effect.forkIn(Effect.uninterruptible(this.#discard(spare)), this.#scope, NOW)
    );
    return Effect.all(closing, { discard: true });
  }
}

const NOW = { startImmediately: true };
