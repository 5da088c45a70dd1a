// Decides when each call may start, and on which connection. It does no I/O and has no clock: its methods are the
// events, and `next` gives the actions that follow. docs/architecture.md has its states and rules.
import type { P4Error } from "../errors.ts";
import { disconnected } from "../protocol/delivery.ts";
import { type Call, type Login, Slot } from "./call.ts";
import { Logins } from "./logins.ts";
import { behindLock, behindLogin, behindPause, beyondSpares, type Obstacle, PATIENTLY } from "./obstacles.ts";
import { WaitingList } from "./waiting-list.ts";

/** How many connections may be lent beyond `poolSize`. The last is kept for calls that cannot pause in their turn. */
export const MAX_SPARES = 32;

export type Action =
  | { readonly kind: "send"; readonly call: Call }
  | { readonly kind: "fail"; readonly call: Call; readonly failure: P4Error }
  /** Without a failure, the calls that still wait for the login get another. */
  | { readonly kind: "give up"; readonly login: Login; readonly failure?: P4Error };

/** The item is mostly the only one, and `pop` is much quicker than `splice`. */
function remove<Item>(items: Item[], item: Item): void {
  if (items.at(-1) === item) items.pop();
  else items.splice(items.indexOf(item), 1);
}

/** Whether a slot waits for the caller's code, or works for a login, which is no other identity's concern. */
const standsAside = ({ calls: [call] }: Slot) => call.pause !== undefined || call.within?.state === "pending";

/** Specs that were only fetched ahead must not use up the time that a call's own signal gives it. */
const onlyDelays = ({ calls }: Slot, { given: { signal } }: Call) =>
  signal !== undefined && calls.every(({ given }) => given.speculative && given.signal !== signal);

export class Queue {
  readonly logins: Logins = new Logins();
  /** When `next` may have more to give although nothing has happened. */
  due = Infinity;
  /** After `disconnect`, no prompt may keep a call waiting for good. */
  closing = false;

  readonly #size: number;
  readonly #timeout: number;
  readonly #slots: Slot[] = [];
  readonly #waiting = new WaitingList<Call>();
  /** The calls up to this one are known to have an obstacle, so that a search need not pass them again. */
  #searched: Call | undefined;
  /** The slot whose connection has just finished a command. */
  #answered: Slot | undefined;

  /** `timeout` is how long an obstacle may last; 0 is for ever. */
  constructor(size: number, timeout: number) {
    this.#size = size;
    this.#timeout = timeout || Infinity;
  }

  get busy(): boolean {
    return this.#slots.length > 0 || this.#waiting.length > 0;
  }

  get running(): Call[] {
    return this.#slots.flatMap(({ calls }) => calls);
  }

  get waiting(): Call[] {
    return this.#waiting.toArray();
  }

  /** How many connections are worth keeping idle. A call that can pause may need its spare again. */
  get idleLimit(): number {
    return this.#size + this.running.filter(({ mayPause }) => mayPause).length - this.#slots.length;
  }

  /** Takes a place by the call's number, also when it is to be sent again. */
  enter(call: Call, now: number): void {
    call.since = now;
    this.#waiting.add(call);
    this.logins.countWaiter(call, 1);
    if (call.after) this.reconsider();
  }

