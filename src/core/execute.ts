// One call, from its settings to its results or its error. Both APIs run everything through here.
import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure } from "../errors.ts";
import { onlyReads } from "../protocol/command-kinds.ts";
import type { Request } from "../protocol/request.ts";
import { type Destination, Results } from "../protocol/results.ts";
import type { Answer } from "../settings/command-settings.ts";
import type { Given } from "../settings/options.ts";
import { type CommandLine, commandLine } from "./arguments.ts";
import { type Caller, changing, type Outcome } from "./caller.ts";
import { abortable, attempt, refuse, stoppable, type Work } from "./effects.ts";
import { logStart } from "./log.ts";
import { conclude, type Ended } from "./outcome.ts";
import type { Pool } from "./pool.ts";
import type { Call } from "./queue.ts";
import type { Session } from "./session.ts";

export interface CallOptions extends Omit<Destination, "handler">, Pick<Ended, "warnings"> {
  /** Takes the place of the `input` setting. */
  readonly input?: Answer | Answer[] | undefined;
  /** What a login answers when the server asks for the password. */
  readonly password?: string | undefined;
}

/** A longer request would leave little of a pipeline's room for others. */
const MAX_PIPELINED_ARGUMENTS_LENGTH = 1024;
/** These do not get a second try after `onLoginRequired`: they are how it does its work. */
const ABOUT_LOGIN = new Set(["login", "login2", "logout", "passwd", "password"]);
/** The view of `onLoginRequired` works for many calls, so it has nothing that belongs to one. */
const FOR_LOGIN: Given = {
  onLoginRequired: undefined,
  signal: undefined,
  input: undefined,
  handler: undefined,
  progress: undefined,
};

export function execute(
  caller: Caller,
  words: readonly unknown[],
  options: CallOptions = {},
): Effect.Effect<Outcome, P4Failure> {
  return attempt(() => begin(caller, commandLine(words), options));
}

function begin(caller: Caller, line: CommandLine, options: CallOptions): Effect.Effect<Outcome, P4Failure> {
  const { handler, logger, signal } = caller.settings.values;
  const results = new Results({ handler, collector: options.collector, consume: options.consume });
  if (logger) logStart(logger, line);
  const start = perform.bind(undefined, caller, line, results, options);
  const work = signal ? abortable(Effect.suspend(start), signal) : start();
  const concluded = concluding(caller, work, { line, results, warnings: options.warnings });
  return caller.front.trace?.(concluded, line, caller) ?? concluded;
}

export function connect(caller: Caller): Effect.Effect<unknown, P4Failure> {
  return Effect.suspend(() => {
    const { session, settings, credentials } = caller, results = new Results({});
    const request = () => ({ name: "", args: [], input: undefined, settings: settings.command, credentials });
    const work = attempt(() => session.connect(settings, { request: request(), results }));
    return concluding(caller, abortable(work, settings.values.signal), { line: undefined, results });
  });
}

function concluding(caller: Caller, work: Work, call: Ended): Effect.Effect<Outcome, P4Failure> {
  const end = (failure: P4Error | void) => {
    const outcome = conclude(caller, call, failure ?? call.results.delivery.stopped);
    return outcome instanceof P4Error ? Effect.fail(outcome) : Effect.succeed(outcome);
  };
  return Effect.matchEffect(work, { onFailure: end, onSuccess: end });
}

function perform(caller: Caller, line: CommandLine, results: Results, options: CallOptions): Work {
  try {
    const { session } = caller, pool = session.poolFor(caller.settings);
    const request = requestFor(caller, line, results, options), call = { request, results };
    const sent = request.retriesAfterLogin ? runWithLogin(caller, pool, call) : pool.run(call);
    if (!request.onlyReads) return delivering(results, countingChange(session, sent));
    return results.collectedOnly && !request.settings.progress ? sent : delivering(results, sent);
  } catch (thrown) {
    return refuse(thrown);
  }
}

function countingChange(session: Session, work: Work): Work {
  session.changes++;
  return Effect.ensuring(work, Effect.sync(() => session.changes++));
}

function delivering(results: Results, work: Work): Work {
  // The connection is free by now, so a handler that is still busy holds none.
  const deliver = (): Work => {
    const { delivery } = results;
    results.handOver();
    return delivery.stalled ? stoppable(delivery, () => delivery.drained(), Effect.succeed) : Effect.void;
  };
  return Effect.matchEffect(work, {
    onFailure: (error) => Effect.andThen(deliver(), Effect.fail(error)),
    onSuccess: deliver,
  });
}

function requestFor(caller: Caller, line: CommandLine, results: Results, options: CallOptions): Request {
  const { session, credentials, settings: { values, given } } = caller, { name, args } = line, reads = onlyReads(line);
  // Another directory's P4CONFIG can name another port, but the connection stays where it is.
  const settings = caller.settings.commandAt(session.linkSettings!.values.port);
  const input = snapshot(options.input ?? values.input);
  // One text answers every prompt. In a login it is the password, which no other question may get.
  const isPassword = name === "login" && typeof input === "string";
  return {
    name,
    args,
    settings,
    credentials,
    input: isPassword ? undefined : input,
    password: isPassword ? input : input === undefined ? options.password : undefined,
    onlyReads: reads,
    pipelined: reads && results.collectedOnly && values.pipeline && session.server.pipelines &&
      args.reduce((length, arg) => length + arg.length, 0) <= MAX_PIPELINED_ARGUMENTS_LENGTH,
    retriesAfterLogin: given.onLoginRequired !== undefined && !ABOUT_LOGIN.has(name),
  };
}

/** A call that waits its turn must not see later changes to its form. */
function snapshot<T>(input: T): T {
  if (Array.isArray(input)) return input.map(snapshot) as T;
  if (typeof input !== "object" || input === null || input instanceof Uint8Array) return input;
  return Object.fromEntries(Object.entries(input).map(([name, value]) => [name, snapshot(value)])) as T;
}

/** A command that the server refused before it began has changed nothing, so it can be sent again. */
function runWithLogin(caller: Caller, pool: Pool, { request, results }: Call): Work {
  const { session, front, settings } = caller, turn = pool.logins.takeTurn();
  const logIn = Effect.suspend(() => front.logIn(settings.given.onLoginRequired!, changing(caller, FOR_LOGIN)));
  // The client may have disconnected while the call waited.
  const send = (request: Request) => attempt(() => session.poolFor(settings).run({ request, results }));
  const again = Effect.suspend(() => (results.clear(), send({ ...request, retriesAfterLogin: false })));
  const first = Effect.flatMap(
    send(request),
    () => results.loginRefusal ? Effect.andThen(pool.logins.after(turn, settings, logIn), again) : Effect.void,
  );
  const wait = pool.logins.keepOrder(turn, settings);
  return wait ? Effect.andThen(wait, first) : first;
}
