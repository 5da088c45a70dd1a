// One call, from its settings to its results or its error. Both APIs run everything through here.
import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure } from "../errors.ts";
import { COMMANDS, onlyReads } from "../protocol/command-kinds.ts";
import type { Request } from "../protocol/request.ts";
import { type Destination, Results } from "../protocol/results.ts";
import type { Answer } from "../settings/command-settings.ts";
import type { Given } from "../settings/options.ts";
import { type CommandLine, commandLine, snapshot } from "./arguments.ts";
import { Call, type Login } from "./call.ts";
import { type Caller, changing } from "./caller.ts";
import type { Outcome } from "./report.ts";
import { attempt, refuse, stoppable, watchSignal, type Work } from "./effects.ts";
import { logStart } from "./logger.ts";
import { conclude, type Ended } from "./outcome.ts";
import { type LogIn, type Pool, runningLogin } from "./pool.ts";
import type { Session } from "./session.ts";

export interface CallOptions
  extends Omit<Destination, "handler">, Pick<Ended, "warnings" | "expects">, Pick<Request, "hasNoPassword"> {
  /** Takes the place of the `input` setting. */
  readonly input?: Answer | Answer[] | undefined;
  /** What a login answers when the server asks for the password. */
  readonly password?: string | undefined;
}

/** A longer request would leave little of a pipeline's room for others. */
const MAX_PIPELINED_ARGUMENTS_LENGTH = 1024;
/** The view of `onLoginRequired` works for many calls, so it has nothing that belongs to one. */
const FOR_LOGIN: Given = {
  onLoginRequired: undefined,
  speculative: undefined,
  input: undefined,
  handler: undefined,
  progress: undefined,
};

/** Where each login belongs. Its commands run in that pool, also while it closes. */
const homes = new WeakMap<object, { readonly session: Session; readonly pool: Pool }>();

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
  const work = perform(caller, line, results, options);
  const { warnings, expects } = options, ended = { line, results, warnings, expects };
  const concluded = concluding(caller, signal ? until(signal, results, work) : work, ended);
  return caller.front.trace?.(concluded, line, caller) ?? concluded;
}

export function connect(caller: Caller): Effect.Effect<unknown, P4Failure> {
  return Effect.suspend(() => {
    const { session, settings, credentials } = caller, results = new Results({}), { signal } = settings.given;
    const work = attempt(() => {
      const request = {
        name: "",
        args: [],
        input: undefined,
        settings: settings.command,
        credentials,
        onlyReads: true,
      };
      if (results.delivery.stopped) throw results.delivery.stopped;
      return session.connect(settings, new Call(request, results, settings.given));
    });
    return concluding(caller, signal ? until(signal, results, work) : work, { line: undefined, results });
  });
}

/** Every wait of a call ends when its delivery is stopped. */
function until(signal: AbortSignal, { delivery }: Results, work: Work): Work {
  return Effect.suspend(() => {
    const unwatch = watchSignal(signal, (error) => delivery.stop(error));
    return Effect.ensuring(delivery.stopped ? Effect.void : work, Effect.sync(unwatch));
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
    const { session, settings: { given } } = caller;
    const login = loginAround(caller);
    const pool = login ? homes.get(login)!.pool : session.poolFor(caller.settings);
    const request = requestFor(caller, line, results, options, pool, login !== undefined);
    const logIn = request.retriesAfterLogin ? loginFor(caller, pool) : undefined;
    const run = pool.run(new Call(request, results, given, login), logIn);
    const sent = login ? until(login.controller.signal, results, run) : run;
    if (!request.onlyReads) return delivering(results, countingChange(session, sent));
    return results.collectedOnly && !request.settings.progress ? sent : delivering(results, sent);
  } catch (thrown) {
    return refuse(thrown);
  }
}

function countingChange(session: Session, work: Work): Work {
  const count = Effect.sync(() => session.changes++);
  return Effect.ensuring(Effect.andThen(count, work), count);
}

function delivering(results: Results, work: Work): Work {
  // The connection is free by now, so a handler that is still busy holds none.
  const deliver = (): Work => {
    const { delivery } = results;
    results.handOver();
    return delivery.pause ? stoppable(delivery, () => delivery.drained(), Effect.succeed) : Effect.void;
  };
  return Effect.matchEffect(work, {
    onFailure: (error) => Effect.andThen(deliver(), Effect.fail(error)),
    onSuccess: deliver,
  });
}

function requestFor(
  caller: Caller,
  line: CommandLine,
  results: Results,
  options: CallOptions,
  { endpoint }: Pool,
  isOfLogin: boolean,
): Request {
  const { credentials, settings: { values, given } } = caller, { name, args } = line, reads = onlyReads(line);
  const current = COMMANDS.local.has(name) ? caller.settings.withCurrentGuards() : caller.settings;
  // Another directory's P4CONFIG can name another port, but the connection stays where it is.
  const settings = current.commandAt(endpoint.settings.values.port);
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
    hasNoPassword: options.hasNoPassword,
    onlyReads: reads,
    pipelined: reads && results.collectedOnly && values.pipeline &&
      args.reduce((length, arg) => length + arg.length, 0) <= MAX_PIPELINED_ARGUMENTS_LENGTH,
    retriesAfterLogin: given.onLoginRequired !== undefined && !isOfLogin && !COMMANDS.aboutLogin.has(name),
  };
}

/** The login whose callback makes this call: on its view, or on the instance while none of its commands is under way. */
function loginAround({ session, settings }: Caller): Login | undefined {
  const ofView = settings.given.login as Login | undefined, ofTask = runningLogin.value;
  const login = ofView?.state === "pending" ? ofView : ofTask?.commands === 0 ? ofTask : undefined;
  return login?.state === "pending" && homes.get(login)!.session === session ? login : undefined;
}

function loginFor(caller: Caller, pool: Pool): LogIn {
  return (login) => {
    homes.set(login, { pool, session: caller.session });
    const view = changing(caller, { ...FOR_LOGIN, login, signal: login.controller.signal });
    return caller.front.logIn(caller.settings.given.onLoginRequired!, view);
  };
}
