import { type Awaitable, isPending } from "../awaitable.ts";
import { P4Error, reasonOf } from "../errors.ts";

/** How much output is held for a consumer that has paused, so that its own calls can use the connection. */
export const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

/** The calls that wait for a connection. */
export interface Rivals {
  /** Whether one waits while every connection waits for the caller's code, which may be waiting for it. */
  readonly jammed: boolean;
  /** Fails the waiting calls if no connection can become free. */
  refuseIfStuck(): void;
}

/**
 * Runs the caller's code (handlers, progress, the consumer of a stream) in order, and holds the command back while
 * that code is slow. If that would deadlock, it lets the command run ahead and keeps the output.
 */
export class Delivery {
  /** Why the command has to end early. */
  stopped: P4Error | undefined;
  /** Set by whoever can end the command. */
  readonly onStop: Set<(reason: P4Error) => void> = new Set();

  #rivals: Rivals;
  #tasks: (() => unknown)[] = [];
  #busy = false;
  #questions = 0;
  #backlog = 0;
  #sleepers: (() => void)[] = [];

  constructor(rivals: Rivals) {
    this.#rivals = rivals;
  }

  /** Whether the caller's code is being waited for. */
  get stalled(): boolean {
    return this.#busy || this.#questions > 0;
  }

  /** Whether the command cannot end before the caller's code goes on. */
  get stuck(): boolean {
    return this.#questions > 0 || (this.#busy && this.#backlog > MAX_BACKLOG_BYTES);
  }

  /** Runs a task now, or after those before it. If it throws, the command stops. */
  run(task: () => unknown): void {
    if (this.stopped) return;
    if (this.#busy) return void this.#tasks.push(task);
    try {
      const pending = task();
      if (isPending(pending)) this.#drain(pending);
    } catch (thrown) {
      this.stop(callbackError(thrown));
    }
  }

  /** Runs code whose answer the server is waiting for. */
  async ask<T>(question: () => Awaitable<T>): Promise<T> {
    let abandon = (_: P4Error): void => {};
    this.#questions++;
    try {
      if (this.stopped) throw this.stopped;
      return await new Promise<T>((resolve, reject) => {
        this.onStop.add(abandon = reject);
        (async () => await question())().then(resolve, (thrown) => reject(callbackError(thrown)));
      });
    } finally {
      this.#questions--;
      this.onStop.delete(abandon);
    }
  }

  /** Called after each `bytes` of messages. Returns a promise when the command should wait. */
  pace(bytes: number, handOver: () => void): Promise<void> | undefined {
    this.#backlog = this.#busy ? this.#backlog + bytes : bytes;
    handOver();
    return this.#busy ? this.#awaitRoom() : undefined;
  }

  /** Resolves when every task has run, or the command has stopped. */
  async drained(): Promise<void> {
    while (this.#busy && !this.stopped) await this.#sleep();
  }

  stop(reason: P4Error): void {
    if (this.stopped) return;
    this.stopped = reason;
    for (const listener of this.onStop) listener(reason);
    this.wake();
  }

  /** Has waiters look again. */
  wake(): void {
    for (const sleeper of this.#sleepers.splice(0)) sleeper();
  }

  async #awaitRoom(): Promise<void> {
    while (this.#busy && !this.stopped) {
      if (this.#rivals.jammed && this.#backlog <= MAX_BACKLOG_BYTES) return;
      this.#rivals.refuseIfStuck();
      await this.#sleep();
    }
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => this.#sleepers.push(resolve));
  }

  async #drain(first: Promise<unknown>): Promise<void> {
    this.#busy = true;
    try {
      await first;
      while (this.#tasks.length > 0) {
        for (const task of this.#tasks.splice(0)) if (!this.stopped) await task();
      }
    } catch (thrown) {
      this.stop(callbackError(thrown));
    }
    this.#busy = false;
    this.wake();
  }
}

function callbackError(thrown: unknown): P4Error {
  return new P4Error("CallbackError", `A callback threw: ${reasonOf(thrown)}`, { cause: thrown });
}
