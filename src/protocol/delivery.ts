import { type Awaitable, isPending } from "../awaitable.ts";
import { clock } from "../clock.ts";
import { P4Error, type P4Failure, reasonOf } from "../errors.ts";

/** How much output is kept for a consumer that has paused when the client disconnects. */
const BYTES_KEPT_AT_DISCONNECT = 64 * 1024 * 1024;
/** While a stream's consumer is busy, this much gathers for it, so that small reads make few batches. */
const STREAM_AHEAD_BYTES = 256 * 1024;

type Watcher = (reason: P4Error) => void;

const NONE: readonly Watcher[] = [];

/** A callback of the caller's that is pending. */
export interface Pause {
  /** What the caller knows it as, such as `resolver`. */
  readonly callback: string;
  readonly since: number;
  /** Calls with this number or a higher one were made meanwhile, and so perhaps by the callback. */
  readonly firstNested: number;
  /** Whether the server waits for its answer. */
  readonly isQuestion: boolean;
}

type Task = readonly [callback: string, run: () => unknown];

let callsMade = 0;

/** The number that the next call will get. */
export const nextCallNumber = (): number => callsMade;

export const disconnected = (): P4Error =>
  new P4Error("ConnectionError", "The connection was closed before the command had ended.");

/**
 * Runs the caller's code (handlers, progress, the consumer of a stream) in order, and holds the command back while
 * that code is slow. There is one for each call.
 */
export class Delivery {
  /** The call's place among all that were made. */
  readonly order: number = callsMade++;
  /** Why the command has to end early. */
  stopped: P4Error | undefined;
  onPause: (() => void) | undefined;

  #watchers: readonly Watcher[] = NONE;
  #tasks: Task[] | undefined;
  #task: Pause | undefined;
  #question: Pause | undefined;
  readonly #isStream: boolean;
  /** A stream's loop runs between its batches too, so all calls since the first batch may be the loop's. */
  #firstInLoop: number | undefined;
  /** How many bytes the command has read while the caller's code was busy. */
  #ahead = 0;
  #closing = false;
  #sleepers: (() => void)[] | undefined;

  constructor(isStream: boolean) {
    this.#isStream = isStream;
  }

  /** The caller's code that is being waited for. */
  get pause(): Pause | undefined {
    return this.#question ?? this.#task;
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
  run(callback: string, task: () => unknown): void {
    if (this.stopped) return;
    if (this.#task) return void (this.#tasks ??= []).push([callback, task]);
    const firstNested = this.#firstInLoop ?? callsMade;
    try {
      const pending = task();
      if (isPending(pending)) this.#drain(callback, firstNested, pending);
    } catch (thrown) {
      this.stop(callbackError(thrown));
    }
  }

  /** Runs code whose answer the server is waiting for. */
  async ask<T>(callback: string, question: () => Awaitable<T>): Promise<T> {
    if (this.stopped) throw this.stopped;
    const firstNested = this.#task?.firstNested ?? this.#firstInLoop ?? callsMade;
    this.#question = { callback, since: clock.now(), firstNested, isQuestion: true };
    const answer = (async () => await question())().catch((thrown) => Promise.reject(callbackError(thrown)));
    this.onPause?.();
    try {
      return await this.unlessStopped(answer);
    } finally {
      this.#question = undefined;
    }
  }

  /** Waits for something that may never end, such as a store, for only as long as the command goes on. */
  unlessStopped<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.watch(reject);
      promise.then(resolve, reject).then(() => this.unwatch(reject));
      if (this.stopped) reject(this.stopped);
    });
  }

  /** Called after each `bytes` of messages. Returns a promise when the command should wait. */
  pace(bytes: number, handOver: () => void): Promise<void> | undefined {
    this.#ahead = this.#task ? this.#ahead + bytes : 0;
    handOver();
    const maxAhead = this.#closing ? BYTES_KEPT_AT_DISCONNECT : this.#isStream ? STREAM_AHEAD_BYTES : 0;
    if (!this.#task || this.#ahead < maxAhead) return undefined;
    return this.#closing ? void this.stop(disconnected()) : this.#sleep();
  }

  /** Resolves when every task has run, or the command has stopped. */
  async drained(): Promise<void> {
    while (this.#task && !this.stopped) await this.#sleep();
  }

  /** Lets the command end without the caller's code, which may be what waits for the disconnect. */
  finishAlone(): void {
    if (this.#question) return this.stop(disconnected());
    this.#closing = true;
    this.#wake();
  }

  stop(reason: P4Error): void {
    if (this.stopped) return;
    this.stopped = reason;
    for (const watcher of this.#watchers) watcher(reason);
    this.#wake();
  }

  #sleep(): Promise<void> | undefined {
    return this.stopped ? undefined : new Promise((resolve) => (this.#sleepers ??= []).push(resolve));
  }

  #wake(): void {
    for (const sleeper of this.#sleepers?.splice(0) ?? []) sleeper();
  }

  async #drain(first: string, firstNested: number, pending: Promise<unknown>): Promise<void> {
    const begin = (callback: string) => {
      this.#task = { callback, since: clock.now(), firstNested, isQuestion: false };
      this.onPause?.();
    };
    if (this.#isStream) this.#firstInLoop = firstNested;
    try {
      begin(first);
      await pending;
      while (this.#tasks?.length) {
        for (const [callback, task] of this.#tasks.splice(0)) if (!this.stopped) await (begin(callback), task());
      }
    } catch (thrown) {
      this.stop(callbackError(thrown));
    }
    this.#task = undefined;
    this.#wake();
  }
}

export function callbackError(thrown: unknown): P4Error<"CallbackError"> {
  return new P4Error("CallbackError", `A callback threw: ${reasonOf(thrown)}`, { cause: thrown });
}

/** For a callback that works with p4wire's own functions, whose errors say enough. */
export function ownOrCallbackError(thrown: unknown): P4Failure {
  return thrown instanceof P4Error ? thrown as P4Failure : callbackError(thrown);
}
