// Seeds a throwaway p4d, measures each client on it in turn, and prints the medians as Markdown tables.
import { mkdirSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { P4 } from "../mod.ts";
import { startP4d } from "../testing.ts";
import { projectRoot } from "../tests/support/bundle.ts";
import { run } from "../tests/support/run.ts";
import { scratch } from "../tests/support/scratch.ts";
import { launch } from "../tests/transport/peers.ts";
import { PAGE_ORIGIN } from "./bench/chromium.ts";
import { type Client, findClients } from "./bench/clients.ts";
import { Depot } from "./bench/depot.ts";
import { ROUND_TRIP_MS, timeAtDistance } from "./bench/distance.ts";
import { type Job, MEMORY_JOBS, SCALE_JOBS, SPEED_JOBS } from "./bench/jobs.ts";
import type { Measure } from "./bench/task.ts";

const SECTIONS = ["speed", "scale", "memory", "distance"];
const USAGE = `Usage: deno task bench [${SECTIONS.join("|")}]... [--runs N] [--job ID]... [--client NAME]...
                       [--profile FOLDER]

Jobs: ${SPEED_JOBS.map((job) => job.id).join(", ")}. Clients are named as in the tables.
With --profile, each measure of p4wire in Node leaves a CPU profile in the folder.
Needs p4d, Node and 8 GB of temporary space. Compares with p4, P4Python, p4api and Chromium where it finds them.`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "3" },
    job: { type: "string", multiple: true },
    client: { type: "string", multiple: true },
    profile: { type: "string" },
    help: { type: "boolean" },
  },
});
const runs = Number(options.runs), sections = positionals.length > 0 ? positionals : SECTIONS;
if (options.help || !(runs >= 1) || !sections.every((section) => SECTIONS.includes(section))) {
  console.log(USAGE);
  process.exit(options.help ? 0 : 2);
}

using folder = scratch();
await using server = await startP4d();
const settings = { port: server.port, user: "bench", client: "bench", cwd: folder.join("workspace") };
mkdirSync(settings.cwd);
await using p4 = await new P4(settings).connect();
await p4.saveClient({ ...await p4.fetchClient(), Root: settings.cwd, Host: "" });
const depot = new Depot(p4);

const built = join(projectRoot, "dist");
await run("node", [join(projectRoot, "scripts/build.mjs")]);
const relayFlags = ["--port", "0", "--target", `main=${server.port}`, "--origin", PAGE_ORIGIN];
await using relay = await launch("node", [join(built, "relay/cli.js"), ...relayFlags]);
const relayUrl = /ws:\S+/.exec(relay.lines[0])![0];
const nodeFlags = options.profile ? ["--cpu-prof", `--cpu-prof-dir=${resolve(options.profile)}`] : [];
const found = await findClients(folder, built, relayUrl, nodeFlags);
const clients = found.filter(({ name }) => options.client?.includes(name) ?? true);
const named = (pattern: RegExp) => clients.filter(({ name }) => pattern.test(name));

const median = (numbers: number[]) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const figure = (numbers: number[]) => numbers.length > 0 ? Math.round(median(numbers)).toLocaleString("en") : "";
const printRow = (...cells: string[]) => console.log(`| ${cells.join(" | ")} |`);

function printHead(title: string, ...columns: string[]): void {
  console.log();
  printRow(title, ...columns);
  printRow("---", ...columns.map(() => "--:"));
}

/** The clients take turns, so that a slow moment of the machine hits them alike. */
async function measureJob(job: Job, among: Client[]): Promise<Measure[][]> {
  const measures = among.map((): Measure[] => []), { times = 1, reading = "all" } = job;
  for (let round = 0; round < runs; round++) {
    for (const [i, client] of among.entries()) {
      if (client.skips?.(job)) continue;
      const words = await job.prepare(depot);
      // What the one before left unwritten must not be written on this one's clock.
      await run("sync", []);
      const measure = await client.measure({ settings, words, times, reading }, job);
      if ((measure.count ?? job.count) < job.count) throw new Error(`${client.name} did only part of ${job.title}.`);
      measures[i].push(measure);
    }
  }
  return measures;
}

async function printTable(title: string, jobs: Job[], among: Client[], key: keyof Measure): Promise<Measure[][]> {
  printHead(title, ...among.map(({ name }) => name));
  let measures: Measure[][] = [];
  for (const job of jobs.filter(({ id }) => options.job?.includes(id) ?? true)) {
    measures = await measureJob(job, among);
    printRow(job.title, ...measures.map((list) => figure(list.map((measure) => measure[key]!))));
  }
  return measures;
}

const nodeVersion = (await run("node", ["--version"])).stdout.trim();
console.log(`p4d ${server.release}, Node ${nodeVersion}, Deno ${Deno.version.deno}, medians of ${runs}`);
console.log(`${cpus().length} × ${cpus()[0].model}`);
if (sections.includes("speed")) {
  const last = await printTable("Milliseconds", SPEED_JOBS, clients, "ms");
  printRow("Import", ...last.map((list) => figure(list.flatMap(({ importMs }) => importMs ?? []))));
}
if (sections.includes("scale")) await printTable("Milliseconds", SCALE_JOBS, named(/^(Node|Deno|Bare socket)$/), "ms");
if (sections.includes("memory")) await printTable("Added MB", MEMORY_JOBS, named(/^(Node|Deno)(, relay)?$/), "addedMb");
if (sections.includes("distance")) {
  const rounds: Record<string, number>[] = [];
  while (rounds.length < runs) rounds.push(await timeAtDistance(depot, relayUrl));
  printHead(`With ${ROUND_TRIP_MS} ms a round trip`, "Milliseconds");
  for (const step of Object.keys(rounds[0])) printRow(step, figure(rounds.map((round) => round[step])));
}
