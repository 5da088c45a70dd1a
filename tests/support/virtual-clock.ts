import { setImmediate as turn } from "node:timers/promises";
import { clock } from "../../src/clock.ts";

/** Runs a body on a clock that jumps to the next timer whenever nothing else can happen. Fails if the body hangs. */
export async function onVirtualClock<T>(body: () => Promise<T>): Promise<T> {
  const real = { ...clock }, timers = [], tasks = [];
  let now = 0, ended = false;
  Object.assign(clock, {
    now: () => now,
    soon: (run) => void tasks.push(run),
    after(ms, run, background) {
      const timer = { at: now + Math.max(0, ms), run, background };
      timers.splice(timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
      return () => void (timers.includes(timer) && timers.splice(timers.indexOf(timer), 1));
    },
  });
  try {
    const result = body();
    result.catch(() => {}).then(() => ended = true);
    // Lazy imports and Effect's own scheduler take real turns, so a hang has to last a while to count.
    for (let quietSince = performance.now(); await turn(), !ended;) {
      if (tasks.length > 0) tasks.shift()();
      else if (timers.some(({ background }) => !background)) (now = timers[0].at), timers.shift().run();
      else if (performance.now() - quietSince > 500) throw new Error(`Nothing more happens after ${now} ms.`);
      else continue;
      quietSince = performance.now();
    }
    return await result;
  } finally {
    Object.assign(clock, real);
    tasks.forEach(clock.soon);
  }
}

/** While this is held, no timer that the client starts ever runs out. */
export function withoutTimers(): Disposable {
  const { after } = clock;
  clock.after = () => () => {};
  return { [Symbol.dispose]: () => void (clock.after = after) };
}
