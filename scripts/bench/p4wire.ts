// Does a task with p4wire, in any runtime.
import type { P4 } from "../../mod.ts";
import type { Measure, Task } from "./task.ts";

const PAUSE_MS = 10;
const PAUSE_EVERY = { print: 2 * 1024 * 1024, records: 2000 };
const TICK_MS = 5;

interface Storage {
  getDirectory(): Promise<{
    getFileHandle(name: string, options: object): Promise<{ createWritable(): Promise<WritableStream> }>;
  }>;
}

/** Pipes a file into OPFS where there is one, and otherwise drops it. */
async function download(p4: P4, path: string): Promise<number> {
  const { storage } = (globalThis.navigator ?? {}) as { storage?: Storage };
  const file = await (await storage?.getDirectory())?.getFileHandle("download", { create: true });
  let count = 0;
  const counter = new TransformStream({ transform: (piece, next) => (count += piece.length, next.enqueue(piece)) });
  await (await p4.download(path)).body.pipeThrough(counter).pipeTo(
    await file?.createWritable() ?? new WritableStream(),
  );
  return count;
}

async function work(p4: P4, { words: [name, ...args], times, calling }: Task): Promise<number> {
  const isPrint = name === "print";
  const sizeOf = (item: unknown) => isPrint ? (item instanceof Uint8Array ? item.length : 0) : 1;
  let count = 0, nextPause = 0;
  switch (calling) {
    case "records":
      return (await p4.records(name, args)).length;
    case "atOnce":
      return (await Promise.all(Array.from({ length: times }, () => p4.run(name, args)))).flat().length;
    case "blocks": {
      const block = () => p4.atExceptionLevel(1, () => p4.run(name, args));
      return (await Promise.all(Array.from({ length: times }, block))).flat().length;
    }
    case "fetchAll":
      return (await Promise.all((await p4.runLabels()).map(({ label }) => p4.fetchLabel(label)))).length;
    case "iterate":
      for await (const _ of p4.iterateLabels()) count++;
      return count;
    case "download":
      return await download(p4, args[0]);
    case "stream":
    case "slow":
      for await (const item of p4.stream(name, args)) {
        count += sizeOf(item);
        if (calling !== "slow" || count < nextPause) continue;
        nextPause = count + (isPrint ? PAUSE_EVERY.print : PAUSE_EVERY.records);
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      }
      return count;
    default:
      for (let i = 0; i < times; i++) {
        for (const item of await (isPrint ? p4.runPrint(args) : p4.run(name, args))) count += sizeOf(item);
      }
      return count;
  }
}

export async function timeP4wire(p4: P4, task: Task): Promise<Measure> {
  const start = performance.now();
  let lastTick = start, stallMs = 0;
  function tick(): void {
    stallMs = Math.max(stallMs, performance.now() - lastTick);
    lastTick = performance.now();
  }
  const timer = setInterval(tick, TICK_MS);
  const count = await work(p4, task).finally(() => clearInterval(timer));
  tick();
  return { ms: lastTick - start, count, stallMs };
}
