import * as Cause from "npm:effect@4/Cause";
import * as Effect from "npm:effect@4/Effect";
import * as Queue from "npm:effect@4/Queue";
import type * as Scope from "npm:effect@4/Scope";
import type { P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import { snapshot } from "./arguments.ts";
import type { Caller } from "./caller.ts";
import { abortable } from "./effects.ts";
import { type CallOptions, execute } from "./execute.ts";
import { PieceJoiner } from "./print.ts";

/** Gives the next batch of items, which is never empty, or `undefined` at the end. */
export type Pull<Item = P4Result> = Effect.Effect<Item[] | undefined, P4Failure>;

/** A source of items that is open for the length of a scope. */
export type Source<Item = P4Result> = Effect.Effect<Pull<Item>, P4Failure, Scope.Scope>;

/** Starts a command that runs only as fast as its results are pulled. Closing the scope ends it. */
export function openStream(caller: Caller, given: readonly unknown[], options?: CallOptions): Source {
  const words = snapshot(given);
  return Effect.gen(function* () {
    const batches = yield* Effect.acquireRelease(Queue.bounded<P4Result[], P4Failure | Cause.Done>(0), Queue.shutdown);
    const consume = async (batch: P4Result[]) => void await Effect.runPromiseExit(Queue.offer(batches, batch));
    const collector = words[0] === "print" ? new PieceJoiner() : undefined;
    const produce = Effect.flatMap(
      execute(caller, words, { collector, ...options, consume }),
      // A handler that cancels leaves results that were never offered.
      ({ output }) => output.length > 0 ? Queue.offer(batches, output) : Effect.void,
    );
    yield* Effect.forkScoped(Effect.interruptible(Queue.into(produce, batches)), { startImmediately: true });
    const pull = Effect.catch(Queue.take(batches), (end) => Cause.isDone(end) ? Effect.undefined : Effect.fail(end));
    return abortable(pull, caller.settings.values.signal);
  });
}
