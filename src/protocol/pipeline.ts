import { P4Error } from "../errors.ts";
import { inNextTask } from "../time-slice.ts";
import type { Channel } from "./channel.ts";
import type { Delivery } from "./delivery.ts";

/** A command that was sent, and whose answer comes after those of the ones before it. */
export interface Place {
  abandoned?: boolean;
  wake?(): void;
}

/** The commands that one connection has sent ahead. The first reads its answer, and the others wait. */
export class Pipeline {
  /** Whether the server asked a question that could not be answered, because later commands were in its way. */
  brokenByQuestion = false;

  readonly #channel: Channel;
  readonly #places: Place[] = [];
  #sealed = false;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  get length(): number {
    return this.#places.length;
  }

  /** Whether one more command may follow those that are under way. */
  get open(): boolean {
    return this.#places.length > 0 && !this.#sealed && this.#channel.open;
  }

  /** Takes the next place, for the command that was just queued on the channel. */
  enter(): Place {
    const place = {};
    if (this.#places.push(place) === 1) this.#sealed = false;
    else this.#channel.nudge();
    return place;
  }

  /** Resolves when the answer is next, the link is gone or the command is stopped. */
  waitFor(place: Place, { onStop }: Delivery): Promise<void> | undefined {
    if (this.#places[0] === place) return undefined;
    return new Promise((resolve) => {
      const wake = place.wake = () => (onStop.delete(wake), resolve());
      onStop.add(wake);
    });
  }

  /** Whether the first command may answer a question. The server would take a later command for the answer. */
  mayAnswer(): boolean {
    this.#sealed = true;
    return !(this.brokenByQuestion = this.#places.length > 1);
  }

  /** Gives up a place. `inStep` says that its answer was read to the end, and that the server goes on. */
  leave(place: Place, inStep: boolean): void {
    if (this.#places[0] !== place) {
      // The answers before it are still good.
      place.abandoned = this.#sealed = true;
      return;
    }
    this.#places.shift();
    const next: Place | undefined = this.#places[0];
    // A task for each answer lets a caller read `errors` before the next command replaces them.
    if (inStep && !next?.abandoned) return next && inNextTask(next.wake!);
    this.#channel.close(new P4Error("ConnectionError", "The command was abandoned."));
    for (const waiting of this.#places.splice(0)) waiting.wake!();
  }
}
