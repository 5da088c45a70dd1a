import * as Effect from "npm:effect@4/Effect";
import type * as Exit from "npm:effect@4/Exit";
import type * as Scope from "npm:effect@4/Scope";
import type { P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import { abortable, type Caller, execute, type Outcome } from "./execute.ts";

/** Gives the next batch of results, which is never empty, or `undefined` at the end. */
export type Pull = Effect.Effect<P4Result[] | undefined, P4Failure>;

/** Starts a command that runs only as fast as its results are pulled. Closing the scope ends it. */
export function openStream(caller: Caller, words: readonly unknown[]): Effect.Effect<Pull, never, Scope.Scope> {
  return Effect.suspend(() => {
    let offer: { batch: P4Result[]; taken(): void } | undefined;
    let end: Exit.Exit<Outcome, P4Failure> | undefined;
    let wake = (): void => {};

    const consume = (batch: P4Result[]) =>
      new Promise<void>((taken) => {
        offer = { batch, taken };
        wake();
      });

    const pull: Pull = Effect.suspend(() => {
      if (offer) {
        const { batch, taken } = offer;
        offer = undefined;
        taken();
        return Effect.succeed(batch);
      }
      // A handler that cancels leaves results that were never offered.
      if (end) return Effect.map(end, ({ output }) => output.length > 0 ? output.splice(0) : undefined);
      return Effect.andThen(Effect.callback<void>((resume) => void (wake = () => resume(Effect.void))), pull);
    });

    const produce = Effect.onExit(execute(caller, words, { consume }), (exit) =>
      Effect.sync(() => {
        end = exit;
        wake();
      }));
    const { signal } = caller.settings.values;
    return Effect.as(Effect.forkScoped(produce, { startImmediately: true }), abortable(pull, signal));
  });
}
