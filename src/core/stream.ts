import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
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

/** Passes batches from a command to its one reader. */
class Handover {
  readonly #offers: { readonly batch: P4Result[]; readonly taken: () => void }[] = [];
  #end: Pull | undefined;
  #reader: (() => void) | undefined;

  /** Resolves when the reader has taken the batch. */
  readonly offer = (batch: P4Result[]): Promise<void> =>
    new Promise((taken) => (this.#offers.push({ batch, taken }), this.#reader?.()));

  end(exit: Exit.Exit<P4Result[], P4Failure>): void {
    // A handler that cancels leaves results that were never offered.
    if (Exit.isSuccess(exit) && exit.value.length > 0) this.offer(exit.value);
    this.#end = Exit.isSuccess(exit) ? Effect.undefined : Effect.failCause(exit.cause);
    this.#reader?.();
  }

  close(): void {
    this.#offers.length = 0;
    this.#end = Effect.interrupt;
    this.#reader?.();
  }

  readonly take: Pull = Effect.suspend(() => {
    const offer = this.#offers.shift();
    if (offer) return offer.taken(), Effect.succeed(offer.batch);
    return this.#end ??
      Effect.callback((resume) => void (this.#reader = () => (this.#reader = undefined, resume(this.take))));
  });
}

/** Starts a command that runs only as fast as its results are pulled. Closing the scope ends it. */
export function openStream(caller: Caller, given: readonly unknown[], options?: CallOptions): Source {
  const words = snapshot(given);
  return Effect.gen(function* () {
    const batches = yield* Effect.acquireRelease(
      Effect.sync(() => new Handover()),
      (batches) => Effect.sync(() => batches.close()),
    );
    const collector = words[0] === "print" ? new PieceJoiner() : undefined;
    const outcome = execute(caller, words, { collector, ...options, consume: batches.offer });
    const produce = Effect.onExit(
      Effect.map(outcome, ({ output }) => output),
      (exit) => Effect.sync(() => batches.end(exit)),
    );
    yield* Effect.forkScoped(Effect.interruptible(produce), { startImmediately: true });
    return abortable(batches.take, caller.settings.values.signal);
  });
}
