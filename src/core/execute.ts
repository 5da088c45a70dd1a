// One call, from its settings to its results or its error. Both APIs run everything through here.
import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4ErrorTag, type P4Failure, toP4Error } from "../errors.ts";
import type { Delivery } from "../protocol/delivery.ts";
import type { Answer, Request } from "../settings/command-settings.ts";
import { CANCELLED, type Destination, type P4Result, Results } from "../protocol/results.ts";
import { runCommand } from "../protocol/run.ts";
import { localMessage, type P4Message, Severity } from "../wire/server-message.ts";
import { type CommandLine, commandLine, describe } from "./arguments.ts";
import { Line } from "./queue.ts";
import { logEnd, logStart } from "./log.ts";
import { notConnected, type Pool } from "./pool.ts";
import { attempt, type Session } from "./session.ts";
import type { Settings } from "../settings/settings.ts";

/** What a command reported besides its results. */
export interface Report {
  /** The texts of its errors. */
  readonly errors: string[];
  /** The texts of its warnings. */
  readonly warnings: string[];
  /** Its notices, warnings and errors. */
  readonly messages: P4Message[];
  /** The server's account of its work, with `track`. */
  readonly trackOutput: string[];
}

/** Everything that a command gave. */
export interface Outcome extends Report {
  /** Its results. */
  readonly output: P4Result[];
}

/** Who calls: on which session, with which settings, and where the report goes. */
export interface Caller {
  readonly session: Session;
  readonly settings: Settings;
  readonly onReport?: ((report: Report) => void) | undefined;
}

export interface CallOptions extends Omit<Destination, "handler"> {
  /** Takes the place of the `input` setting. */
  readonly input?: Answer | Answer[] | undefined;
}

/** What exception level 0 turns into an entry of `errors`. The other kinds are the caller's own doing. */
const QUIET_KINDS: readonly P4ErrorTag[] = [
  "CommandError",
  "ConnectionError",
  "TrustError",
  "ProtocolError",
  "TimeoutError",
];
const EV_COMM = 0x26, EV_CLIENT = 0x22;
const MAX_QUOTED_MESSAGES = 10;
const NO_LINE = new Line(1);

export function execute(
  caller: Caller,
  words: readonly unknown[],
  { input = caller.settings.values.input, collector, consume }: CallOptions = {},
): Effect.Effect<Outcome, P4Failure> {
  return attempt(() => {
    const line = commandLine(words), { pool } = caller.session, { handler, logger } = caller.settings.values;
    const results = new Results({ handler, collector, consume }, pool?.line ?? NO_LINE);
    const request = { name: line.name, args: line.args, input: snapshot(input), settings: caller.settings.command };
    if (logger) logStart(logger, line);
    return conclude(caller, line, results, pool ? perform(pool, request, results) : Effect.fail(notConnected()));
  });
}

export function connect(caller: Caller): Effect.Effect<unknown, P4Failure> {
  return Effect.suspend(() =>
    conclude(caller, undefined, new Results({}, NO_LINE), caller.session.connect(caller.settings))
  );
}

/** A call that waits its turn must not see later changes to its form. */
function snapshot<T>(input: T): T {
  if (Array.isArray(input)) return input.map(snapshot) as T;
  if (typeof input !== "object" || input === null || input instanceof Uint8Array) return input;
  return Object.fromEntries(Object.entries(input).map(([name, value]) => [name, snapshot(value)])) as T;
}

function perform(pool: Pool, request: Request, results: Results): Effect.Effect<void, P4Failure> {
  const { delivery } = results, { port } = pool.settings.values;
  // Another directory's P4CONFIG can name another port, but the connection stays where it is.
  if (request.settings.port !== port) request = { ...request, settings: { ...request.settings, port } };
  const run = pool.use(
    request.settings,
    delivery,
    (connection) => stoppable(delivery, () => runCommand(connection, request, results)),
  );
  // The connection is free by now, so a handler that is still busy can make calls of its own.
  const deliver = () => {
    results.handOver();
    return delivery.stalled ? stoppable(delivery, () => delivery.drained()) : Effect.void;
  };
  return Effect.matchEffect(run, {
    onFailure: (error) => Effect.andThen(deliver(), Effect.fail(error)),
    onSuccess: deliver,
  });
}

