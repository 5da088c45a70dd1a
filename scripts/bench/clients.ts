// The clients that are compared. Each measure starts a new process.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { bundleForNode, projectRoot } from "../../tests/support/bundle.ts";
import { hasProgram } from "../../tests/support/live.ts";
import { run } from "../../tests/support/run.ts";
import type { Scratch } from "../../tests/support/scratch.ts";
import { timeInChromium } from "./chromium.ts";
import type { Job } from "./jobs.ts";
import type { Measure, Task } from "./task.ts";

export interface Client {
  readonly name: string;
  measure(task: Task, job: Job): Promise<Measure>;
  skips?(job: Job): boolean;
}

const inBench = (name: string) => join(projectRoot, "scripts/bench", name);

async function measureIn(program: string, args: string[], task: Task): Promise<Measure> {
  return JSON.parse((await run(program, [...args, JSON.stringify(task)], { cwd: task.settings.cwd })).stdout);
}

function timeP4({ settings: { port, user, client, cwd }, words, times }: Task): Promise<Measure> {
  const start = performance.now();
  for (let i = 0; i < times; i++) {
    const args = ["-G", "-p", port, "-u", user, "-c", client, "-d", cwd, ...words];
    if (spawnSync("p4", args, { stdio: "ignore" }).status !== 0) throw new Error(`p4 ${words.join(" ")} failed.`);
  }
  return Promise.resolve({ ms: performance.now() - start });
}

/** `packageFolder` holds the built package, which is what Node runs. */
export async function findClients(
  folder: Scratch,
  packageFolder: string,
  relayUrl: string,
  nodeFlags: string[],
): Promise<Client[]> {
  const worker = await bundleForNode(inBench("worker.ts"), folder.join("worker.mjs"));
  const built = pathToFileURL(join(packageFolder, "mod.js")).href;
  const source = pathToFileURL(join(projectRoot, "mod.ts")).href;
  const node = (task: Task) => measureIn("node", [...nodeFlags, worker, "p4wire", built], task);
  const denoArgs = ["run", "-A", "--config", join(projectRoot, "deno.json"), inBench("worker.ts"), "p4wire", source];
  const deno = (task: Task) => measureIn(Deno.execPath(), denoArgs, task);
  const relayed = (task: Task) => ({ ...task, settings: { ...task.settings, port: relayUrl } });

  const clients: Client[] = [
    { name: "Node", measure: node },
    { name: "Node, warm", measure: (task) => node({ ...task, warmUps: 2 }), skips: (job) => job.id === "submit" },
    { name: "Deno", measure: deno },
    { name: "Node, relay", measure: (task) => node(relayed(task)) },
    { name: "Deno, relay", measure: (task) => deno(relayed(task)) },
    { name: "Bare socket", measure: (task) => measureIn("node", [worker, "socket", ""], task), skips: movesFiles },
    {
      name: "Memory alone",
      measure: (task, job) => measureIn("node", [worker, "memory", String(job.count)], task),
      skips: (job) => job.id !== "print",
    },
  ];
  const add = (found: boolean, client: Client) =>
    found ? clients.push(client) : console.error(`No ${client.name} here.`);
  add(hasProgram("chromium"), {
    name: "Chromium",
    measure: (task) => timeInChromium(folder, relayed(task)),
    skips: movesFiles,
  });
  add(hasProgram("p4"), { name: "p4 -G", measure: timeP4 });
  add(spawnSync("python3", ["-c", "import P4"]).status === 0, {
    name: "P4Python",
    measure: (task) => measureIn("python3", [inBench("p4python.py")], task),
  });
  const install = ["install", "--prefix", folder.join("rivals"), "--ignore-scripts", "p4api@3.4.0"];
  const p4api = pathToFileURL(folder.write("rivals/p4api.cjs", 'module.exports = require("p4api");')).href;
  add(hasProgram("p4") && spawnSync("npm", install).status === 0, {
    name: "p4api",
    measure: (task) => measureIn("node", [worker, "p4api", p4api], task),
    // It had not finished the print after five minutes.
    skips: (job) => job.id === "print",
  });
  return clients;
}

function movesFiles(job: Job): boolean {
  return job.movesFiles === true;
}
