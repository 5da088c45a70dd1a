// Runs a project's script in real workerd.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import workerd from "npm:workerd@1";
import type { Project } from "../package/project.ts";

/** Newer workers imitate Node's modules, and pass promises between requests in another way. */
export const DATES: readonly string[] = ["2024-01-01", workerd.compatibilityDate];

/** Bundles a script into one file, with Wrangler's conditions but with no module left out. */
export async function bundleWorker(project: Project, script: string): Promise<string> {
  const out = script.replace(/js$/, "bundle.js");
  await project.esbuild(script, "--minify", "--conditions=workerd,worker", `--outfile=${out}`);
  return out;
}

/** Serves a bundle on the loopback address, which is also all that it can reach. */
export async function serveWorker(project: Project, bundle: string, date: string, program: string = workerd.default) {
  const config = project.write(
    "worker.capnp",
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
      services = [
        (name = "internet", network = (allow = ["127.0.0.1/32"])),
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "${bundle}")],
          compatibilityDate = "${date}",
        )),
      ],
    );`,
  );
  const child = spawn(program, ["serve", config, "--control-fd=1"], { stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  child.stderr.on("data", (text) => log += text);
  const exited = once(child, "close");
  const [event] = await Promise.race([
    once(createInterface(child.stdout as Readable), "line"),
    exited.then(() => Promise.reject(new Error(`workerd did not start:\n${log}`))),
  ]);
  return {
    /** Makes one request, which calls the function of that name in the worker's `actions`. */
    async call(action: string, argument?: unknown) {
      const url = `http://127.0.0.1:${JSON.parse(event).port}/${action}`;
      const signal = AbortSignal.timeout(120_000);
      const response = await fetch(url, { method: "POST", body: JSON.stringify(argument ?? null), signal });
      const text = await response.text();
      if (!response.ok) throw new Error(`${action}: ${text}\n${log}`);
      return JSON.parse(text);
    },
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}
