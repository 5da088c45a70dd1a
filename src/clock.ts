// Every span of time comes from here. Dates, such as a file's or a certificate's, are another matter.
import { attempt, endsWithRequest, globalNamed } from "./runtime/abilities.ts";

export type Cancel = () => void;

export interface Clock {
  /** Milliseconds from some fixed moment. Nobody can set it. */
  now(): number;
  /** A `background` timer does not keep the process alive. */
  after(ms: number, run: () => void, background?: boolean): Cancel;
  /** Runs a function in a task of its own. */
  soon(run: () => void): void;
}

const SLICE_MS = 20;
const COUNTDOWN_STEPS = 8;

type Soon = (run: () => void) => unknown;

/** Browsers slow the timers of a hidden tab, but not its messages. */
const byMessage: Soon = (run) => {
  const { port1, port2 } = new (globalNamed<typeof MessageChannel>("MessageChannel")!)();
  port1.onmessage = () => (port1.close(), run());
  port2.postMessage(0);
};

let soon: Soon | undefined;

/** A sandbox may have either function only to throw. */
function quickestWay(): Soon {
  const ways = [globalNamed<Soon>("setImmediate"), endsWithRequest() ? undefined : byMessage];
  return ways.find((way) => attempt(() => (way!(() => {}), true))) ?? ((run) => setTimeout(run));
}

/** Tests replace its methods. */
export const clock: Clock = {
  now: () => performance.now(),

  after(ms, run, background) {
    const timer = setTimeout(run, ms);
    if (background) (timer as { unref?(): void }).unref?.();
    return () => clearTimeout(timer);
  },

  soon: (run) => void (soon ??= quickestWay())(run),
};

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}

/** Waits for a promise, but no longer than this. */
export async function atMost(ms: number, promise: unknown): Promise<void> {
  let cancel: Cancel | undefined;
  try {
    await Promise.race([promise, new Promise<void>((resolve) => cancel = clock.after(ms, resolve))]);
  } finally {
    cancel?.();
  }
}

/** A timeout for a peer. It goes in steps, so that a blocked or frozen process, which can hear nothing, loses just one. */
export function countdown(ms: number, run: () => void): Cancel {
  const steps = Math.ceil(Math.min(COUNTDOWN_STEPS, ms));
  let left = steps, cancel: Cancel;
  const step = () => left-- > 0 ? void (cancel = clock.after(Math.ceil(ms / steps), step)) : run();
  step();
  return () => cancel();
}

let sliceStart = 0;
let pause: Promise<void> | undefined;

/** Gives a promise to wait for once the time slice is used up. All work shares one slice, however much runs at once. */
export function yieldIfDue(): Promise<void> | undefined {
  if (clock.now() - sliceStart < SLICE_MS) return undefined;
  // In workerd, a promise ends with the request that made it.
  if (endsWithRequest()) pause = undefined;
  return pause ??= new Promise((resolve) =>
    clock.soon(() => {
      pause = undefined;
      sliceStart = clock.now();
      resolve();
    })
  );
}
