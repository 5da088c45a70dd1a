import { type Depot, MIB } from "./depot.ts";
import type { Calling } from "./task.ts";

export interface Job {
  readonly id: string;
  readonly title: string;
  /** Runs before each measure, off the clock, and gives the command. */
  prepare(depot: Depot): Promise<string[]>;
  /** The least that a client must have counted. */
  readonly count: number;
  /** The client whose time Node's is set against. */
  readonly peer?: "Bare Node" | "p4";
  readonly times?: number;
  readonly calling?: Calling;
  /** What stands before the server. */
  readonly route?: "tls" | "far";
  /** `writes` means that a second run would not do the same work. */
  readonly workspace?: "reads" | "writes";
}

const LABELS = 200;
const amount = (count: number) => count.toLocaleString("en");
const command = (...words: string[]) => () => Promise.resolve(words);

export const start: Job = {
  id: "start",
  title: "A new process that runs `info`",
  prepare: command("info"),
  count: 1,
  peer: "Bare Node",
  calling: "start",
};

export const counter = (times: number): Job => ({
  id: "counter",
  title: `${amount(times)} commands, one by one`,
  prepare: command("counter", "change"),
  count: times,
  peer: "Bare Node",
  times,
});

export const burst: Job = { ...counter(1000), id: "burst", title: "1,000 commands at once", calling: "atOnce" };

export const blocks = (times: number): Job => ({
  ...counter(times),
  id: `blocks-${times}`,
  title: `${amount(times)} blocks with a command each, at once`,
  calling: "blocks",
  peer: undefined,
});

export const fstat = (count: number): Job => ({
  id: "fstat",
  title: `\`fstat\` of ${amount(count)} files`,
  prepare: async (depot) => ["fstat", await depot.manyFiles(count)],
  count,
  peer: "p4",
});

export const print = (mib: number): Job => ({
  id: "print",
  title: `\`print\` of ${amount(mib)} MiB`,
  prepare: async (depot) => ["print", await depot.binary(mib * MIB)],
  count: mib * MIB,
  peer: "p4",
});

export const sync = (count: number): Job => ({
  id: "sync",
  title: `First \`sync\` of ${amount(count)} small files`,
  prepare: async (depot) => ["sync", await depot.forget(await depot.smallFiles(count))],
  count,
  peer: "p4",
  workspace: "writes",
});

export const syncBinaries = (count: number): Job => ({
  ...sync(count),
  id: "sync-binary",
  title: "The same as binaries, which arrive gzipped",
  prepare: async (depot) => ["sync", await depot.forget(await depot.smallFiles(count, "binary"))],
});

export const submit = (count: number): Job => ({
  id: "submit",
  title: `\`submit\` of ${amount(count)} small files`,
  prepare: async (depot) => ["submit", "-d", "Bench", await depot.addSmallFiles(count)],
  count,
  peer: "p4",
  workspace: "writes",
});

export const large: Job = {
  id: "large",
  title: "`sync -f` of one 1 GiB file",
  prepare: async (depot) => ["sync", "-f", await depot.binary(1024 * MIB)],
  count: 1,
  peer: "p4",
  workspace: "writes",
};

export const moves: Job = {
  id: "moves",
  title: "`reconcile -n` of 100 moved and edited files",
  prepare: async (depot) => ["reconcile", "-n", await depot.movedFiles(100, 200, 1e9)],
  count: 2 * 100,
  peer: "p4",
  workspace: "reads",
};

export const similar: Job = {
  ...moves,
  id: "similar",
  title: "The same, of 12 files with similar lines",
  prepare: async (depot) => ["reconcile", "-n", await depot.movedFiles(12, 1000, 40)],
  count: 2 * 12,
};

export const diff: Job = {
  id: "diff",
  title: "`diff` of 200,000 lines",
  prepare: async (depot) => ["diff", await depot.editedFile(200_000)],
  count: 2000,
  peer: "p4",
  workspace: "reads",
};

const far = {
  prepare: async (depot: Depot) => (await depot.labels(LABELS), ["labels"]),
  count: LABELS,
  route: "far",
} as const;
export const query: Job = { ...far, id: "query", title: `\`runLabels\` of ${LABELS} labels` };
export const iterate: Job = { ...far, id: "iterate", title: "`iterateLabels` over them", calling: "iterate" };
export const fetches: Job = {
  ...far,
  id: "fetches",
  title: "`runLabels`, and `Promise.all` of their fetches",
  calling: "fetchAll",
};

/** The same work, done in another way. */
function variant(suffix: string, words: string, changes: Partial<Job>): (job: Job) => Job {
  return (job) => ({ ...job, id: `${job.id}-${suffix}`, title: `${job.title}, ${words}`, ...changes });
}

export const asRecords = variant("records", "through `records`", { calling: "records" });
export const streamed = variant("stream", "streamed", { calling: "stream" });
export const readSlowly = variant("slow", "slow consumer", { calling: "slow" });
export const downloaded = variant("download", "by `download`, in Chromium into OPFS", { calling: "download" });
export const overTls = variant("tls", "streamed over TLS", { calling: "stream", route: "tls", peer: undefined });
