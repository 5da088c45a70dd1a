let last: Promise<unknown> = Promise.resolve();

/** Waits for a frame that no other caller gets, so that many long parts never draw at once. */
export function ownFrame(): Promise<unknown> {
  return last = last.then(() => new Promise(requestAnimationFrame));
}