/** Interruption stops the work, and waits until it has cleaned up. */
function stoppable(delivery: Delivery, work: () => Promise<unknown>): Effect.Effect<void, P4Failure> {
  return Effect.callback((resume) => {
    const ended = work().then(
      () => resume(Effect.void),
      (thrown) => resume(Effect.fail(toP4Error(thrown, "ProtocolError", "The command could not be followed"))),
    );
    return Effect.promise(() => {
      delivery.stop(new P4Error("AbortError", "The command was interrupted."));
      return ended;
    });
  });
}

export function abortable<A, R>(
  work: Effect.Effect<A, P4Failure, R>,
  signal: AbortSignal | undefined,
): Effect.Effect<A, P4Failure, R> {
  if (!signal) return work;
  const aborted = () => Effect.fail(new P4Error("AbortError", "The call was aborted.", { cause: signal.reason }));
  const fired = Effect.callback<never, P4Failure>((resume, done) => {
    signal.addEventListener("abort", () => resume(aborted()), { once: true, signal: done });
  });
  return Effect.suspend(() => signal.aborted ? aborted() : Effect.raceFirst(work, fired));
}

function conclude(
  caller: Caller,
  line: CommandLine | undefined,
  results: Results,
  work: Effect.Effect<unknown, P4Failure>,
): Effect.Effect<Outcome, P4Failure> {
  const { signal, logger, exceptionLevel } = caller.settings.values;
  const judge = (thrown: P4Error | undefined) => {
    const failure = thrown === CANCELLED ? undefined : thrown;
    if (failure) {
      const generic = QUIET_KINDS.includes(failure._tag) ? EV_COMM : EV_CLIENT;
      results.keepProblem(localMessage(Severity.failed, failure.message, generic));
    }
    const { errors, warnings, messages, trackOutput } = results;
    const outcome = { output: results.collector.take(), errors, warnings, messages, trackOutput };
    caller.onReport?.({ errors, warnings, messages, trackOutput });
    if (logger) logEnd(logger, line, outcome);
    const error = errorFor(line, outcome, failure, exceptionLevel);
    return error ? Effect.fail(error) : Effect.succeed(outcome);
  };
  return Effect.matchEffect(abortable(work, signal), {
    onFailure: (error) => attempt(() => judge(error)),
    onSuccess: () => attempt(() => judge(results.delivery.stopped)),
  });
}

function errorFor(
  line: CommandLine | undefined,
  { output, errors, warnings, messages }: Outcome,
  failure: P4Error | undefined,
  level: number,
): P4Failure | undefined {
  const tag = failure?._tag ?? "CommandError";
  const counted = errors.length + (level === 2 ? warnings.length : 0);
  if (counted === 0 || (level === 0 && QUIET_KINDS.includes(tag))) return undefined;
  const problems = [...errors, ...warnings];
  const quoted = problems.slice(0, MAX_QUOTED_MESSAGES).map((text) => text.trim());
  if (problems.length > quoted.length) quoted.push(`… and ${problems.length - quoted.length} more`);
  const verb = errors.length > 0 ? "failed" : "gave a warning";
  const text = failure?.message ?? `"${describe(line!)}" ${verb}: ${quoted.join("\n")}`;
  // A failure of the link is shared by the calls that it ends, so each gets an error of its own.
  const error = new P4Error(tag, text, failure && "cause" in failure ? { cause: failure.cause } : undefined);
  return Object.assign(error, { output, errors, warnings, messages }) as P4Failure;
}
