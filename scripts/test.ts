// Runs every test file in a process of its own, since some change the environment, and ends with one tally.
import { spawn } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { releaseOf } from "../src/testing/p4d.ts";
import { chromiumPath } from "../tests/runtimes/chromium.ts";

const USAGE = `Usage: npm test [-- FILTER...]
       deno task record [FILTER...]

A filter is a part of a test file's path, or else a part of a test's name.`;

const FILE_TIMEOUT_MS = 10 * 60_000;
const SUMMARY = /^(?:ok|FAILED) \| (\d+) passed.*? \| (\d+) failed(?:.*? \| (\d+) ignored)?/gm;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function exit(message: string, code: number): never {
  console.log(message);
  process.exit(code);
}

const recording = process.argv.includes("--record");
const filters = process.argv.slice(2).filter((arg) => arg !== "--record").map((arg) => arg.replace(/^\.\//, ""));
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
const queue = allFiles.filter((path) => pathFilters.length === 0 || pathFilters.some((part) => path.includes(part)));

// The developer's own Perforce settings must not reach a test.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^P4(?!D$|WIRE_)/.test(name)));
Object.assign(env, { NO_COLOR: "1" }, recording && { P4WIRE_RECORD: "1" });

const tally = { passed: 0, failed: 0, skipped: 0 };
const failedFiles: string[] = [];

async function runFile(path: string): Promise<void> {
  const args = ["test", "-A", "--no-check", ...(nameFilter ? ["--filter", nameFilter] : []), path];
  const child = spawn(Deno.execPath(), args, { env, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const pipe of [child.stdout, child.stderr]) pipe.setEncoding("utf8").on("data", (text) => output += text);
  const timer = setTimeout(() => {
    output += `\n${path} was stopped after ${FILE_TIMEOUT_MS / 1000} seconds.`;
    child.kill("SIGKILL");
    // A program that the test started may still hold the pipes.
    for (const pipe of [child.stdout, child.stderr]) pipe.destroy();
  }, FILE_TIMEOUT_MS);
  const code = await new Promise((resolve) => child.on("close", resolve));
  clearTimeout(timer);

  const [passed = 0, failed = 0, skipped = 0] = [...output.matchAll(SUMMARY)].at(-1)?.slice(1).map((n) => +(n ?? 0)) ??
    [];
  tally.passed += passed;
  tally.skipped += skipped;
  // A file that crashes or does not load counts as one failure.
  tally.failed += code === 0 ? failed : Math.max(failed, 1);
  if (code !== 0) failedFiles.push(path);
  if (code !== 0 || passed + skipped > 0) console.log(`\n${code === 0 ? output.split(/^ok \|/m)[0].trim() : output}`);
}

await Promise.all(Array.from({ length: Math.min(availableParallelism(), 8) }, async () => {
  for (let path; (path = queue.shift());) await runFile(path);
}));

const ranNothing = tally.passed + tally.failed + tally.skipped === 0;
console.log(ranNothing ? `\nNo test matches "${nameFilter}".` : "");
for (const path of failedFiles) console.log(`Failed: ${path}`);
if (tally.skipped > 0) {
  if (!chromiumPath) console.log("No Chromium on the PATH: nothing was tested in a browser.");
  console.log(`${tally.skipped} skipped`);
}
console.log(`${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed > 0 || ranNothing ? 1 : 0;
