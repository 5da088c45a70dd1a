// A command is one `user-…` message. The server then calls the client's callbacks, in order, until `release`.
import { isPending } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import { type Cancel, clock, yieldIfDue } from "../clock.ts";
import type { RpcMessage } from "../wire/rpc-message.ts";
import { type Entry, findCallback, loadCallback } from "./callbacks/dispatch.ts";
import { type Channel, WINDOW_BYTES } from "./channel.ts";
import type { Backlog, Command } from "./command.ts";
import type { Delivery } from "./delivery.ts";
import type { Pipeline, Place } from "./pipeline.ts";
import type { Request } from "./request.ts";
import { sendRequest } from "./send-request.ts";

/**
 * How a command ended, or else the request to send in its place. That happens when its pipeline broke, and when the
 * server did nothing but refuse its charset or its `cwd`.
 */
export type Ending = "succeeded" | "failed" | Request;

/** What to wait for before the next message, if anything. */
type Pause = Promise<unknown> | undefined;

const PACE_BYTES = 256 * 1024;

/**
 * The callbacks that change a file before the server records it, with how many bytes of answers may then wait unsent.
 * A killed process loses those, and no later sync notices a delete that was not recorded.
 */
const CHANGES = new Map([
  ["client-DeleteFile", 256],
  ["client-MoveFile", 0],
  ["client-CloseMerge", 0],
  ["client-CloseFile", 4096],
  ["client-ChmodFile", 4096],
]);
/** What can come between a change and its acknowledgement. */
const BEFORE_ACK = ["flush1", "client-Progress", "client-ChmodFile"];
/** How long a command that has been stopped may take to acknowledge its last change. */
const GRACE_MS = 2000;

/** Sends the command, waits for its turn if it was sent ahead, and runs the server's callbacks. */
export function converse(command: Command): Promise<Ending> {
  return new Promise((resolve, reject) => new Conversation(command, resolve, reject).start());
}

/** It is synchronous for as long as the callbacks are, and there are messages. */
class Conversation {
  readonly #command: Command;
  readonly #channel: Channel;
  readonly #pipeline: Pipeline;
  readonly #delivery: Delivery;
  readonly #resolve: (ending: Ending) => void;
  readonly #reject: (thrown: unknown) => void;
  #place: Place | undefined;
  #unpaced = 0;
  #ending: Ending | undefined;
  #released = false;
  /** It is below the window once a file has been changed. */
  #maxUnsent = WINDOW_BYTES;
  /** Whether the server has yet to be told of a change. A stop waits for that. */
  #owing = false;
  /** A delete waits for the message after it, so that its acknowledgement is at hand. */
  #heldDelete: RpcMessage | undefined;
  #cancelGrace: Cancel | undefined;

  constructor(command: Command, resolve: (ending: Ending) => void, reject: (thrown: unknown) => void) {
    this.#command = command;
    this.#channel = command.connection.channel;
    this.#pipeline = command.connection.pipeline;
    this.#delivery = command.results.delivery;
    this.#resolve = resolve;
    this.#reject = reject;
  }

