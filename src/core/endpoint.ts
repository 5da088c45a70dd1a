import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import type * as Scope from "npm:effect@4/Scope";
import { atMost } from "../clock.ts";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import { Connection, type ServerFacts, type SharedState, unknownServer } from "../protocol/connection.ts";
import type { Request } from "../protocol/request.ts";
import type { Results } from "../protocol/results.ts";
import { runCommand } from "../protocol/run.ts";
import type { Settings } from "../settings/settings.ts";
import { foreignTransport, transportFor } from "../platform/for-port.ts";
import type { Link } from "../transport/transport.ts";
import { stoppable, valueOf, within } from "./effects.ts";

const MAX_CLEANUP_MS = 10_000;

/** How long a step of cleaning up may take. It runs after an abort too, so no signal can end it. */
export function cleanupTime({ values: { connectTimeout } }: Settings): number {
  return Math.min(connectTimeout || Infinity, MAX_CLEANUP_MS);
}

/** One server, from `connect` to `disconnect`: the way to it, and what its connections have learned. */
export class Endpoint implements SharedState {
  readonly settings: Settings;
  readonly definitions: Map<string, string>;
  readonly server: ServerFacts = unknownServer();
  revocations = 0;
  /** Whether a first connection has opened. */
  established = false;
  /** A new connection, which says goodbye when its scope closes. Only the wait for the link can be interrupted. */
  readonly connection: Effect.Effect<Connection, P4Failure, Scope.Scope>;

  constructor(settings: Settings, definitions: Map<string, string>) {
    this.settings = settings;
    this.definitions = definitions;
    this.connection = Effect.acquireRelease(
      Effect.map(linkOpener(settings), (link) => new Connection(link, this)),
      (connection) => Effect.promise(() => atMost(cleanupTime(settings), connection.release())),
      { interruptible: true },
    );
  }

  async runAlongside(request: Request, results: Results): Promise<boolean> {
    const { delivery } = results, opening = new AbortController();
    const giveUp = () => opening.abort();
    const run = (connection: Connection) =>
      stoppable(delivery, () => runCommand(connection, request, results), Effect.succeed);
    delivery.watch(giveUp);
    const exit = await Effect.runPromiseExit(Effect.scoped(Effect.flatMap(this.connection, run)), opening);
    delivery.unwatch(giveUp);
    return !Exit.hasInterrupts(exit) && valueOf(exit) === "succeeded";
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
  const options = { ...values, tunable: environment.tunable, tunableNames: environment.tunableNames };
  const transport = values.transport ? foreignTransport(values.transport, port, options) : transportFor(port, options);
  const open = Effect.tryPromise({
    async try(signal) {
      const link = await transport.open(signal);
      // A transport may have been too far along to notice.
      if (signal.aborted) await link.close();
      return link;
    },
    catch: (thrown) => toP4Error(thrown, "ConnectionError", "Cannot connect to the server"),
  });
  const complaint = `No connection to ${port} within ${connectTimeout} ms (connectTimeout).`;
  return connectTimeout === 0 ? open : within(open, connectTimeout, complaint);
}
