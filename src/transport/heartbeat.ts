// TCP can take hours to notice a peer that is gone, as after a laptop's sleep, so a client asks.
import { type Cancel, clock } from "../clock.ts";
import { PING_MS } from "./relay-protocol.ts";

const MAX_SILENT_TICKS = 4;
/** How long a quiet link may take to count as gone. */
export const SILENCE_MS = MAX_SILENT_TICKS * PING_MS;
/** Restarting the timer for each message would cost more than the message. */
const RESTART_MS = 1000;

/**
 * Pings about every `PING_MS`, and reports a peer that stays silent. It counts its timer's ticks, not the clock's time:
 * while the event loop is blocked or a tab is frozen, nobody pings and no answer can be heard.
 */
export class Heartbeat {
  readonly #ping: () => void;
  readonly #onSilence: (() => void) | undefined;
  #cancel: Cancel | undefined;
  #silentTicks = 0;
  #startedAt = 0;
  #pingedAt = clock.now();

  /** `onSilence` is left out for a peer that cannot answer. */
  constructor(ping: () => void, onSilence?: () => void) {
    this.#ping = ping;
    this.#onSilence = onSilence;
    this.#restart();
  }

  /** Call it for anything that arrives. */
  heard(): void {
    if (!this.#cancel) return;
    const now = clock.now();
    // A timer that a message starts also escapes the once-a-minute limit on a hidden tab's long chains of timers.
    if (this.#silentTicks > 0 || now - this.#startedAt >= RESTART_MS) this.#restart();
    this.#silentTicks = 0;
    // The relay's own pings wait behind a slow download, so it must hear from us without asking.
    if (now - this.#pingedAt >= PING_MS) this.#pingNow();
  }

  stop(): void {
    this.#cancel = void this.#cancel?.();
  }

  #tick(): void {
    if (++this.#silentTicks === MAX_SILENT_TICKS && this.#onSilence) {
      this.stop();
      return this.#onSilence();
    }
    this.#restart();
    this.#pingNow();
  }

  #pingNow(): void {
    this.#pingedAt = clock.now();
    try {
      this.#ping();
    } catch { /* Workers throw if the socket has closed, which its own event reports. */ }
  }

  #restart(): void {
    this.#cancel?.();
    this.#startedAt = clock.now();
    this.#cancel = clock.after(PING_MS, () => this.#tick(), true);
  }
}
