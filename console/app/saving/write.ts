// The one way in which the console changes a server. A failure proves nothing, since an answer can be lost after the
// work was done. So whenever a write does not end well, the server is asked what it holds.
import type { P4 } from "../../../mod.ts";
import { isLost, reasonFor } from "../parts/loading.ts";
import type { Outcome, Verdict } from "./outcome.ts";

export interface Write<Result> {
  /** Such as "Saving…". */
  readonly doing: string;
  send(p4: P4): Promise<Result>;
  /** Only reads. Gives a result if the write has taken effect. */
  check(p4: P4): Promise<Result | undefined>;
  /** Shows the result. */
  done(result: Result): Verdict;
  /** Shows that it has not taken effect. `reason` is the error in an administrator's words. */
  failed(reason: string, error: unknown): Verdict;
}

const SILENCE_MS = 5000;
/** The other spans, as multiples of that one. */
const ASK_EVERY = 0.4, HANG_UP_AFTER = 6, WATCH_FOR = 24;

let newClient: () => P4, silenceMs: number, underWay = 0;

export function enableWrites(clients: () => P4, silence = SILENCE_MS): void {
  newClient = clients;
  silenceMs = silence;
  addEventListener("beforeunload", (event) => underWay > 0 && event.preventDefault());
}

const wait = (silences: number) => new Promise((resolve) => setTimeout(resolve, silences * silenceMs));

/** Runs `work` on a client of its own: no page waits behind it, and leaving a page does not end it. */
export async function apart<T>(work: (p4: P4) => Promise<T>, signal?: AbortSignal): Promise<T> {
  const p4 = newClient(), patience = HANG_UP_AFTER * silenceMs;
  try {
    return await work(p4.with({ signal, idleTimeout: patience }));
  } finally {
    p4.disconnect().catch(() => {});
  }
}

/** Asks until the server answers. */
async function findOut<Result>(job: Write<Result>): Promise<Result | undefined> {
  for (;;) {
    try {
      return await apart((p4) => job.check(p4));
    } catch (error) {
      if (!isLost(error)) throw error;
      await wait(ASK_EVERY);
    }
  }
}

/** Gives the result once the write has taken effect, or nothing once it is no longer `awaited`. */
async function watch<Result>(job: Write<Result>, awaited: () => boolean): Promise<Result | undefined> {
  while (awaited()) {
    const result = await apart((p4) => job.check(p4)).catch(() => undefined);
    if (result !== undefined) return awaited() ? result : undefined;
    await wait(ASK_EVERY);
  }
}

/** Sends the write. A slow one is left to run, because hanging up would not undo it. */
async function sendAndWatch<Result>(job: Write<Result>, p4: P4, outcome: Outcome): Promise<Result> {
  let isRunning = true;
  const sending = job.send(p4);
  const watching = wait(1).then(async () => {
    if (isRunning) outcome.say({ tone: "pending", text: "No answer yet. Asking the server whether it took effect…" });
    return await watch(job, () => isRunning) ?? sending;
  });
  return await Promise.race([sending, watching]).finally(() => isRunning = false);
}

/** A server goes on with a command whose link is gone, so a slow trigger can still let it through. */
async function watchForLateEffect<Result>(job: Write<Result>, outcome: Outcome): Promise<void> {
  const { turn } = outcome, end = performance.now() + WATCH_FOR * silenceMs;
  const result = await watch(job, () => outcome.turn === turn && performance.now() < end);
  if (result !== undefined) outcome.say(job.done(result));
}

async function afterFailure<Result>(job: Write<Result>, error: unknown, outcome: Outcome): Promise<Verdict> {
  const lost = isLost(error);
  if (lost) outcome.say({ tone: "pending", text: "The connection was lost. Finding out whether it took effect…" });
  let result;
  try {
    result = await findOut(job);
  } catch (obstacle) {
    const reasons = new Set([lost ? "The connection was lost." : reasonFor(error), reasonFor(obstacle)]);
    return { tone: "bad", text: `The console cannot tell whether it took effect. ${[...reasons].join(" ")}` };
  }
  if (result !== undefined) return job.done(result);
  if (!lost) return job.failed(reasonFor(error), error);
  watchForLateEffect(job, outcome);
  return job.failed("The connection was lost, and the server does not hold the change now.", error);
}

async function verdictOf<Result>(job: Write<Result>, outcome: Outcome): Promise<Verdict> {
  const ended = new AbortController();
  let result: Result, hasBegun = false;
  try {
    result = await apart(async (p4) => {
      await p4.connect();
      hasBegun = true;
      return await sendAndWatch(job, p4, outcome).finally(() => ended.abort());
    }, ended.signal);
  } catch (error) {
    return hasBegun ? await afterFailure(job, error, outcome) : job.failed(reasonFor(error), error);
  }
  return job.done(result);
}

/** Resolves when `outcome` says what became of the write. */
export async function write<Result>(job: Write<Result>, outcome: Outcome): Promise<void> {
  outcome.turn++;
  outcome.say({ tone: "pending", text: job.doing });
  underWay++;
  outcome.say(await verdictOf(job, outcome).finally(() => underWay--));
}
