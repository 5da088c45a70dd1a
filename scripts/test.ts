// Runs the test files side by side, as test/plan.ts says, and ends with one tally.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { releaseOf } from "../src/testing/p4d.ts";
import { chromiumPath } from "../tests/runtimes/chromium.ts";
import { isInMatrix, type Job, jobsFor } from "./test/plan.ts";
import { makeRunFolders } from "./test/run-folder.ts";

const USAGE = `Usage: npm test [-- FILTER...]
       npm run test:matrix [-- FILTER...]
       deno task record [FILTER...]

A filter is a part of a test file's path, or else a part of a test's name.
--apart gives each file a process of its own, and --times lists how long each process took.`;

const FLAGS = ["--record", "--matrix", "--apart", "--times"];
/** A test waits for its servers about as long as it computes. */
const JOBS_AT_ONCE = Math.min(2 * availableParallelism(), 12);
const TOGETHER = "scripts/test/together.ts";
const JOB_TIMEOUT_MS = 10 * 60_000;
const SUMMARY = /^(?:ok|FAILED) \| (\d+) passed.*? \| (\d+) failed(?:.*? \| (\d+) ignored)?/gm;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function exit(message: string, code: number): never {
  console.log(message);
  process.exit(code);
}

const [recording, matrix, apart, showsTimes] = FLAGS.map((flag) => process.argv.includes(flag));
const filters = process.argv.slice(2).filter((arg) => !FLAGS.includes(arg)).map((arg) => arg.replace(/^\.\//, ""));
if (filters.some((arg) => arg.startsWith("-"))) exit(USAGE, filters.includes("--help") ? 0 : 2);

const release = releaseOf();
if (recording && !release) exit("Recording needs p4d on the PATH, or named by the P4D variable.", 1);
console.log(release ? `Sessions also run live, on p4d ${release}.` : "No p4d on the PATH: sessions are replayed only.");

const allFiles = readdirSync("tests", { recursive: true, encoding: "utf8" })
  .map((name) => join("tests", name).replaceAll("\\", "/"))
  .filter((path) => path.endsWith(".test.ts") && !path.includes("/node_modules/"))
  .filter((path) => !recording || /support\/session/.test(readFileSync(path, "utf8")))
  .sort();
const pathFilters = filters.filter((filter) => allFiles.some((path) => path.includes(filter)));
const nameFilter = filters.filter((filter) => !pathFilters.includes(filter)).join(" ");
const named = allFiles.filter((path) => pathFilters.length === 0 || pathFilters.some((part) => path.includes(part)));
// `npm test` leaves the matrix out, unless a filter names its files.
const files = named.filter((path) => matrix ? isInMatrix(path) : pathFilters.length > 0 || !isInMatrix(path));
const folders = makeRunFolders();

// The developer's own Perforce settings must not reach a test.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^P4(?!D$|WIRE_)/.test(name)));
Object.assign(env, { NO_COLOR: "1", P4WIRE_RUN_FOLDER: folders.onDisk });
if (recording) env.P4WIRE_RECORD = "1";
// Tests give programs an empty home folder, in which Deno would compile everything again.
env.DENO_DIR ??= JSON.parse(spawnSync(Deno.execPath(), ["info", "--json"], { encoding: "utf8" }).stdout).denoDir;

const tally = { passed: 0, failed: 0, skipped: 0 };
const failedJobs: string[] = [];
const times: [job: string, ms: number][] = [];
const running = new Set<ChildProcess>();

for (const signal of process.platform === "win32" ? ["SIGINT"] : ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {
    for (const child of running) child.kill("SIGKILL");
    exit("\nThe tests were stopped.", 130);
  });
}

const shortName = (path: string) => basename(path, ".test.ts");

async function runJob({ paths, needsDisk }: Job): Promise<void> {
  const name = paths.length === 1 ? paths[0] : `${dirname(paths[0])}/{${paths.map(shortName)}}.test.ts`;
  const modules = paths.length === 1 ? paths : [TOGETHER, "--", ...paths];
  const args = ["test", "-A", "--no-check", ...(nameFilter ? ["--filter", nameFilter] : []), ...modules];
  const TMPDIR = needsDisk ? folders.onDisk : folders.fast;
  const child = spawn(Deno.execPath(), args, { env: { ...env, TMPDIR }, stdio: ["ignore", "pipe", "pipe"] });
  const start = performance.now();
  running.add(child);
  let output = "";
  for (const pipe of [child.stdout, child.stderr]) pipe.setEncoding("utf8").on("data", (text) => output += text);
  const timer = setTimeout(() => {
    output += `\n${name} was stopped after ${JOB_TIMEOUT_MS / 1000} seconds.`;
    child.kill("SIGKILL");
    // A program that the test started may still hold the pipes.
    for (const pipe of [child.stdout, child.stderr]) pipe.destroy();
  }, JOB_TIMEOUT_MS);
  const code = await new Promise((resolve) => child.on("close", resolve));
  clearTimeout(timer);
  running.delete(child);
  times.push([name, performance.now() - start]);
  output = output.replace(`./${TOGETHER}`, name);

  const [passed = 0, failed = 0, skipped = 0] = [...output.matchAll(SUMMARY)].at(-1)?.slice(1).map((n) => +(n ?? 0)) ??
    [];
  tally.passed += passed;
  tally.skipped += skipped;
  // A file that crashes or does not load counts as one failure.
  tally.failed += code === 0 ? failed : Math.max(failed, 1);
  if (code !== 0) failedJobs.push(name);
  if (code !== 0 || passed + skipped > 0) console.log(`\n${code === 0 ? output.split(/^ok \|/m)[0].trim() : output}`);
}

const jobs = jobsFor(files, apart), queue = jobs.filter((job) => !job.mostlyWaits);
// The matrix's programs are heavier, and each keeps a core busy.
const lanes = Array.from({ length: matrix ? Math.ceil(JOBS_AT_ONCE / 2) : JOBS_AT_ONCE }, async () => {
  for (let job; (job = queue.shift());) await runJob(job);
});
await Promise.all([...lanes, ...jobs.filter((job) => job.mostlyWaits).map(runJob)]);

if (showsTimes) {
  console.log();
  for (const [job, ms] of times.sort(([, a], [, b]) => a - b)) console.log(`${(ms / 1000).toFixed(1)} s ${job}`);
}

const ranNothing = tally.passed + tally.failed + tally.skipped === 0;
console.log(ranNothing ? `\nNo test matches "${filters.join(" ")}".` : "");
for (const job of failedJobs) console.log(`Failed: ${job}`);
if (tally.skipped > 0) {
  if (!chromiumPath) console.log("No Chromium on the PATH: nothing was tested in a browser.");
  console.log(`${tally.skipped} skipped`);
}
console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 || ranNothing ? 1 : 0;
