// The one place where long work lets timers, signals and other requests have a turn.
import { isWorkerd } from "./platform/builtins.ts";

const SLICE_MS = 20;

const scope = globalThis as { setImmediate?(run: () => void): unknown };
let sliceStart = Date.now();
let pause: Promise<void> | undefined;

/** Runs a function in a task of its own. Browsers slow the timers of a hidden tab, but not its messages. */
export function inNextTask(run: () => void): void {
  if (scope.setImmediate) return void scope.setImmediate(run);
  if (isWorkerd || typeof MessageChannel !== "function") return void setTimeout(run);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => (port1.close(), run());
  port2.postMessage(0);
}

/** Gives a promise to wait for once the time slice is used up. All work shares one slice, however much runs at once. */
export function yieldIfDue(): Promise<void> | undefined {
  // The clock may have been set back.
  if (Math.abs(Date.now() - sliceStart) < SLICE_MS) return undefined;
  // In workerd, a promise ends with the request that made it.
  if (isWorkerd) pause = undefined;
  return pause ??= new Promise((resolve) =>
    inNextTask(() => {
      pause = undefined;
      sliceStart = Date.now();
      resolve();
    })
  );
}
