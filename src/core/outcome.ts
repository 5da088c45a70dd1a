// Turns what a command reported into its outcome, or into the error that its exception level asks for.
import { isLoginRefusal, P4Error, type P4ErrorTag, type P4Failure } from "../errors.ts";
import { isIdleWarning, isRefusal } from "../protocol/refusals.ts";
import { CANCELLED, type Results } from "../protocol/results.ts";
import { localMessage, type P4Message, Severity } from "../wire/server-message.ts";
import { type CommandLine, describe } from "./arguments.ts";
import type { Caller } from "./caller.ts";
import type { Outcome } from "./report.ts";
import { logEnd } from "./logger.ts";

/** What exception level 0 turns into an entry of `errors`. The other kinds are the caller's own doing. */
const QUIET_KINDS: readonly P4ErrorTag[] = [
  "CommandError",
  "ConnectionError",
  "TrustError",
  "ProtocolError",
  "TimeoutError",
];
const EV_CLIENT = 0x22, EV_COMM = 0x26;
const MAX_QUOTED_MESSAGES = 10;
const WARNING_ADVICE = "Warnings throw at exceptionLevel 2, the default. Set it to 1 to find them in `warnings`.";

export interface Ended {
  readonly line: CommandLine | undefined;
  readonly results: Results;
  /** Lets warnings that nothing matched, or that nothing was to do, pass; or fails on any, whatever the level. */
  readonly warnings?: "empty is fine" | "always fail" | undefined;
  /** What the server itself must have sent. A broker can answer in its place, and say that all went well. */
  readonly expects?: "record" | "answer" | undefined;
}

/** Reports and logs a command's end. Gives its outcome, or its error. `thrown` is what cut the command short. */
export function conclude(caller: Caller, ended: Ended, thrown: P4Error | undefined): Outcome | P4Failure {
  const { results } = ended, failure = thrown === CANCELLED ? undefined : thrown, { logger } = caller.settings.values;
  if (results.loginRefusal) results.keepProblem(results.loginRefusal);
  if (failure) results.keepProblem(messageFor(failure));
  if (ended.expects && !thrown) checkExpected(ended, caller.settings.values.tagged);
  const { errors, warnings, messages, trackOutput } = results;
  const outcome = { output: results.collector.take(), errors, warnings, messages, trackOutput };
  caller.onReport?.({ errors, warnings, messages, trackOutput });
  if (logger) logEnd(logger, ended.line, outcome);
  return messages.length === 0 ? outcome : judge(caller, ended, outcome, failure);
}

/** A warning or an error tells by itself why nothing came. */
function checkExpected({ results, expects }: Ended, tagged: boolean): void {
  const wantsRecord = expects === "record" && tagged;
  if ((wantsRecord ? results.hasRecord : results.begun) || results.hadProblem) return;
  const words = results.asides ?? results.messages.map(({ text }) => text);
  const text = `The server sent no ${wantsRecord ? "record" : "answer"}.${quoting(words)}`;
  results.keepProblem(localMessage(Severity.failed, text, EV_CLIENT));
}

/** What stood in the place of an answer, for the end of an error's message. */
export function quoting(words: readonly string[]): string {
  return words.length === 0 ? "" : ` In its place came: ${words.slice(0, MAX_QUOTED_MESSAGES).join("\n").trim()}`;
}

function messageFor({ _tag, message }: P4Error): P4Message {
  return localMessage(Severity.failed, message, QUIET_KINDS.includes(_tag) ? EV_COMM : EV_CLIENT);
}

/** The warnings and notices that fail a command. */
function objections({ line, results, warnings: policy, expects }: Ended, exceptionLevel: number): P4Message[] {
  if (exceptionLevel < 2) return [];
  const strict = exceptionLevel === 3, idleIsFine = policy === "empty is fine" || (strict && !expects);
  return results.messages.filter((message) =>
    message.severity === Severity.warning
      ? !(idleIsFine && isIdleWarning(line!.name, message))
      : strict && message.severity === Severity.info && isRefusal(message)
  );
}

function judge(caller: Caller, ended: Ended, outcome: Outcome, failure: P4Error | undefined): Outcome | P4Failure {
  const { output, errors, warnings, messages } = outcome;
  const exceptionLevel = ended.warnings === "always fail" ? 2 : caller.settings.values.exceptionLevel;
  const tag = failure?._tag ?? "CommandError", objected = objections(ended, exceptionLevel);
  if (errors.length + objected.length === 0 || (exceptionLevel === 0 && QUIET_KINDS.includes(tag))) return outcome;
  // A failure of the link is shared by the calls that it ends, so each gets an error of its own.
  const cause = failure && "cause" in failure ? { cause: failure.cause } : undefined;
  const error = new P4Error(tag, failure?.message ?? summarize(ended, objected, exceptionLevel), cause);
  return Object.assign(error, { output, errors, warnings, messages }) as P4Failure;
}

function summarize({ line, results, warnings: policy }: Ended, objected: P4Message[], exceptionLevel: number): string {
  const { errors, warnings, messages } = results;
  const advice = results.advice ?? (messages.some(isLoginRefusal) && results.loginAdvice);
  const problems = [...errors, ...exceptionLevel < 2 ? warnings : objected.map(({ text }) => text)];
  const quoted = problems.slice(0, MAX_QUOTED_MESSAGES).map((text) => text.trim());
  if (problems.length > quoted.length) quoted.push(`… and ${problems.length - quoted.length} more`);
  const [verb, more] = errors.length > 0
    ? ["failed", advice]
    : objected.some(({ severity }) => severity === Severity.info)
    ? ["was refused"]
    : ["gave a warning", policy !== "always fail" && exceptionLevel === 2 && WARNING_ADVICE];
  return `"${describe(line!)}" ${verb}: ${[...quoted, ...more ? [more] : []].join("\n")}`;
}
