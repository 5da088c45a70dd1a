import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Delivery, Rivals } from "../protocol/delivery.ts";

export interface Turn {
  readonly delivery: Delivery | undefined;
  /** Set once the wait is over: to start, or to give up. */
  verdict?: Effect.Effect<void, P4Failure>;
  announce?(verdict: Effect.Effect<void, P4Failure>): void;
}

/** Lets a number of calls run at once, and the others in the order in which they came. It never deadlocks. */
export class Line implements Rivals {
  #size: number;
  #running = new Set<Turn>();
  #waiting = new Set<Turn>();
  #onEmpty: (() => void) | undefined;

  constructor(size: number) {
    this.#size = size;
  }

  get jammed(): boolean {
    return (this.#waiting.size > 0 || this.#onEmpty !== undefined) && this.#all((delivery) => delivery.stalled);
  }

  refuseIfStuck(): void {
    this.#refuseIfStuck(this.#waiting);
  }

  /** Waits until every call has ended, and stops those that cannot end by themselves. */
  readonly drain: Effect.Effect<void> = Effect.callback((resume) => {
    if (this.#running.size === 0) return resume(Effect.void);
    this.#onEmpty = () => resume(Effect.void);
    this.#lookAgain([]);
  });

  /** Takes a place, which must be given up with `leave`. */
  enter(delivery: Delivery | undefined): Turn {
    const turn = { delivery };
    if (this.#running.size < this.#size) {
      this.#running.add(turn);
    } else {
      this.#waiting.add(turn);
      // Those who waited before a resolver was called cannot be what it waits for.
      this.#lookAgain([turn]);
    }
    return turn;
  }

  /** What a turn has to wait for, if anything. */
  waitFor(turn: Turn): Effect.Effect<void, P4Failure> | undefined {
    if (this.#running.has(turn)) return undefined;
    return Effect.callback((resume) => turn.verdict ? resume(turn.verdict) : void (turn.announce = resume));
  }

  leave(turn: Turn): void {
    if (!this.#running.delete(turn)) return void this.#waiting.delete(turn);
    if (this.#waiting.size > 0) {
      const [next] = this.#waiting;
      this.#running.add(next);
      this.#decide(next, Effect.void);
    } else if (this.#running.size === 0) this.#onEmpty?.();
    else if (this.#onEmpty) this.#lookAgain([]);
  }

  #lookAgain(suspects: Iterable<Turn>): void {
    this.#refuseIfStuck(suspects);
    for (const { delivery } of this.#running) delivery?.wake();
  }

  #refuseIfStuck(suspects: Iterable<Turn>): void {
    if (!this.#all((delivery) => delivery.stuck)) return;
    if (this.#onEmpty) {
      const closed = new P4Error("ConnectionError", "The connection was closed before the command had ended.");
      return this.#running.forEach(({ delivery }) => delivery?.stop(closed));
    }
    const refusal = new P4Error(
      "UsageError",
      "This call would wait for ever: the connection is held by a command that waits for your resolver, prompt, " +
        "handler or unfinished stream. Finish that first, or raise `poolSize`.",
    );
    for (const turn of suspects) this.#decide(turn, Effect.fail(refusal));
  }

  #decide(turn: Turn, verdict: Effect.Effect<void, P4Failure>): void {
    this.#waiting.delete(turn);
    turn.verdict = verdict;
    // A long line of calls that fail at once would otherwise unwind on one stack.
    queueMicrotask(() => turn.announce?.(verdict));
  }

  #all(test: (delivery: Delivery) => boolean): boolean {
    for (const { delivery } of this.#running) if (!delivery || !test(delivery)) return false;
    return true;
  }
}
