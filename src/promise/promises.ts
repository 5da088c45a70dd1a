// Effects, as the promises, async generators and disposables of the `P4` class.
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import * as Cause from "npm:effect@4/Cause";
import type { Source } from "../core/stream.ts";
import { P4Error, type P4Failure } from "../errors.ts";

// Compilers that lower `using` fall back to the same symbols.
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose");

/** Where a call was made. An error is made where a socket is read, which tells its reader nothing. */
export interface CallSite {
  readonly stack?: string | undefined;
}

type Method = (...args: never[]) => unknown;

const { captureStackTrace } = Error as { captureStackTrace?(holder: object, below: unknown): void };

/** The stack below a function that is running. */
export function callSite(below: unknown): CallSite {
  const site = {};
  return captureStackTrace ? (captureStackTrace(site, below), site) : new Error();
}

function placedAt(error: unknown, { stack }: CallSite): unknown {
  if (!(error instanceof P4Error) || !stack) return error;
  // V8 starts a stack with the message, and other engines with the first frame. Next.js writes "Error: ".
  error.stack = stack.replace(/^(Error(: )?|\[object Object\])(?=\n|$)/, () => String(error));
  return error;
}

/** Starts the effect at once, so that calls keep their order. `origin` is a call site, or the function above one. */
export function settle<A>(effect: Effect.Effect<A, P4Failure>, origin: CallSite | Method = settle): Promise<A> {
  // The request goes first: the server can work while the stack is taken.
  const fiber = Effect.runFork(effect), site = typeof origin === "function" ? callSite(origin) : origin;
  return new Promise((resolve, reject) => {
    fiber.addObserver((exit) =>
      Exit.isSuccess(exit) ? resolve(exit.value) : reject(placedAt(Cause.squash(exit.cause), site))
    );
  });
}

export interface Opened<A> {
  readonly value: A;
  /** A `failure` tells the cleanup that another error is on its way. */
  close(failure?: { readonly error: unknown }): Promise<void>;
}

export async function open<A>(resource: Effect.Effect<A, P4Failure, Scope.Scope>, site: CallSite): Promise<Opened<A>> {
  const scope = Scope.makeUnsafe();
  const opening = Effect.onError(Scope.provide(resource, scope), (cause) => Scope.close(scope, Exit.failCause(cause)));
  const value = await settle(opening, site);
  return {
    value,
    close: (failure) => settle(Scope.close(scope, failure ? Exit.fail(failure.error) : Exit.void), site),
  };
}

export async function* pullAll<Item>(source: Source<Item>, site: CallSite): AsyncGenerator<Item, void> {
  const { value: pull, close } = await open(source, site);
  try {
    // Left full, a batch outlives the quick collections, and a long stream takes twice the memory.
    for (let batch; (batch = await settle(pull, site));) for (const item of batch.splice(0)) yield item;
  } finally {
    await close();
  }
}
