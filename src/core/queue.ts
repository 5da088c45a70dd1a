// Decides when each call may start, and on which connection. Calls start in the order in which they were made.
import * as Effect from "npm:effect@4/Effect";
import * as Latch from "npm:effect@4/Latch";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Connection } from "../protocol/connection.ts";
import type { Request } from "../protocol/request.ts";
import type { Results } from "../protocol/results.ts";
import { type Linked, WaitingList } from "./waiting-list.ts";

/** How many connections may be lent beyond `poolSize`. The last is kept for calls that cannot stall in their turn. */
export const MAX_SPARES = 32;
/** How long a call that was queued before a stall keeps its place behind a command that reads, or may write. */
export const PATIENCE_MS = { read: 50, write: 1000 };

export interface Call {
  readonly request: Request;
  readonly results: Results;
}

/** The right to use one connection: for one call, or for a pipeline of them. */
export class Slot {
  readonly waiters: Waiter[] = [];
  connection: Connection | undefined;

  /** Whether a read may be sent behind the calls that are under way. */
  takes(request: Request): boolean {
    return this.connection?.pipeline.open === true && this.connection.continues(request);
  }
}

/** A call's place in the queue, and then in a slot. */
export class Waiter implements Linked<Waiter> {
  call: Call;
  readonly order: number;
  readonly since: number = performance.now();
  /** When its command last began to wait for the caller's code, and how many calls had been made by then. */
  stall: { readonly since: number; readonly count: number } | undefined;
  slot: Slot | undefined;
  /** Why it will get no slot. */
  refusal: P4Failure | undefined;
  /** Is told when it gets either. */
  wake: (() => void) | undefined;
  before: Waiter | undefined;
  after: Waiter | undefined;

  constructor(call: Call, order: number) {
    this.call = call;
    this.order = order;
  }
}

/** The item is mostly the only one, and `pop` is much quicker than `splice`. */
function remove<Item>(items: Item[], item: Item): void {
  if (items.at(-1) === item) items.pop();
  else items.splice(items.indexOf(item), 1);
}

function canStall({ request, results }: Call): boolean {
  const { progress, resolver, onPrompt, onSingleSignOn, onOpenUrl } = request.settings;
  const hasHooks = Boolean(progress ?? resolver ?? onPrompt ?? onSingleSignOn ?? onOpenUrl);
  return !results.collectedOnly || (hasHooks && !request.onlyReads);
}

function hasStalled({ waiters }: Slot): boolean {
  return waiters[0].stall !== undefined && waiters[0].call.results.delivery.stalled;
}

export class Queue {
  readonly #size: number;
  readonly #timeout: number;
  readonly #slots: Slot[] = [];
  readonly #waiting = new WaitingList<Waiter>();
  readonly #empty = Latch.makeUnsafe(true);
  #count = 0;
  #dispatching = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `timeout` is how long a call waits when even the spares have stalled; 0 is for ever. */
  constructor(size: number, timeout: number) {
    this.#size = size;
    this.#timeout = timeout;
  }

  get busy(): boolean {
    return this.#slots.length > 0;
  }

  /** How many connections are worth keeping idle. A call that can stall may need its spare again. */
  get idleLimit(): number {
    const stalling = this.#running().filter(({ call }) => canStall(call)).length;
    return this.#size + stalling - this.#slots.length;
  }

