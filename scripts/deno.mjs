// Runs Deno with the given arguments, on a machine that has only Node or only Deno. The tasks in deno.json go through
// it too: `deno task` would take a plain `deno` to mean node_modules/.bin/deno, and try to read that as JavaScript.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { fail, manifest, modules, needPackages } from "./packages.mjs";

function denoFromNpm() {
  const platform = `${process.platform}-${process.arch}${process.platform === "linux" ? "-glibc" : ""}`;
  const path = join(modules, "@deno", platform, process.platform === "win32" ? "deno.exe" : "deno");
  if (!existsSync(path)) needPackages([`@deno/${platform}`]);
  return existsSync(path)
    ? path
    : fail(`npm has no Deno for ${platform}. Run this with Deno: deno -A ${process.argv[1]}`);
}

needPackages(Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }));
const deno = globalThis.Deno ? process.execPath : denoFromNpm();

process.env.PATH = [dirname(deno), join(modules, ".bin"), process.env.PATH].join(delimiter);
process.env.DENO_NO_UPDATE_CHECK = "1";
const child = spawn(deno, process.argv.slice(2), { stdio: "inherit" });
// On Windows, Deno cannot listen for the other signals.
const signals = process.platform === "win32" ? ["SIGINT"] : ["SIGINT", "SIGTERM", "SIGHUP"];
for (const signal of signals) process.on(signal, () => child.kill(signal));
child.on("error", (error) => fail(`Cannot run ${deno}: ${error.message}`));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
