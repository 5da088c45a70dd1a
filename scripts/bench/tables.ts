// What the benchmark prints: which jobs, for which clients, and which part of each measure.
import { SMALL_FILES } from "./depot.ts";
import { ROUND_TRIP_MS } from "./far-proxy.ts";
import * as jobs from "./jobs.ts";
import type { Measure } from "./task.ts";

export interface Table {
  readonly name: string;
  readonly title: string;
  readonly figure: "ms" | "addedMb";
  readonly clients: readonly string[];
  /** The jobs of the quick form. */
  readonly quick: readonly jobs.Job[];
  readonly others: readonly jobs.Job[];
  /** Adds Node's ratio to the job's peer, and the longest stall. */
  readonly compares?: boolean;
}

const counter = jobs.counter(1000), fstat = jobs.fstat(100_000), print = jobs.print(128), sync = jobs.sync(SMALL_FILES);
const tls = jobs.overTls(print);

export const TABLES: readonly Table[] = [{
  name: "speed",
  title: "Milliseconds on loopback",
  figure: "ms",
  clients: ["Node", "Deno", "Bare Node", "p4", "P4Python"],
  quick: [
    jobs.start,
    counter,
    jobs.burst,
    jobs.blocks(1000),
    jobs.blocks(10_000),
    fstat,
    jobs.asRecords(fstat),
    sync,
    jobs.syncBinaries(SMALL_FILES),
    jobs.moves,
    jobs.similar,
    jobs.diff,
    tls,
  ],
  others: [jobs.streamed(print), print, jobs.submit(SMALL_FILES), jobs.large],
  compares: true,
}, {
  name: "distance",
  title: `Milliseconds at ${ROUND_TRIP_MS} ms a round trip`,
  figure: "ms",
  clients: ["Node", "Deno", "P4Python"],
  quick: [jobs.query, jobs.iterate, jobs.fetches],
  others: [{ ...sync, id: "sync-far", route: "far" }],
}, {
  name: "relay",
  title: "Milliseconds through the relay",
  figure: "ms",
  clients: ["Node, relay", "Deno, relay", "Chromium"],
  quick: [],
  others: [counter, fstat, print, jobs.downloaded(print), sync],
}, {
  name: "memory",
  title: "Megabytes added to the peak size",
  figure: "addedMb",
  clients: ["Node", "Deno", "Node, relay", "Deno, relay"],
  quick: [tls],
  others: [
    ...[jobs.fstat(1e6), jobs.print(1024)].flatMap((job) => [jobs.streamed(job), jobs.readSlowly(job)]),
    jobs.large,
  ],
}, {
  name: "scale",
  title: "Milliseconds at ten times the size",
  figure: "ms",
  clients: ["Node", "Deno", "Bare Node"],
  quick: [],
  others: [jobs.counter(10_000), jobs.fstat(1e6), jobs.print(1280), jobs.sync(50_000), jobs.submit(50_000)],
}];

/** A job's measures, by the client's name. */
export type Measures = ReadonlyMap<string, readonly Measure[]>;

export function median(numbers: readonly number[]): number {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

/** A job's cells, by the column's title. */
export function rowOf(table: Table, job: jobs.Job, measures: Measures): Map<string, string> {
  const medianOf = (client: string, key: keyof Measure) =>
    median((measures.get(client) ?? []).flatMap((measure) => measure[key] ?? []));
  const whole = (figure: number) => figure >= 0 ? Math.round(figure).toLocaleString("en") : "";
  const row = new Map([[table.title, job.title]]);
  for (const client of measures.keys()) row.set(client, whole(medianOf(client, table.figure)));
  if (!table.compares) return row;
  const ratio = medianOf("Node", "ms") / medianOf(job.peer ?? "", "ms");
  const stalls = ["Node", "Deno"].flatMap((client) => medianOf(client, "stallMs") ?? []);
  return row.set("Node's ratio", ratio ? `${ratio.toFixed(2)} × ${job.peer === "p4" ? "p4" : "bare"}` : "")
    .set("Longest stall", whole(Math.max(...stalls)));
}

/** Markdown as `deno fmt` lays it out, without the columns that are empty. */
export function formatTable(rows: readonly Map<string, string>[]): string {
  const columns = [...rows[0].keys()].filter((title) => rows.some((row) => row.get(title))).map((title, at) => {
    const cells = [title, ...rows.map((row) => row.get(title) ?? "")];
    const width = Math.max(...cells.map((cell) => cell.length));
    const padded = cells.map((cell) => at === 0 ? cell.padEnd(width) : cell.padStart(width));
    return padded.toSpliced(1, 0, "-".repeat(width - 1) + (at === 0 ? "-" : ":"));
  });
  return columns[0].map((_, line) => `| ${columns.map((column) => column[line]).join(" | ")} |`).join("\n");
}
