// The page's side of chromium.ts.
import { P4 } from "../../mod.ts";
import { timeP4wire } from "./p4wire.ts";
import type { Measure, Task } from "./task.ts";

/** A browser is still busy starting when its first page loads. */
const SETTLE_MS = 2000;

async function measure(task: Task): Promise<Measure> {
  const p4 = await new P4(task.settings).connect();
  await p4.runInfo();
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  return await timeP4wire(p4, task).finally(() => p4.disconnect());
}

const task = JSON.parse(decodeURIComponent(location.hash.slice(1)));
const result = await measure(task).catch((error) => ({ error: String(error) }));
await fetch("/", { method: "POST", body: JSON.stringify(result) });
