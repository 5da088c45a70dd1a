// Lets `npm start`, `npm test` and `npm pack` work in a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const modules = join(root, "node_modules");
export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

export function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Installs the project's packages if any of these is missing. No package's install script is needed. */
export function needPackages(names) {
  if (names.every((name) => existsSync(join(modules, name, "package.json")))) return;
  console.error("Installing this project's packages from npm.");
  const flags = ["--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund", "--no-dry-run"];
  const options = { cwd: root, stdio: ["ignore", 2, 2] };
  const { status } = globalThis.Deno
    ? spawnSync(process.execPath, ["install"], options)
    : spawnSync("npm", ["ci", ...flags], { ...options, shell: process.platform === "win32" });
  if (status !== 0) fail("The packages could not be installed. Check that the npm registry can be reached.");
}
