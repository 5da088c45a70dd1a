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
import { median } from "./tables.ts";
import type { Measure, Task } from "./task.ts";

export interface Client {
  readonly name: string;
  measure(task: Task): Promise<Measure>;
  skips?(job: Job): boolean;
}

/** A process starts so quickly that one measure is the median of several. */
const STARTS = 7;

const inBench = (name: string) => join(projectRoot, "scripts/bench", name);

async function timeProcess([program, ...args]: string[], { settings: { cwd } }: Task): Promise<number> {
  // With it, every Node spends longer on reading certificates than on starting.
  const { NODE_EXTRA_CA_CERTS: _, ...env } = Deno.env.toObject();
  const start = performance.now();
  const options = { args, cwd, env, clearEnv: true, stdin: "null", stdout: "null", stderr: "inherit" } as const;
  if (!(await new Deno.Command(program, options).output()).success) throw new Error(`${program} failed.`);
  return performance.now() - start;
}

/** Runs `worker`, which reports on itself, or for a start times the whole of `script`. */
function inProcess(worker: string[], script: string[]): Client["measure"] {
  return async (task) => {
    if (task.calling !== "start") {
      const { stdout } = await run(worker[0], [...worker.slice(1), JSON.stringify(task)], { cwd: task.settings.cwd });
      return JSON.parse(stdout);
    }
    const times: number[] = [];
    while (times.length < STARTS) times.push(await timeProcess([...script, JSON.stringify(task.settings)], task));
    return { ms: median(times) };
  };
}

async function timeP4(task: Task): Promise<Measure> {
  const { port, user, client, cwd } = task.settings;
  return { ms: await timeProcess(["p4", "-G", "-p", port, "-u", user, "-c", client, "-d", cwd, ...task.words], task) };
}

/** The clients that this machine has. Node and Deno both run the built package in `packageFolder`. */
export async function findClients(
  folder: Scratch,
  packageFolder: string,
  relayUrl: string,
  nodeFlags: string[],
): Promise<Client[]> {
  const worker = await bundleForNode(inBench("worker.ts"), folder.join("worker.mjs"));
  const built = pathToFileURL(join(packageFolder, "mod.js")).href;
  const script = folder.write(
    "start.mjs",
    `import { P4 } from "${built}";
    const p4 = await new P4(JSON.parse(process.argv[2])).connect();
    await p4.runInfo();
    await p4.disconnect();`,
  );
  const p4wireIn = (...runtime: string[]) => inProcess([...runtime, worker, "p4wire", built], [...runtime, script]);
  const node = p4wireIn("node", ...nodeFlags);
  const deno = p4wireIn(Deno.execPath(), "run", "-A", "--config", join(projectRoot, "deno.json"));
  const throughRelay = (name: string, measure: Client["measure"]): Client => ({
    name,
    measure: (task) => measure({ ...task, settings: { ...task.settings, port: relayUrl } }),
    skips: (job) => job.route !== undefined || (name === "Chromium" && job.workspace !== undefined),
  });

  const clients: (Client | false)[] = [
    { name: "Node", measure: node },
    {
      name: "Node, warm",
      measure: (task) => node({ ...task, warmUps: 2 }),
      skips: (job) => job.workspace === "writes" || job.calling === "start",
    },
    { name: "Deno", measure: deno },
    throughRelay("Node, relay", node),
    throughRelay("Deno, relay", deno),
    {
      name: "Bare Node",
      measure: inProcess(["node", worker, "socket", ""], ["node", folder.write("empty.mjs", "")]),
      skips: (job) => job.workspace !== undefined || job.route !== undefined,
    },
    hasProgram("chromium") && throughRelay("Chromium", (task) => timeInChromium(folder, task)),
    hasProgram("p4") && { name: "p4", measure: timeP4, skips: (job) => job.peer !== "p4" },
    spawnSync("python3", ["-c", "import P4"]).status === 0 && {
      name: "P4Python",
      measure: inProcess(["python3", inBench("p4python.py")], []),
      skips: (job) => job.route === "tls" || !["run", "iterate"].includes(job.calling ?? "run"),
    },
  ];
  return clients.filter((client) => client !== false);
}
