/** A value, or a promise of one. Hot paths stay synchronous wherever the implementation is. */
export type Awaitable<T> = T | Promise<T>;

export function isPending<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof (value as { then?: unknown } | undefined)?.then === "function";
}

/** Continues with a value at once, or when its promise resolves. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
}

/** Runs each step when the one before has ended. */
export function inOrder(steps: readonly (() => unknown)[], from = 0): Awaitable<void> {
  for (let at = from; at < steps.length; at++) {
    const pending = steps[at]();
    if (isPending(pending)) return pending.then(inOrder.bind(undefined, steps, at + 1));
  }
}

/** Passes a failure to `recover`, whether it is thrown or comes later. */
export function catching<T>(work: () => Awaitable<T>, recover: (thrown: unknown) => Awaitable<T>): Awaitable<T> {
  try {
    const result = work();
    return isPending(result) ? result.then(undefined, recover) : result;
  } catch (thrown) {
    return recover(thrown);
  }
}