  /** Takes a place, which must be given up with `leave`. */
  enter(call: Call): Waiter {
    const waiter = new Waiter(call, this.#count++);
    call.results.delivery.onStall = this.#noteStall.bind(this, waiter);
    if (this.#slots.length < this.#size && !this.#waiting.first) this.#grant(waiter, new Slot());
    else {
      this.#waiting.add(waiter);
      this.#dispatch();
    }
    return waiter;
  }

  /** Gives up a place. With `again`, the call waits once more, ahead of all that were made after it. */
  leave(waiter: Waiter, again?: Call): void {
    const { slot } = waiter;
    if (slot) remove(slot.waiters, waiter);
    else this.#waiting.delete(waiter);
    if (slot?.waiters.length === 0) remove(this.#slots, slot);
    if (again) this.#waiting.add(Object.assign(waiter, { call: again, slot: undefined, wake: undefined }));
    this.#dispatch(slot);
  }

  /** Fails every call that has not started. */
  refuseAll(error: P4Failure): void {
    for (const waiter of this.#waiting.toArray()) this.#refuse(waiter, error);
  }

  /** Waits until every call has ended. None is left to wait for the caller's code, which may be waiting for this. */
  readonly drain: Effect.Effect<void> = Effect.suspend(() => {
    for (const { call } of [...this.#running(), ...this.#waiting.toArray()]) call.results.delivery.finishAlone();
    return this.#empty.await;
  });

  #noteStall(waiter: Waiter): void {
    waiter.stall = { since: performance.now(), count: this.#count };
    this.#dispatch();
  }

  /** Starts as many calls as may start. `answered` is a slot whose connection has just finished a command. */
  #dispatch(answered?: Slot): void {
    // A call that is granted runs at once, and may leave at once.
    if (this.#dispatching) return;
    this.#dispatching = true;
    if (this.#timer !== undefined) this.#timer = void clearTimeout(this.#timer);
    for (let next; (next = this.#waiting.first);) {
      const slot = this.#slots.length < this.#size ? new Slot() : this.#pipelineFor(next, answered);
      if (slot) this.#grant(next, answered = slot);
      else if (!this.#slots.every(hasStalled) || !this.#lendSpare(next)) break;
    }
    this.#dispatching = false;
    if (this.#slots.length === 0) this.#empty.openUnsafe();
  }

  #pipelineFor({ call: { request } }: Waiter, answered: Slot | undefined): Slot | undefined {
    if (!request.pipelined) return undefined;
    if (this.#size === 1) return this.#slots.find((slot) => slot.takes(request));
    // In a pool, a call must not wait behind a slow one while another connection could have run it.
    if (answered?.waiters[0]?.call.request.name !== request.name || !answered.takes(request)) return undefined;
    const calls = this.#slots.reduce((sum, slot) => sum + slot.waiters.length, this.#waiting.length);
    return answered.connection!.pipeline.length < Math.floor(calls / this.#size) ? answered : undefined;
  }

  /** When every connection waits for the caller's code, that code may be waiting for a call in this queue. */
  #lendSpare(next: Waiter): boolean {
    let due = 0, latestStall = 0;
    for (const { waiters: [{ call, since, stall }] } of this.#slots) {
      latestStall = Math.max(latestStall, stall!.since);
      if (next.order >= stall!.count) continue;
      due = Math.max(due, call.request.onlyReads ? since + PATIENCE_MS.read : stall!.since + PATIENCE_MS.write);
    }
    const left = this.#size + MAX_SPARES - this.#slots.length;
    const firstThatCannotStall = () => this.#waiting.toArray().find(({ call }) => !canStall(call));
    const taker = left > 1 ? next : left === 1 ? firstThatCannotStall() : undefined;
    if (!taker && this.#timeout === 0) return false;
    const wait = (taker ? due : Math.max(latestStall, next.since) + this.#timeout) - performance.now();
    if (wait > 0) this.#timer = setTimeout(() => this.#dispatch(), Math.ceil(wait));
    else if (taker) this.#grant(taker, new Slot());
    else this.#refuse(next, this.#exhausted());
    return wait <= 0;
  }

  #exhausted(): P4Failure {
    return new P4Error(
      "TimeoutError",
      `No connection within ${this.#timeout} ms (connectTimeout): ${this.#slots.length} commands wait for your streams, ` +
        "downloads, handlers or prompts. Finish or cancel those, or raise `poolSize`.",
    );
  }

  #grant(waiter: Waiter, slot: Slot): void {
    this.#empty.closeUnsafe();
    waiter.slot = slot;
    if (slot.waiters.push(waiter) === 1) this.#slots.push(slot);
    this.#waiting.delete(waiter);
    waiter.wake?.();
  }

  #refuse(waiter: Waiter, error: P4Failure): void {
    this.#waiting.delete(waiter);
    waiter.refusal = error;
    waiter.wake?.();
  }

  #running(): Waiter[] {
    return this.#slots.flatMap(({ waiters }) => waiters);
  }
}
