import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import type { Connection } from "../protocol/connection.ts";
import type { Ending } from "../protocol/conversation.ts";
import type { Request } from "../protocol/request.ts";
import { runCommand } from "../protocol/run.ts";
import { stoppable, type Work } from "./effects.ts";
import type { Endpoint } from "./endpoint.ts";
import { Logins } from "./logins.ts";
import { type Call, Queue, type Slot, type Waiter } from "./queue.ts";

type Use = (connection: Connection, waiter: Waiter) => Work;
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
    return this.#lend(call, () => Effect.void);
  }

  /** Runs a command, once those before it have started. */
  run(call: Call): Work {
    return this.#lend(call, this.#send);
  }

  /** Lets the commands that were called finish, and closes every connection. */
  readonly close: Effect.Effect<void> = Effect.uninterruptible(
    Effect.suspend(() => Effect.andThen(this.queue.drain, Scope.close(this.#scope, Exit.void))),
  );

  #lend(call: Call, use: Use): Work {
    let waiter: Waiter | undefined;
    return Effect.onExit(
      Effect.suspend(() => this.#inTurn(waiter = this.queue.enter(call), use)),
      () => waiter ? this.#giveBack(waiter) : Effect.void,
    );
  }

  #inTurn(waiter: Waiter, use: Use): Work {
    if (waiter.refusal) return Effect.fail(waiter.refusal);
    if (!waiter.slot) return this.#afterWait(waiter, use);
    const ready = waiter.slot.connection ??= this.#takeReady(waiter.call.request);
    return ready ? use(ready, waiter) : this.#afterFill(waiter, use);
  }

  #afterWait(waiter: Waiter, use: Use): Work {
    const woken = Effect.callback<void>((resume) => {
      if (waiter.slot || waiter.refusal) resume(Effect.void);
      else waiter.wake = () => resume(Effect.void);
    });
    return Effect.flatMap(woken, () => this.#inTurn(waiter, use));
  }

  #afterFill(waiter: Waiter, use: Use): Work {
    const { slot, call: { request } } = waiter;
    const filled = Effect.uninterruptibleMask((interruptible) => this.#fill(slot!, request, interruptible));
    return Effect.flatMap(filled, (connection) => use(connection, waiter));
  }

  readonly #send: Use = (connection, waiter) => {
    const { request, results } = waiter.call;
    const next = (ending: Ending) => typeof ending === "string" ? Effect.void : this.#resend(waiter, ending);
    return stoppable(results.delivery, () => runCommand(connection, request, results), next);
  };

  #resend(waiter: Waiter, request: Request): Work {
    const { results } = waiter.call;
    const queueAgain = Effect.suspend(() => (results.clear(), this.#giveBack(waiter, { request, results })));
    return Effect.flatMap(Effect.uninterruptible(queueAgain), () => this.#inTurn(waiter, this.#send));
  }

  /** An idle connection on which the request needs no checks. */
  #takeReady(request: Request): Connection | undefined {
    if (this.#idle.at(-1)?.continues(request)) return this.#idle.pop();
    return this.#takeIdle((connection) => connection.continues(request));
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
    const connection = waiter.slot?.waiters.length === 1 ? waiter.slot.connection : undefined;
    if (connection?.usable) this.#idle.push(connection);
    else if (connection) return Effect.flatMap(this.#discard(connection), () => this.#leave(waiter, again));
    return this.#leave(waiter, again);
  }

  #leave(waiter: Waiter, again: Call | undefined): Effect.Effect<void> {
    this.queue.leave(waiter, again);
    return this.#connections.size > this.#endpoint.settings.values.poolSize ? this.#closeSpares() : Effect.void;
  }

  #closeSpares(): Effect.Effect<void> {
    const spares = this.#idle.splice(0, Math.max(0, this.#idle.length - Math.max(0, this.queue.idleLimit)));
    // A goodbye takes a round trip, which is no concern of the call that has ended.
    const closing = spares.map((spare) =>
      Effect.forkIn(Effect.uninterruptible(this.#discard(spare)), this.#scope, NOW)
    );
    return Effect.all(closing, { discard: true });
  }
}

const NOW = { startImmediately: true };
