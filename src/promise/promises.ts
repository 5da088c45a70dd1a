// Effects, as the promises, async generators and disposables of the `P4` class.
import * as Cause from "npm:effect@4/Cause";
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import type { Pull } from "../core/stream.ts";

// Compilers that lower `using` fall back to the same symbols.
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose");

/** Starts the effect at once, so that calls keep their order. */
export async function settle<A>(effect: Effect.Effect<A, P4Failure>): Promise<A> {
  const exit = await Effect.runPromiseExit(effect);
  if (Exit.isSuccess(exit)) return exit.value;
  const error = Cause.squash(exit.cause);
  // Here the stack shows who awaits the call. Where the error was made, it shows a socket.
  const { captureStackTrace } = Error as { captureStackTrace?(error: object, below: unknown): void };
  if (error instanceof P4Error) captureStackTrace?.(error, settle);
  throw error;
}

export interface Opened<A> {
  readonly value: A;
  /** `failed` tells the cleanup that another error is on its way. */
  close(failed: boolean): Promise<void>;
}

export async function open<A>(resource: Effect.Effect<A, P4Failure, Scope.Scope>): Promise<Opened<A>> {
  const scope = Scope.makeUnsafe();
  const value = await settle(
    Effect.onError(Scope.provide(resource, scope), (cause) => Scope.close(scope, Exit.failCause(cause))),
  );
  return { value, close: (failed) => settle(Scope.close(scope, failed ? Exit.fail(undefined) : Exit.void)) };
}

/** Runs a block and then `end`, or without a block gives a disposable that runs `end`. */
export function during<T>(end: () => void, block: (() => T) | undefined): Promise<T> | Disposable {
  return block ? (async () => await block())().finally(end) : { [DISPOSE]: end } as Disposable;
}

export async function* pullAll(stream: Effect.Effect<Pull, P4Failure, Scope.Scope>): AsyncGenerator<P4Result, void> {
  const { value: pull, close } = await open(stream);
  try {
    for (let batch; (batch = await settle(pull));) for (const item of batch) yield item;
  } finally {
    await close(false);
  }
}

export async function* runEach<A>(
  list: Effect.Effect<Effect.Effect<A, P4Failure>[], P4Failure>,
): AsyncGenerator<A, void> {
  for (const effect of await settle(list)) yield await settle(effect);
}
