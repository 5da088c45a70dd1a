import { type Depot, MIB, SMALL_FILES } from "./depot.ts";
import type { Task } from "./task.ts";

export interface Job {
  readonly id: string;
  readonly title: string;
  /** Runs before each measure, off the clock, and gives the command. */
  prepare(depot: Depot): Promise<string[]>;
  /** The least that a client must have counted. */
  readonly count: number;
  readonly times?: number;
  readonly reading?: Task["reading"];
  readonly movesFiles?: boolean;
}

const amount = (count: number) => count.toLocaleString("en");

const counter = (times: number): Job => ({
  id: "counter",
  title: `${amount(times)} \`counter\` commands`,
  prepare: () => Promise.resolve(["counter", "change"]),
  count: times,
  times,
});

const fstat = (count: number): Job => ({
  id: "fstat",
  title: `\`fstat\` of ${amount(count)} files`,
  prepare: async (depot) => ["fstat", await depot.manyFiles(count)],
  count,
});

const print = (mib: number): Job => ({
  id: "print",
  title: `\`print\` of ${amount(mib)} MiB`,
  prepare: async (depot) => ["print", await depot.binary(mib * MIB)],
  count: mib * MIB,
});

const sync = (count: number): Job => ({
  id: "sync",
  title: `\`sync -f\` of ${amount(count)} small files`,
  prepare: async (depot) => ["sync", "-f", await depot.smallFiles(count)],
  count,
  movesFiles: true,
});

const submit = (count: number): Job => ({
  id: "submit",
  title: `\`submit\` of ${amount(count)} small files`,
  prepare: async (depot) => (await depot.addSmallFiles(count), ["submit", "-d", "Bench"]),
  count,
  movesFiles: true,
});

const large: Job = {
  id: "large",
  title: "`sync -f` of one 1 GiB file",
  prepare: async (depot) => ["sync", "-f", await depot.binary(1024 * MIB)],
  count: 1,
  movesFiles: true,
};

const streamed = (job: Job): Job[] => [
  { ...job, title: `${job.title}, streamed`, reading: "stream" },
  { ...job, title: `${job.title}, slow consumer`, reading: "slow" },
];

export const SPEED_JOBS: Job[] = [
  counter(1000),
  fstat(100_000),
  print(128),
  sync(SMALL_FILES),
  submit(SMALL_FILES),
  large,
];
export const SCALE_JOBS: Job[] = [counter(10_000), fstat(1e6), print(1280), sync(50_000), submit(50_000)];
export const MEMORY_JOBS: Job[] = [...streamed(fstat(1e6)), ...streamed(print(1024)), large];
