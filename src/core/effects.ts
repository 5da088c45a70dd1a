// Where effects meet code that throws, promises and signals.
import * as Cause from "npm:effect@4/Cause";
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import { countdown } from "../clock.ts";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import type { Delivery } from "../protocol/delivery.ts";

export type Work<A = void> = Effect.Effect<A, P4Failure>;

/** Builds an effect with code that may throw a `P4Error`. */
export function attempt<A, E, R>(build: () => Effect.Effect<A, E, R>): Effect.Effect<A, E | P4Failure, R> {
  return Effect.suspend((): Effect.Effect<A, E | P4Failure, R> => {
    try {
      return build();
    } catch (thrown) {
      return refuse(thrown);
    }
  });
}

/** The failure of a call that threw before it began. */
export function refuse(thrown: unknown): Effect.Effect<never, P4Failure> {
  return Effect.fail(toP4Error(thrown, "UsageError", "The call is not valid"));
}

/** Waits for code that loads on first use. A call sends its first command before this, to take its place in the queue. */
export function loading<Module>(load: () => Promise<Module>, signal: AbortSignal | undefined): Work<Module> {
  return abortable(Effect.tryPromise({ try: load, catch: (thrown) => thrown as P4Failure }), signal);
}

/** Gives the value, or throws the failure. */
export function valueOf<A>(exit: Exit.Exit<A, unknown>): A {
  if (Exit.isSuccess(exit)) return exit.value;
  throw Cause.squash(exit.cause);
}

/** Starts a command's work, and goes on with its result. Interruption stops it, and waits until it has cleaned up. */
export function stoppable<A, B>(
  delivery: Delivery,
  start: () => Promise<A>,
  next: (value: A) => Effect.Effect<B, P4Failure>,
): Effect.Effect<B, P4Failure> {
  return Effect.callback((resume) => {
    const ended = start().then(
      (value) => resume(next(value)),
      (thrown) => resume(Effect.fail(toP4Error(thrown, "ProtocolError", "The command could not be followed"))),
    );
    return Effect.promise(() => (delivery.stop(new P4Error("AbortError", "The command was interrupted.")), ended));
  });
}

/** Work that is not a command's own, for only as long as the command goes on. */
export function unlessStopped<A>(delivery: Delivery, work: Work<A>): Work<A> {
  const stopped = Effect.callback<never, P4Failure>((resume) => {
    const watcher = (reason: P4Error) => resume(Effect.fail(reason as P4Failure));
    if (delivery.stopped) return watcher(delivery.stopped);
    delivery.watch(watcher);
    return Effect.sync(() => delivery.unwatch(watcher));
  });
  return Effect.raceFirst(stopped, work);
}

/** Interrupts work that takes longer than this. */
export function within<A>(work: Work<A>, ms: number, complaint: string): Work<A> {
  const late = Effect.callback<never, P4Failure>((resume) =>
    Effect.sync(countdown(ms, () => resume(Effect.fail(new P4Error("TimeoutError", complaint)))))
  );
  return Effect.raceFirst(work, late);
}

/** A signal gets one listener however many calls use it, and none when they have ended. */
const watchers = new WeakMap<AbortSignal, { readonly calls: Set<OnAbort>; readonly listener: () => void }>();

type OnAbort = (error: P4Error<"AbortError">) => void;

const abortError = ({ reason }: AbortSignal) => new P4Error("AbortError", "The call was aborted.", { cause: reason });

/** Gives the way to stop watching. */
export function watchSignal(signal: AbortSignal, onAbort: OnAbort): () => void {
  if (signal.aborted) return onAbort(abortError(signal)), () => {};
  let watcher = watchers.get(signal);
  if (!watcher) {
    const calls = new Set<OnAbort>();
    const listener = () => {
      const error = abortError(signal);
      // The newest go first, so that the end of one call does not start the next.
      for (const call of [...calls].reverse()) call(error);
    };
    watchers.set(signal, watcher = { calls, listener });
    signal.addEventListener("abort", listener);
  }
  const { calls, listener } = watcher;
  calls.add(onAbort);
  return () => {
    if (!calls.delete(onAbort) || calls.size > 0) return;
    signal.removeEventListener?.("abort", listener);
    watchers.delete(signal);
  };
}

export function abortable<A, R>(
  work: Effect.Effect<A, P4Failure, R>,
  signal: AbortSignal | undefined,
): Effect.Effect<A, P4Failure, R> {
  if (!signal) return work;
  const aborted = () => Effect.fail(abortError(signal));
  const fired = Effect.callback<never, P4Failure>((resume) => {
    const unwatch = watchSignal(signal, () => (unwatch(), resume(aborted())));
    return Effect.sync(unwatch);
  });
  return Effect.suspend(() => signal.aborted ? aborted() : Effect.raceFirst(fired, work));
}
