// Does a task with p4wire, in any runtime.
import type { P4 } from "../../mod.ts";
import type { Measure, Task } from "./task.ts";

const PAUSE_MS = 10;
const PAUSE_EVERY = { print: 2 * 1024 * 1024, records: 2000 };

export async function timeP4wire(p4: P4, { words: [name, ...args], times, reading }: Task): Promise<Measure> {
  const isPrint = name === "print";
  const sizeOf = (item: unknown) => isPrint ? (item instanceof Uint8Array ? item.length : 0) : 1;
  let count = 0, nextPause = 0;
  const start = performance.now();
  if (reading === "all") {
    for (let i = 0; i < times; i++) {
      for (const item of await (isPrint ? p4.runPrint(args) : p4.run(name, args))) count += sizeOf(item);
    }
  } else {
    for await (const item of p4.stream(name, args)) {
      count += sizeOf(item);
      if (reading !== "slow" || count < nextPause) continue;
      nextPause = count + (isPrint ? PAUSE_EVERY.print : PAUSE_EVERY.records);
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
  }
  return { ms: performance.now() - start, count };
}
