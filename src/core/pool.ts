// Carries out what the queue decides. Each call stays in its own fiber, and so in its caller's context.
import * as Cause from "npm:effect@4/Cause";
import type { Context } from "npm:effect@4/Context";
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import { type Cancel, clock } from "../clock.ts";
import { P4Error, type P4Failure } from "../errors.ts";
import { AsyncContext } from "../runtime/async-context.ts";
import type { Connection } from "../protocol/connection.ts";
import type { Ending } from "../protocol/conversation.ts";
import { disconnected } from "../protocol/delivery.ts";
import { runCommand } from "../protocol/run.ts";
import type { Call, Login } from "./call.ts";
import { Connections } from "./connections.ts";
import { stoppable, unlessStopped, type Work } from "./effects.ts";
import type { Endpoint } from "./endpoint.ts";
import { type Action, Queue } from "./queue.ts";

/** Runs `onLoginRequired` for a call. */
export type LogIn = (login: Login) => Work;

type Use = (connection: Connection) => Work;

/** A failure takes long to make, so only this many waiting calls get theirs in one task. */
const FAILURES_PER_TASK = 200;

/** The login whose callback is running, so that the calls that it makes need not wait for it. */
export const runningLogin: AsyncContext<Login> = new AsyncContext();

export class Pool {
  readonly endpoint: Endpoint;
  readonly queue: Queue;
  readonly connections: Connections;

  #pumping = false;
  #pumpsSoon = false;
  #alarm: { readonly due: number; readonly cancel: Cancel } | undefined;
  /** The calls that were stopped while they waited, and have yet to hear of it. */
  readonly #stopped: Call[] = [];
  #onEmpty: (() => void) | undefined;
  #closed: Promise<void> | undefined;

  constructor(endpoint: Endpoint) {
    const { poolSize, connectTimeout } = endpoint.settings.values;
    this.endpoint = endpoint;
    this.queue = new Queue(poolSize, connectTimeout);
    // Each of them would wait as long, one after another, for the same answer.
    this.connections = new Connections(endpoint, (error) => this.#stop(this.queue.waiting, error));
  }

  /** Makes sure of an open connection, in the order of the calls. */
  connect(call: Call): Work {
    return this.#lend(call, () => Effect.void);
  }

  /** Runs a command in its turn, and again for as long as its ending asks for that. */
  run(call: Call, logIn?: LogIn): Work {
    const { results } = call;
    const send: Use = (connection) => {
      if (call.tried) results.clear();
      call.tried = true;
      return stoppable(results.delivery, () => runCommand(connection, call.request, results), ended);
    };
    const ended = (ending: Ending): Work => {
      if (results.loginRefusal) return this.#refused(call, send, logIn!);
      if (typeof ending === "string") return this.queue.logins.accept(call), Effect.void;
      call.request = ending;
      return this.#again(call, send);
    };
    return this.#lend(call, send);
  }

  /** Lets the calls that were made finish, and closes every connection. None waits for code that may wait for this. */
  close(): Promise<void> {
    const { queue } = this;
    queue.closing = true;
    for (const { results } of [...queue.running, ...queue.waiting]) results.delivery.finishAlone();
    for (const login of queue.logins.pending) if (login.commands === 0) this.#giveUp(login, disconnected());
    this.#closed ??= new Promise<void>((resolve) => this.#onEmpty = resolve)
      .then(() => Effect.runPromise(this.connections.close()));
    this.#pump();
    return this.#closed;
  }

  #lend(call: Call, use: Use): Work {
    const { delivery } = call.results;
    const enter = () => {
      if (delivery.stopped) return Effect.fail(delivery.stopped as P4Failure);
      if (call.mayPause) delivery.onPause = this.#pumpSoon;
      this.queue.enter(call, clock.now());
      this.#pump();
      return this.#inTurn(call, use);
    };
    return Effect.onExit(Effect.suspend(enter), () => {
      const closing = this.#handBack(call);
      return closing ? Effect.flatMap(closing, () => this.#leave(call)) : this.#leave(call);
    });
  }

  #inTurn(call: Call, use: Use): Work {
    const { slot, request, results: { delivery } } = call;
    if (delivery.stopped) return Effect.fail(delivery.stopped as P4Failure);
    if (!slot) return Effect.flatMap(this.#wait(call), () => this.#inTurn(call, use));
    const ready = slot.connection ??= this.connections.takeReady(request);
    return ready ? use(ready) : Effect.flatMap(unlessStopped(delivery, this.connections.fill(slot, request)), use);
  }

  #wait(call: Call): Effect.Effect<void> {
    const { delivery } = call.results;
    return Effect.callback((resume) => {
      if (call.slot || delivery.stopped) return resume(Effect.void);
      const onStop = () => {
        this.queue.leave(call, clock.now());
        this.#stopped.push(call);
        this.#pumpSoon();
      };
      delivery.watch(onStop);
      call.wake = () => (call.wake = undefined, delivery.unwatch(onStop), resume(Effect.void));
    });
  }

