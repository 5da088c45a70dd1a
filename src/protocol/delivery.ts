import { type Awaitable, isPending } from "../awaitable.ts";
import { P4Error, reasonOf } from "../errors.ts";

/** How much output is kept for a consumer that has paused when the client disconnects. */
const BYTES_KEPT_AT_DISCONNECT = 64 * 1024 * 1024;

type Watcher = (reason: P4Error) => void;

const NONE: readonly Watcher[] = [];

const disconnected = () => new P4Error("ConnectionError", "The connection was closed before the command had ended.");

/**
 * Runs the caller's code (handlers, progress, the consumer of a stream) in order, and holds the command back while
 * that code is slow.
 */
export class Delivery {
  /** Why the command has to end early. */
  stopped: P4Error | undefined;
  /** Whether the caller's code is being waited for. */
  stalled = false;
  onStall: (() => void) | undefined;

  #watchers: readonly Watcher[] = NONE;
  #tasks: (() => unknown)[] | undefined;
  #busy = false;
  #questions = 0;
  /** How many bytes the command has read, and may read, while the caller's code is busy. */
  #ahead = 0;
  #maxAhead: number;
  #closing = false;
  #sleepers: (() => void)[] | undefined;

  constructor(maxAhead: number) {
    this.#maxAhead = maxAhead;
  }

  /** Tells whoever can end the command when it has to. */
  watch(watcher: Watcher): void {
    this.#watchers = this.#watchers.length === 0 ? [watcher] : [...this.#watchers, watcher];
  }

  unwatch(watcher: Watcher): void {
    const isOnly = this.#watchers.length === 1 && this.#watchers[0] === watcher;
    this.#watchers = isOnly ? NONE : this.#watchers.filter((other) => other !== watcher);
  }

  /** Runs a task now, or after those before it. If it throws, the command stops. */
  run(task: () => unknown): void {
    if (this.stopped) return;
    if (this.#busy) return void (this.#tasks ??= []).push(task);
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
      this.#noteStall();
      return await new Promise<T>((resolve, reject) => {
        this.watch(abandon = reject);
        (async () => await question())().then(resolve, (thrown) => reject(callbackError(thrown)));
      });
    } finally {
      this.#questions--;
      this.#noteStall();
      this.unwatch(abandon);
    }
  }

  /** Called after each `bytes` of messages. Returns a promise when the command should wait. */
  pace(bytes: number, handOver: () => void): Promise<void> | undefined {
    this.#ahead = this.#busy ? this.#ahead + bytes : 0;
    handOver();
    if (!this.#busy || this.#ahead < this.#maxAhead) return undefined;
    return this.#closing ? void this.stop(disconnected()) : this.#sleep();
  }

  /** Resolves when every task has run, or the command has stopped. */
  async drained(): Promise<void> {
    while (this.#busy && !this.stopped) await this.#sleep();
  }

  /** Lets the command end without the caller's code, which may be what waits for the disconnect. */
  finishAlone(): void {
    if (this.#questions > 0) return this.stop(disconnected());
    this.#closing = true;
    this.#maxAhead = BYTES_KEPT_AT_DISCONNECT;
    this.#wake();
  }

  stop(reason: P4Error): void {
    if (this.stopped) return;
    this.stopped = reason;
    for (const watcher of this.#watchers) watcher(reason);
    this.#wake();
  }

  #noteStall(): void {
    const before = this.stalled;
    this.stalled = this.#busy || this.#questions > 0;
    if (this.stalled && !before) this.onStall?.();
  }

  #sleep(): Promise<void> | undefined {
    return this.stopped ? undefined : new Promise((resolve) => (this.#sleepers ??= []).push(resolve));
  }

  #wake(): void {
    for (const sleeper of this.#sleepers?.splice(0) ?? []) sleeper();
  }

  async #drain(first: Promise<unknown>): Promise<void> {
    this.#busy = true;
    this.#noteStall();
    try {
      await first;
      while (this.#tasks?.length) {
        for (const task of this.#tasks.splice(0)) if (!this.stopped) await task();
      }
    } catch (thrown) {
      this.stop(callbackError(thrown));
    }
    this.#busy = false;
    this.#noteStall();
    this.#wake();
  }
}

export function callbackError(thrown: unknown): P4Error<"CallbackError"> {
  return new P4Error("CallbackError", `A callback threw: ${reasonOf(thrown)}`, { cause: thrown });
}
