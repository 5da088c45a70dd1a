// Runs Deno with the given arguments on a machine that has only Node. Installs the project's packages if any is missing.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const modules = join(root, "node_modules");
const isWindows = process.platform === "win32";
// The program is taken from its platform's package, which needs no install script.
const platform = `${process.platform}-${process.arch}${process.platform === "linux" ? "-glibc" : ""}`;
const deno = join(modules, "@deno", platform, isWindows ? "deno.exe" : "deno");

function fail(message) {
  console.error(message);
  process.exit(1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const packages = Object.keys({ ...dependencies, ...devDependencies });
if (!existsSync(deno) || packages.some((name) => !existsSync(join(modules, name, "package.json")))) {
  console.error("Installing this project's packages, Deno among them, from npm.");
  const args = ["ci", "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"];
  const { status } = spawnSync("npm", args, { cwd: root, stdio: ["ignore", 2, 2], shell: isWindows });
  if (status !== 0) fail("npm ci failed. Check that the npm registry can be reached.");
  if (!existsSync(deno)) fail(`npm has no Deno for ${platform}. Install Deno, and use "deno task" instead.`);
}

process.env.PATH = [dirname(deno), join(modules, ".bin"), process.env.PATH].join(delimiter);
process.env.DENO_NO_UPDATE_CHECK = "1";
const child = spawn(deno, process.argv.slice(2), { stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
child.on("error", (error) => fail(`Cannot run ${deno}: ${error.message}`));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
