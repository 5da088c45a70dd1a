import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import { Connection, type SharedState, unknownServer } from "../protocol/connection.ts";
import type { Delivery } from "../protocol/delivery.ts";
import type { CommandSettings } from "../settings/command-settings.ts";
import { transportFor } from "../transport/for-port.ts";
import type { Link } from "../transport/transport.ts";
import { Line, type Turn } from "./queue.ts";
import type { Settings } from "../settings/settings.ts";

export const notConnected = (): P4Failure =>
  new P4Error("ConnectionError", "Not connected to a Perforce server. Call connect() first.");

/** The connections to one server, from `connect` to `disconnect`. They open as commands need them. */
export class Pool {
  readonly settings: Settings;
  readonly shared: SharedState;
  readonly line: Line;
  /** Whether a first connection has opened. */
  established = false;

  #openLink: Effect.Effect<Link, P4Failure>;
  #idle: Connection[] = [];
  #newest: Connection | undefined;
  #failure: P4Failure | undefined;

  constructor(settings: Settings, memory: Pick<SharedState, "credentials" | "definitions">) {
    this.settings = settings;
    this.line = new Line(settings.values.poolSize);
    this.#openLink = linkOpener(settings);
    this.shared = {
      credentials: memory.credentials,
      definitions: memory.definitions,
      server: unknownServer(),
      openLink: (signal) => Effect.runPromise(this.#openLink, { signal }),
    };
  }

  /** Why no command can run. A lone connection that drops ends the session; one of many is replaced. */
  get failure(): P4Failure | undefined {
    if (this.settings.values.poolSize === 1 && this.#newest?.channel.lost) {
      this.#failure ??= new P4Error("ConnectionError", "The connection to the server was lost. Call connect() again.");
    }
    return this.#failure;
  }

  /** Lends a connection that suits the settings, once those who asked before have had theirs. */
  use<A>(
    settings: CommandSettings,
    delivery: Delivery | undefined,
    work: (connection: Connection) => Effect.Effect<A, P4Failure>,
  ): Effect.Effect<A, P4Failure> {
    return Effect.uninterruptibleMask((restore) => {
      const turn = this.line.enter(delivery), wait = this.line.waitFor(turn);
      let lent: Connection | undefined;
      const lend = (connection: Connection) => restore(work(lent = connection));
      const start = () => {
        if (this.failure) return Effect.fail(this.failure);
        const idle = this.#idle.pop();
        return idle?.suits(settings) ? lend(idle) : Effect.flatMap(this.#replace(idle, restore), lend);
      };
      return Effect.onExit(wait ? Effect.flatMap(restore(wait), start) : start(), () => this.#takeBack(lent, turn));
    });
  }

  /** Lets the commands that were called finish, and closes every connection. */
  readonly close: Effect.Effect<void> = Effect.suspend(() =>
    Effect.andThen(this.line.drain, Effect.promise(() => Promise.all(this.#idle.splice(0).map((c) => c.release()))))
  ).pipe(Effect.asVoid, Effect.uninterruptible);

  #replace(
    old: Connection | undefined,
    interruptible: <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>,
  ): Effect.Effect<Connection, P4Failure> {
    return Effect.promise(async () => await old?.release()).pipe(
      Effect.andThen(interruptible(this.#openLink)),
      Effect.tapError((error) =>
        Effect.sync(() => {
          if (!this.established || this.settings.values.poolSize === 1) this.#failure = error;
        })
      ),
      Effect.map((link) => {
        this.established = true;
        return this.#newest = new Connection(link, this.shared);
      }),
    );
  }

  #takeBack(connection: Connection | undefined, turn: Turn): Effect.Effect<void> {
    if (connection && (!connection.channel.open || connection.spent)) {
      return Effect.promise(() => connection.release().then(() => this.line.leave(turn)));
    }
    if (connection) this.#idle.push(connection);
    this.line.leave(turn);
    return Effect.void;
  }
}

function linkOpener({ given, values, environment }: Settings): Effect.Effect<Link, P4Failure> {
  const { port, connectTimeout } = values;
  const fromConfig = !given.port && environment.sourceOf("P4PORT") === "config";
  if (fromConfig && !given.transport && !values.allowRsh && /^\s*rsh:/i.test(port)) {
    throw new P4Error(
      "UsageError",
      `A P4CONFIG file (${environment.configFiles.join(", ")}) sets an rsh: port, which runs a program. ` +
        "Set `allowRsh` if you trust that file.",
    );
  }
  const transport = values.transport ?? transportFor(port, values);
  const open = Effect.tryPromise({
    async try(signal) {
      const link = await transport.open(signal);
      // A transport may have been too far along to notice.
      if (signal.aborted) await link.close();
      return link;
    },
    catch: (thrown) => toP4Error(thrown, "ConnectionError", "Cannot connect to the server"),
  });
  const late = () =>
    new P4Error("TimeoutError", `No connection to ${port} within ${connectTimeout} ms (connectTimeout).`);
  return connectTimeout === 0
    ? open
    : Effect.timeoutOrElse(open, { duration: connectTimeout, orElse: () => Effect.fail(late()) });
}
