// Seeds a throwaway p4d, measures each client on it in turn, and prints the figures of docs/performance.md.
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
import { p4dCredentials, startTlsFront } from "../tests/transport/tls-front.ts";
import { PAGE_ORIGIN } from "./bench/chromium.ts";
import { type Client, findClients } from "./bench/clients.ts";
import { Depot } from "./bench/depot.ts";
import { startFarProxy } from "./bench/far-proxy.ts";
import type { Job } from "./bench/jobs.ts";
import { formatTable, type Measures, rowOf, type Table, TABLES } from "./bench/tables.ts";
import type { Measure } from "./bench/task.ts";

const jobsOf = (table: Table) => [...table.quick, ...table.others];

const USAGE = `Usage: deno task bench [TABLE|JOB]... [--quick] [--runs N] [--client NAME]... [--profile FOLDER]
                       [--package FOLDER]

${TABLES.map((table) => `  ${table.name}: ${jobsOf(table).map((job) => job.id).join(" ")}`).join("\n")}

Without names, it prints every table but scale. A job named alone comes from the first table that has it.
  --quick    leaves out the large jobs, and measures each of the others once
  --runs     the measures that a median is taken of (3)
  --client   one of the tables' columns, or "Node, warm" for a process that has done the job twice before
  --profile  where each measure of p4wire in Node leaves a CPU profile
  --package  a built dist/ to measure, instead of building this checkout

Needs p4d, Node and 8 GB of temporary space. Compares with p4, P4Python and Chromium where it finds them.`;

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: "boolean" },
    runs: { type: "string" },
    client: { type: "string", multiple: true },
    profile: { type: "string" },
    package: { type: "string" },
    help: { type: "boolean" },
  },
});
const runs = Number(options.runs ?? (options.quick ? 1 : 3));
const homeOf = (name: string) =>
  TABLES.find((table) => table.name === name || jobsOf(table).some((job) => job.id === name));
if (options.help || !(runs >= 1) || !names.every(homeOf)) {
  console.log(USAGE);
  process.exit(options.help ? 0 : 2);
}

function chosenJobs(table: Table): readonly Job[] {
  const isWhole = names.length === 0 ? table.name !== "scale" : names.includes(table.name);
  if (isWhole) return options.quick ? table.quick : jobsOf(table);
  return jobsOf(table).filter((job) => names.includes(job.id) && homeOf(job.id) === table);
}

using folder = scratch();
// An interrupted run must not leave its gigabytes behind. The server has a watchdog of its own.
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => (folder.remove(), process.exit(1)));
await using server = await startP4d();
const settings = { port: server.port, user: "bench", client: "bench", cwd: folder.join("workspace") };
mkdirSync(settings.cwd);
await using p4 = await new P4(settings).connect();
await p4.saveClient({ ...await p4.fetchClient(), Root: settings.cwd, Host: "" });
const depot = new Depot(p4);

const built = resolve(options.package ?? join(projectRoot, "dist"));
if (!options.package) await run("node", [join(projectRoot, "scripts/build.mjs")]);
// A build that does not load would fail every job.
await run("node", [join(built, "mod.js")]);
const relayFlags = ["--port", "0", "--target", `main=${server.port}`, "--origin", PAGE_ORIGIN];
await using relay = await launch("node", [join(built, "relay/cli.js"), ...relayFlags]);
const credentials = await p4dCredentials();
await using tlsFront = await startTlsFront(credentials, server.port);
await using farProxy = await startFarProxy(server.port);
const routes = { tls: { port: tlsFront.port, fingerprint: credentials.fingerprint }, far: { port: farProxy.port } };

const nodeFlags = options.profile ? ["--cpu-prof", `--cpu-prof-dir=${resolve(options.profile)}`] : [];
const clients = await findClients(folder, built, /ws:\S+/.exec(relay.lines[0])![0], nodeFlags);
const absent = options.client?.find((name) => !clients.some((client) => client.name === name));
if (absent) throw new Error(`No client "${absent}" here. There are: ${clients.map(({ name }) => name).join("; ")}.`);

async function measure(job: Job, client: Client): Promise<Measure> {
  const { times = 1, calling = "run", route } = job, words = await job.prepare(depot);
  // What the one before left unwritten must not be written on this one's clock.
  await run("sync", []);
  const result = await client.measure({ settings: { ...settings, ...route && routes[route] }, words, times, calling });
  if ((result.count ?? job.count) < job.count) throw new Error("It did only part of the job.");
  return result;
}

/** The clients take turns, so that a slow moment of the machine hits them alike. One that fails leaves a gap. */
async function measureAll(job: Job, among: Client[]): Promise<Measures> {
  const measures = new Map(among.map(({ name }) => [name, [] as Measure[]]));
  for (let round = 0; round < runs; round++) {
    for (const client of among.filter((client) => !client.skips?.(job))) {
      await measure(job, client).then((result) => measures.get(client.name)!.push(result), (error) => {
        console.error(`${client.name} failed at ${job.id}: ${error.message}`);
        process.exitCode = 1;
      });
    }
  }
  return measures;
}

const node = (await run("node", ["-p", "process.versions.node"])).stdout.trim();
console.log(
  `${runs === 1 ? "Single measures" : `Medians of ${runs}`} on ${cpus().length} × ${cpus()[0].model.trim()},`,
);
console.log(`with p4d ${server.release}, Node ${node} and Deno ${Deno.version.deno}.`);
for (const table of TABLES) {
  const among = clients.filter(({ name }) => (options.client ?? table.clients).includes(name)), rows = [];
  for (const job of chosenJobs(table)) {
    if (process.stderr.isTTY) console.error(`(${table.name}: ${job.id})`);
    rows.push(rowOf(table, job, await measureAll(job, among)));
  }
  if (rows.length > 0) console.log(`\n${formatTable(rows)}`);
}