  /** The call is back in its place before its slot is free, so that no later one can take its turn. */
  #again(call: Call, use: Use, logIn?: LogIn): Work {
    const enter = Effect.withFiber(({ context }) => {
      this.queue.leave(call, clock.now());
      this.queue.enter(call, clock.now());
      const login = logIn && this.queue.beginLogin(call, clock.now());
      if (login) this.#logIn(login, logIn, context);
      return this.#pump(), Effect.void;
    });
    const back = Effect.suspend(() => Effect.andThen(this.#handBack(call) ?? Effect.void, enter));
    return Effect.flatMap(Effect.uninterruptible(back), () => this.#inTurn(call, use));
  }

  /** A command that the server refused before it began has changed nothing, so it can be sent again. */
  #refused(call: Call, use: Use, logIn: LogIn): Work {
    const { results } = call, verdict = this.queue.logins.judge(call);
    if (verdict instanceof P4Error) return Effect.fail(verdict as P4Failure);
    if (verdict === "final") {
      results.problem(results.loginRefusal!);
      return results.loginRefusal = undefined, Effect.void;
    }
    this.queue.logins.refuse(call);
    return this.#again(call, use, logIn);
  }

  /** It has a fiber of its own, so that the first caller's abort does not end it for the others. */
  #logIn(login: Login, logIn: LogIn, context: Context<never>): void {
    const { signal } = login.controller;
    const fiber = runningLogin.enter(login, () => Effect.runForkWith(context)(logIn(login), { signal }));
    fiber.addObserver((exit) => {
      runningLogin.leave();
      const failure = Exit.isFailure(exit) && (Exit.hasInterrupts(exit) ? disconnected() : Cause.squash(exit.cause));
      this.#endLogin(login, failure as P4Error || "succeeded");
      this.#pump();
    });
  }

  #giveUp(login: Login, failure: P4Error | undefined): void {
    this.#endLogin(login, failure ?? "given up");
    login.controller.abort(failure);
  }

  #endLogin(login: Login, outcome: P4Error | "succeeded" | "given up"): void {
    if (login.state === "pending") this.#stop(this.queue.endLogin(login, outcome), outcome as P4Error);
  }

  #stop(calls: readonly Call[], failure: P4Error): void {
    for (const { results } of calls) results.delivery.stop(failure);
  }

  /** The last call of a slot hands its connection back. One that is of no more use closes before the next opens. */
  #handBack({ slot }: Call): Effect.Effect<void> | undefined {
    return slot?.calls.length === 1 && slot.connection ? this.connections.giveBack(slot.connection) : undefined;
  }

  #leave(call: Call): Effect.Effect<void> {
    const { queue, connections } = this, { slot } = call;
    queue.leave(call, clock.now());
    if (!slot) return this.#pumpSoon(), Effect.void;
    this.#pump();
    if (connections.size > this.endpoint.settings.values.poolSize) connections.trim(queue.idleLimit);
    return Effect.void;
  }

  /** Most pauses are over before the next task, and are then not worth a spare. */
  readonly #pumpSoon = (): void => {
    this.queue.reconsider();
    if (this.#pumpsSoon) return;
    this.#pumpsSoon = true;
    clock.soon(() => {
      this.#pumpsSoon = false;
      for (const call of this.#stopped.splice(0, FAILURES_PER_TASK)) call.wake?.();
      if (this.#stopped.length > 0) this.#pumpSoon();
      this.#pump();
    });
  };

  #pump(): void {
    // A call that gets its turn runs at once, and may leave at once.
    if (this.#pumping) return;
    this.#pumping = true;
    const { queue } = this;
    for (let action; (action = queue.next(clock.now()));) this.#carryOut(action);
    this.#pumping = false;
    if (queue.closing && !queue.busy) this.#onEmpty?.();
    if (queue.due !== (this.#alarm?.due ?? Infinity)) this.#setAlarm(queue.due);
  }

  #carryOut(action: Action): void {
    if (action.kind === "send") action.call.wake?.();
    else if (action.kind === "fail") action.call.results.delivery.stop(action.failure);
    else this.#giveUp(action.login, action.failure);
  }

  #setAlarm(due: number): void {
    this.#alarm = void this.#alarm?.cancel();
    if (due === Infinity) return;
    const ring = () => (this.#alarm = undefined, this.queue.reconsider(), this.#pump());
    this.#alarm = { due, cancel: clock.after(Math.ceil(due - clock.now()), ring) };
  }
}
