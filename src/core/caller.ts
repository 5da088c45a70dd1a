import type * as Effect from "npm:effect@4/Effect";
import type { P4Failure } from "../errors.ts";
import type { Credentials } from "../protocol/credentials.ts";
import type { Given } from "../settings/options.ts";
import type { Settings } from "../settings/settings.ts";
import type { CommandLine } from "./arguments.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";

/** What the promise API and the Effect service each do in their own way. */
export interface Front {
  /** Runs `onLoginRequired` with a view that calls as this caller. */
  logIn(callback: (view: never) => unknown, caller: Caller): Effect.Effect<void, P4Failure>;
  /** Wraps each command. */
  trace?<A>(work: Effect.Effect<A, P4Failure>, line: CommandLine, caller: Caller): Effect.Effect<A, P4Failure>;
}

/** Who calls: on which session, with which settings and secrets, and where the report goes. */
export interface Caller {
  readonly session: Session;
  readonly front: Front;
  readonly settings: Settings;
  readonly credentials: Credentials;
  readonly onReport?: ((report: Report) => void) | undefined;
}

export function changing(caller: Caller, changes: Given): Caller {
  return { ...caller, settings: caller.settings.with(changes) };
}

const ANSWERING: Given = { tagged: true, handler: undefined }, RAISING: Given = { exceptionLevel: 1 };

/** For a call whose result is made of records, and which has nothing to give after an error. */
export function mustAnswer(caller: Caller): Caller {
  const answering = changing(caller, ANSWERING);
  return caller.settings.values.exceptionLevel === 0 ? changing(answering, RAISING) : answering;
}
