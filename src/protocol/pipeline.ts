import { P4Error } from "../errors.ts";
import { clock } from "../clock.ts";
import type { Channel } from "./channel.ts";
import type { Delivery } from "./delivery.ts";

/** How many requests go in one write. A pipeline holds two batches: the server works on one while we read the other. */
export const BATCH_LENGTH = 128;
/** A batch can come out a little short, when its last calls were still on their way. */
const FULL_LENGTH = 96;
/** All requests have to fit in the link's buffers, as the server reads none while it answers. */
const MAX_BYTES = 128 * 1024;

/** A command whose answer comes after those of the ones before it. */
export interface Place {
  readonly size: number;
  /** Whether its turn came in the task in which the command before it ended. */
  sharesTask: boolean;
  wake: (() => void) | undefined;
}

/**
 * The commands that one connection sends ahead. The first reads its answer, and the others wait.
 *
 * After a full batch, requests gather until its first answer has come. Small writes would have the server answer twice
 * in a row at the end, and on plain TCP its second write then waits 40 ms or more for our delayed ACK.
 */
export class Pipeline {
  /** How the unanswered commands are to be sent again, once we have hung up on them for the sake of one. */
  recalled: "together" | "singly" | undefined;

  readonly #channel: Channel;
  readonly #places: Place[] = [];
  #bytes = 0;
  /** How many requests have been queued since the channel's count of writes was `#writes`. */
  #gathered = 0;
  #writes = 0;
  /** The first of a full batch, while it has no answer. */
  #awaited: Place | undefined;
  #sealed = false;

  constructor(channel: Channel) {
    this.#channel = channel;
    // The server holds back its answers while requests wait, so the silence is not known to be any one command's.
    channel.onSilence = () => this.length > 1 && this.recall("singly");
  }

  get length(): number {
    return this.#places.length;
  }

  /** Whether one more command may follow those that are under way. */
  get open(): boolean {
    const { length } = this.#places;
    return length > 0 && length < 2 * BATCH_LENGTH && this.#bytes < MAX_BYTES && !this.#sealed && this.#channel.open;
  }

  /** Takes the next place, for the command that has just queued `size` bytes on the channel. */
  enter(size: number): Place {
    const place = { size, sharesTask: false, wake: undefined };
    this.#bytes += size;
    this.#gathered = this.#unsent + 1;
    this.#writes = this.#channel.writes;
    if (this.#places.push(place) === 1) this.#sealed = false;
    else if (this.#awaited) return place;
    else if (this.#gathered < BATCH_LENGTH) this.#channel.nudge();
    else this.#sendBatch();
    return place;
  }

  /** Resolves when the answer is next, the link is gone or the command is stopped. */
  waitFor(place: Place, delivery: Delivery): Promise<void> | undefined {
    if (this.#places[0] === place) return undefined;
    return new Promise((resolve) => {
      const wake = place.wake = () => (delivery.unwatch(wake), resolve());
      delivery.watch(wake);
    });
  }

  /** Whether the first command may answer a question. The server would take a later command for the answer. */
  mayAnswer(): boolean {
    this.#sealed = true;
    if (this.#places.length > 1) this.recall("singly");
    return !this.recalled;
  }

  /**
   * Gives up the first place. `inStep` says that its answer was read to the end, and that the server goes on.
   * A command that `reports` ends in a task of its own, so that each caller finds its own command's `errors`.
   */
  finish(place: Place, inStep: boolean, reports: boolean): Promise<void> | undefined {
    if (!reports || !place.sharesTask) return void this.#advance(inStep, reports);
    return new Promise((resolve) => clock.soon(() => resolve(this.#advance(inStep, reports))));
  }

  /** Hangs up, as no one command can be taken back, and the answers before it may be waiting for it. */
  recall(how: "together" | "singly"): void {
    if (this.#channel.open) this.recalled = how;
    this.#break();
  }

  get #unsent(): number {
    return this.#writes === this.#channel.writes ? this.#gathered : 0;
  }

  #sendBatch(): void {
    this.#awaited = this.#unsent >= FULL_LENGTH ? this.#places.at(-this.#unsent) : undefined;
    this.#channel.corked = this.#awaited !== undefined;
    this.#channel.send();
  }

  #advance(inStep: boolean, reports: boolean): void {
    if (!inStep || !this.#channel.open) return this.#break();
    const done = this.#places.shift()!, next: Place | undefined = this.#places[0];
    this.#bytes -= done.size;
    if (done === this.#awaited) this.#sendBatch();
    if (!next) return;
    next.sharesTask = !reports;
    if (reports) clock.soon(next.wake!);
    else next.wake!();
  }

  #break(): void {
    this.#channel.close(new P4Error("ConnectionError", "The command was abandoned."));
    for (const waiting of this.#places.splice(0)) waiting.wake?.();
  }
}
