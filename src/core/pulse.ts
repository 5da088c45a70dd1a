// An edge function is frozen between requests, and a laptop sleeps. Its connections may die meanwhile, without a word.
import { type Cancel, clock } from "../clock.ts";

const BEAT_MS = 1000;
/** After a gap, a peer's goodbye that is already here gets this long to be read. */
const CATCH_UP_MS = 20;
/** After this, a router may have forgotten a connection. A hidden tab's timers still come once a minute. */
const LONG_GAP_MS = 90_000;

/** Notices that the process did not run for a while. */
export class Pulse {
  readonly #isNeeded: () => boolean;
  readonly #onLongGap: () => void;
  #cancel: Cancel | undefined;
  #time = 0;
  #date = 0;
  #caughtUpAt = 0;

  constructor(isNeeded: () => boolean, onLongGap: () => void) {
    this.#isNeeded = isNeeded;
    this.#onLongGap = onLongGap;
  }

  /** It beats for as long as it is needed. */
  start(): void {
    if (this.#cancel) return;
    [this.#time, this.#date] = [clock.now(), Date.now()];
    this.#cancel = clock.after(BEAT_MS, () => {
      this.check();
      this.#cancel = undefined;
      if (this.#isNeeded()) this.start();
    }, true);
  }

  stop(): void {
    this.#cancel = void this.#cancel?.();
  }

  /** How many milliseconds to wait before a connection that looks open can be believed. */
  check(): number {
    if (!this.#cancel) return 0;
    // The clock stands still while a whole machine is suspended. The date does not.
    const time = clock.now(), date = Date.now(), gap = Math.max(time - this.#time, date - this.#date);
    if (gap > 2 * BEAT_MS) [this.#time, this.#date, this.#caughtUpAt] = [time, date, time + CATCH_UP_MS];
    if (gap > LONG_GAP_MS) this.#onLongGap();
    return Math.max(0, this.#caughtUpAt - time);
  }
}
