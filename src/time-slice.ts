// The one place where long work lets timers, signals and other requests have a turn.

const SLICE_MS = 20;

const scope = globalThis as { setImmediate?(run: () => void): unknown };
let sliceStart = performance.now();
let pause: Promise<void> | undefined;

/** Browsers slow the timers of a hidden tab, but not its messages. */
function afterOtherTasks(run: () => void): void {
  if (scope.setImmediate) return void scope.setImmediate(run);
  if (typeof MessageChannel !== "function") return void setTimeout(run);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => (port1.close(), run());
  port2.postMessage(0);
}

/** Gives a promise to wait for once the time slice is used up. All work shares one slice, however much runs at once. */
export function yieldIfDue(): Promise<void> | undefined {
  if (performance.now() - sliceStart < SLICE_MS) return undefined;
  return pause ??= new Promise((resolve) =>
    afterOtherTasks(() => {
      pause = undefined;
      sliceStart = performance.now();
      resolve();
    })
  );
}