  start(): void {
    if (this.#delivery.stopped) throw this.#delivery.stopped;
    const { out } = this.#channel, queued = out.size;
    sendRequest(this.#command);
    if (this.#command.request.pipelined) this.#place = this.#pipeline.enter(out.size - queued);
    const turn = this.#place && this.#pipeline.waitFor(this.#place, this.#delivery);
    if (turn) turn.then(() => this.#delivery.stopped || !this.#channel.open ? this.#missTurn() : this.#takeTurn());
    else this.#takeTurn();
  }

  #missTurn(): void {
    this.#pipeline.recall("together");
    if (this.#delivery.stopped) this.#reject(this.#delivery.stopped);
    else this.#resolve(this.#again());
  }

  #again(): Request {
    const { request } = this.#command;
    return this.#pipeline.recalled === "singly" ? { ...request, pipelined: false } : request;
  }

  #takeTurn(): void {
    this.#channel.idleTimeout = this.#command.settings.idleTimeout;
    this.#delivery.watch(this.#onStop);
    if (this.#channel.hasInput) this.#proceed();
    else this.#awaitInput().then(this.#proceed, this.#leave);
  }

  readonly #proceed = (): void => {
    try {
      while (this.#ending === undefined) {
        const pause = this.#step();
        if (pause) return void pause.then(this.#proceed, this.#fail);
      }
    } catch (thrown) {
      return this.#fail(thrown);
    }
    this.#leave();
  };

  #step(): Pause {
    if (this.#command.backlog) return this.#stepBeside(this.#command.backlog);
    if (this.#delivery.stopped && !this.#owing) throw this.#delivery.stopped;
    if (this.#unpaced >= PACE_BYTES) return this.#pace();
    const message = this.#channel.next();
    if (!message) return this.#awaitInput();
    if (this.#heldDelete) return this.#deleteBefore(message.retain());
    return this.#take(message);
  }

  #stepBeside(backlog: Backlog): Pause {
    if (this.#delivery.stopped) return backlog.finish();
    if (backlog.isDue) return backlog.advance();
    if (this.#unpaced >= PACE_BYTES) return this.#pace();
    const message = this.#channel.next();
    if (!message) {
      // The server may be waiting for the backlog's answers, so its silence means nothing yet.
      this.#channel.send();
      this.#channel.listen();
      return backlog.advance();
    }
    const verdict = backlog.judge(message);
    if (verdict === "independent") return this.#take(message);
    if (verdict === "dependent") return backlog.finish().then(this.#take.bind(this, message.retain()));
    if (message.func === "client-Ack") this.#owing = false;
  }

  #take(message: RpcMessage): Pause {
    const { func } = message;
    if (this.#owing && func !== "client-Ack" && !BEFORE_ACK.includes(func)) {
      this.#owing = false;
      if (this.#delivery.stopped) throw this.#delivery.stopped;
    }
    if (func === "client-DeleteFile" && !message.has("confirm")) return void (this.#heldDelete = message.retain());
    return this.#dispatch(message);
  }

  async #deleteBefore(next: RpcMessage): Promise<void> {
    const held = this.#heldDelete!;
    this.#heldDelete = undefined;
    await this.#dispatch(held);
    await this.#take(next);
  }

  /** It pauses once at most, or work that uses up each time slice would keep this command from ever going on. */
  #awaitInput(): Promise<void> {
    return this.#pace()?.then(this.#channel.receive.bind(this.#channel)) ?? this.#channel.receive();
  }

  #pace(): Pause {
    const bytes = this.#unpaced;
    this.#unpaced = 0;
    if (this.#maxUnsent < WINDOW_BYTES) this.#channel.send();
    return this.#delivery.pace(bytes, this.#command.results.handOver) ?? yieldIfDue();
  }

  #dispatch(message: RpcMessage): Pause {
    const { func } = message;
    if (func === "release" || func === "release2") return void (this.#ending = this.#release(func));
    const entry = findCallback(func);
    if (this.#place && !entry?.isOneWay && !this.#pipeline.mayAnswer()) return void (this.#ending = this.#again());
    this.#unpaced += message.size;
    return entry ? this.#call(entry, message) : this.#loadAndCall(message);
  }

  #call(entry: Entry, message: RpcMessage): Pause {
    const maxUnsent = CHANGES.get(entry.func);
    if (maxUnsent !== undefined) {
      this.#maxUnsent = maxUnsent;
      this.#owing = true;
    }
    const pending = entry.callback(this.#command, message);
    return isPending(pending) ? this.#awaitCall(entry, pending) : this.#afterCall(entry);
  }

  async #loadAndCall(message: RpcMessage): Promise<void> {
    await this.#call(await loadCallback(message.func), message);
  }

  #awaitCall(entry: Entry, pending: Promise<void>): Pause {
    return pending.then(() => this.#afterCall(entry));
  }

  #afterCall({ func, isPreliminary }: Entry): Pause {
    if (!isPreliminary) this.#command.begin(func);
    if (func === "client-Ack") this.#owing = false;
    // A short request can have a long answer, so answers must not wait for the last request that has arrived.
    return this.#channel.out.size > this.#maxUnsent ? this.#channel.flush() : undefined;
  }

  #release(func: "release" | "release2"): Ending {
    const command = this.#command, { request, cwdRefusal } = command;
    this.#released = true;
    if (func === "release2") command.connection.spent = true;
    else if (this.#pipeline.length <= 1) this.#channel.listen();
    if (command.again) return command.again;
    if (cwdRefusal?.spelling) return cwdRefusal.respell(request);
    cwdRefusal?.held.forEach((problem) => command.report(problem));
    return command.failed ? "failed" : "succeeded";
  }

  /** To close abruptly would reset the connection, and the server might lose answers that it has not read. */
  #hangUp(reason: P4Error): Pause {
    const changedFiles = this.#maxUnsent < WINDOW_BYTES, closing = this.#channel.close(reason, changedFiles);
    return changedFiles && isPending(closing) ? closing : undefined;
  }

  readonly #onStop = (reason: P4Error): void => {
    if (this.#owing || this.#command.backlog) this.#cancelGrace = clock.after(GRACE_MS, () => this.#hangUp(reason));
    else this.#hangUp(reason);
  };

  /** Files that wait for the thread get written however the command ends, so the server has to hear of them. */
  readonly #fail = (thrown: unknown): void => {
    const { backlog } = this.#command, leave = () => this.#leave(thrown);
    if (backlog) backlog.finish().then(leave, leave);
    else leave();
  };

  readonly #leave = (thrown?: unknown): void => {
    const command = this.#command;
    this.#delivery.unwatch(this.#onStop);
    this.#cancelGrace?.();
    if (this.#place && this.#pipeline.recalled && !this.#delivery.stopped) this.#ending ??= this.#again();
    // The server is in the middle of the command, and only hanging up makes it stop.
    const closing = this.#released
      ? undefined
      : this.#hangUp(new P4Error("ConnectionError", "The command was abandoned."));
    const reports = !this.#released || command.results.hasReport;
    const pause = this.#place && this.#pipeline.finish(this.#place, command.connection.usable, reports);
    if (pause || closing) Promise.all([pause, closing]).then(() => this.#end(thrown));
    else this.#end(thrown);
  };

  #end(thrown: unknown): void {
    const settle = () => this.#ending === undefined ? this.#reject(thrown) : this.#resolve(this.#ending);
    try {
      const cleaning = this.#command.dispose();
      if (cleaning) cleaning.then(settle);
      else settle();
    } catch (thrownInCleaning) {
      this.#reject(thrownInCleaning);
    }
  }
}