  /** Gives up a slot, or a place in the queue. */
  leave(call: Call, now: number): void {
    const { slot } = call;
    if (!slot) {
      const login = this.#unlist(call);
      if (login && login.commands > 0 && login.since + this.#timeout <= now) login.isDoubted = true;
      return;
    }
    call.slot = undefined;
    remove(slot.calls, call);
    if (slot.calls.length > 0) this.#answered = slot;
    else remove(this.#slots, slot);
    this.logins.countCommand(call, -1, now);
    if (call.mayPause || call.within || this.#sparesLeft <= 2) this.reconsider();
  }

  /** Something has changed that an obstacle depends on: a pause, a login or the time. */
  reconsider(): void {
    this.#searched = undefined;
    this.due = Infinity;
  }

  /** Holds the calls of a refused call's identity, unless a login does so already. */
  beginLogin(call: Call, now: number): Login | undefined {
    return this.logins.begin(call, now, () => this.waiting);
  }

  /** Lets them go on. Gives the calls that fail with it. */
  endLogin(login: Login, outcome: P4Error | "succeeded" | "given up"): Call[] {
    this.reconsider();
    const served = outcome === "given up" ? [] : [...this.running, ...this.waiting];
    return this.logins.end(login, typeof outcome === "string" ? undefined : outcome, served);
  }

  /** The next thing to do. Call it until it gives nothing. */
  next(now: number): Action | undefined {
    const action = this.#endUnwanted(now) ?? (this.#waiting.first && this.#start(now)) ?? this.#endStuck(now);
    if (!action) this.#answered = undefined;
    if (!this.busy) this.due = Infinity;
    return action;
  }

  get #sparesLeft(): number {
    return this.#size + MAX_SPARES - this.#slots.length;
  }

  #endUnwanted(now: number): Action | undefined {
    for (const login of this.logins.pending) {
      if (login.waiters === 0 || login.isDoubted) return { kind: "give up", login };
      const isStuck = this.closing && login.commands === 0 && this.#isOverdue(login, now);
      if (isStuck) return { kind: "give up", login, failure: disconnected() };
    }
    return undefined;
  }

  #start(now: number): Action | undefined {
    const first = this.#waiting.first!, slots = this.#slots;
    const working = slots.length < this.#size ? [] : slots.filter((slot) => !standsAside(slot));
    const mayOvertake = working.length > 0 && working.every((slot) => onlyDelays(slot, first));
    if (mayOvertake && !this.#obstacleOf(first, now)) return this.#grant(first, new Slot(), now);
    const shared = this.#size > 1 ? this.#answered : working.length === 1 ? working[0] : undefined;
    if (working.length > 0 && !shared?.connection?.pipeline.open) return undefined;

    // Being first can lift an obstacle, so that call is always looked at.
    for (let call: Call | undefined = first; call; call = (this.#searched ?? call).after) {
      const obstacle = this.#obstacleOf(call, now);
      if (!obstacle && working.length === 0) return this.#grant(call, new Slot(), now);
      if (!obstacle) return this.#mayJoin(call, shared!) ? this.#grant(call, shared!, now) : undefined;
      if (this.#isOverdue(obstacle, now)) return this.#fail(call, obstacle);
      if (call !== first) this.#searched = call;
    }
    return undefined;
  }

  #obstacleOf(call: Call, now: number): Obstacle | undefined {
    const holds = (obstacle: Obstacle | undefined) =>
      obstacle && (obstacle.failure || !this.#isOverdue(obstacle, now)) ? obstacle : undefined;
    const login = this.logins.of(call), slots = this.#slots;
    let obstacle = login && holds(behindLogin(call, login));
    // More connections than one promise no order.
    for (let i = 0; !obstacle && this.#size === 1 && i < slots.length; i++) {
      const [ahead] = slots[i].calls, { pause } = ahead;
      if (pause) obstacle = holds(behindPause(call, ahead, pause));
      else if (standsAside(slots[i]) && ahead.identity === call.identity) obstacle = PATIENTLY;
    }
    return obstacle ?? (this.#sparesLeft > 1 ? undefined : this.#lackOfSpares(call));
  }

  #lackOfSpares(call: Call): Obstacle | undefined {
    const pauses = this.#slots.map(({ calls }) => calls[0].pause);
    const mayPass = call === this.#waiting.first || pauses.some((pause) => pause && call.order >= pause.firstNested);
    if (this.#sparesLeft === 1 && !call.mayPause && mayPass) return undefined;
    return beyondSpares(Math.max(call.since, ...pauses.map((pause) => pause?.since ?? Infinity)), pauses.length);
  }

  /** Whether a read may be sent behind those under way, whose answers the server then holds back for it. */
  #mayJoin({ request, given }: Call, { calls, connection }: Slot): boolean {
    const last = calls.at(-1)!;
    if (!request.pipelined || !connection!.continues(request)) return false;
    if (last.given.signal && last.given.signal !== given.signal) return false;
    if (last.request.settings.idleTimeout !== request.settings.idleTimeout) return false;
    if (this.#size === 1) return true;
    // In a pool, a call must not wait behind a slow one while another connection could have run it.
    const all = this.#slots.reduce((sum, slot) => sum + slot.calls.length, this.#waiting.length);
    return calls[0].request.name === request.name && connection!.pipeline.length < Math.floor(all / this.#size);
  }

  /** A call that was sent, and that the caller's code may be keeping from its end. */
  #endStuck(now: number): Action | undefined {
    if (this.#slots.length < 2 && !this.closing) return undefined;
    const isLive = ({ results }: Call) => !results.delivery.stopped;
    for (const { calls: [paused] } of this.#slots) {
      const { pause } = paused;
      if (!pause || !isLive(paused)) continue;
      const isStuck = this.closing && pause.isQuestion && this.#isOverdue(pause, now);
      if (isStuck) return { kind: "fail", call: paused, failure: disconnected() };
      if (paused.request.onlyReads || !paused.lock) continue;
      for (const { calls: [call] } of this.#slots) {
        const obstacle = isLive(call) && behindLock(call, paused, pause);
        if (obstacle && this.#isOverdue(obstacle, now)) return this.#fail(call, obstacle);
      }
    }
    return undefined;
  }

  #isOverdue({ since }: { readonly since: number }, now: number): boolean {
    const due = since + this.#timeout;
    if (due > now) this.due = Math.min(this.due, due);
    return due <= now;
  }

  #fail(call: Call, { failure }: Obstacle): Action {
    this.#unlist(call);
    return { kind: "fail", call, failure: failure!(this.#timeout) };
  }

  #grant(call: Call, slot: Slot, now: number): Action {
    this.#unlist(call);
    call.slot = this.#answered = slot;
    call.since = now;
    if (slot.calls.push(call) === 1) this.#slots.push(slot);
    this.logins.send(call, now);
    return { kind: "send", call };
  }

  /** Gives the login that the call was waiting for. */
  #unlist(call: Call): Login | undefined {
    if (call === this.#searched) this.#searched = call.before;
    return this.#waiting.delete(call) ? this.logins.countWaiter(call, -1) : undefined;
  }
}
