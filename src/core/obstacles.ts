// What can keep a call waiting although a connection could be had, and what happens when that lasts too long.
import { P4Error } from "../errors.ts";
import { COMMANDS } from "../protocol/command-kinds.ts";
import type { Pause } from "../protocol/delivery.ts";
import type { Call, Login } from "./call.ts";

/** `connectTimeout` after `since`, the call fails with `failure`. Without one, it then goes ahead. */
export interface Obstacle {
  readonly since: number;
  readonly failure?: ((timeout: number) => P4Error) | undefined;
}

/** An obstacle that does not depend on the caller's code, and so cannot be waiting for the call. */
export const PATIENTLY: Obstacle = { since: Infinity };

const late = (timeout: number, text: string) =>
  new P4Error("TimeoutError", text.replace("TIME", `${timeout} ms (connectTimeout)`));

const describe = ({ request }: Call, callback: string) => `the ${callback} of "p4 ${request.name}"`;

/** The callback may be waiting for this very call. A read can break that circle, and a write must not. */
function behindCallback(call: Call, owner: Call, callback: string, since: number): Obstacle {
  if (call.request.onlyReads) return { since };
  const failure = (timeout: number) =>
    late(
      timeout,
      `"p4 ${call.request.name}" was not sent: it waited TIME for ${describe(owner, callback)}, which was called ` +
        "before it. A callback must not await a write that was queued before the callback began.",
    );
  return { since, failure };
}

/** Behind a command that was sent and is paused. Once the server answers a read, nothing later can change it. */
export function behindPause(call: Call, paused: Call, { callback, since, firstNested }: Pause): Obstacle | undefined {
  const isBehind = call.identity === paused.identity && paused.order < call.order && call.order < firstNested;
  const isFixed = paused.request.onlyReads && paused.results.begun;
  return isBehind && !isFixed ? behindCallback(call, paused, callback, since) : undefined;
}

/** Behind the login of the call's identity. */
export function behindLogin(call: Call, login: Login): Obstacle | undefined {
  if (call.within === login) return undefined;
  const { name, retriesAfterLogin, onlyReads } = call.request, since = login.commands > 0 ? Infinity : login.since;
  if (call.refused) return PATIENTLY;
  if (call.order >= login.firstNested) {
    return retriesAfterLogin && !COMMANDS.anonymous.has(name) ? { since } : undefined;
  }
  // A write that needs this login is nothing that the login could wait for.
  if (!onlyReads && call.logsInLike(login.cause)) return PATIENTLY;
  return behindCallback(call, login.cause, "onLoginRequired", since);
}

/** Behind so many paused commands that no spare is left. */
export function beyondSpares(since: number, count: number): Obstacle {
  const text = `No connection within TIME: ${count} commands wait for your streams, downloads, handlers or prompts. ` +
    "Finish or cancel those, or raise `poolSize`.";
  return { since, failure: (timeout) => late(timeout, text) };
}

/** For a call that was sent, and has no answer while a paused write holds its workspace's lock on the server. */
export function behindLock(call: Call, paused: Call, { callback, since }: Pause): Obstacle | undefined {
  if (call === paused || call.results.begun || call.pause || call.lock !== paused.lock) return undefined;
  const failure = (timeout: number) =>
    late(
      timeout,
      `"p4 ${call.request.name}" had no answer for TIME, while ${describe(paused, callback)} kept the workspace ` +
        `"${call.lock}" locked. The server may still run it. Make such a call after that command has ended.`,
    );
  return { since: Math.max(since, call.since), failure };
}
