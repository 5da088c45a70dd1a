// Builds dist/ with tsc. This is the `prepare` script, so it needs nothing but Node and the development packages.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fail, manifest, modules, needPackages, root } from "./packages.mjs";

const inDist = (path) => path.replace(/^(\.\/)?dist\//, "");
const entries = Object.values(manifest.exports).flatMap((entry) => entry.types ? inDist(entry.default) : []);
const commands = Object.values(manifest.bin).map(inDist);

/** Turns Deno's specifiers into Node's: `npm:name@1/subpath` into `name/subpath`, and `./file.ts` into `./file.js`. */
function forNode(source) {
  return source
    .replace(/((?:from|import)\s*\(?\s*)"npm:(@?[^@"]+)@[^/"]+/g, '$1"$2')
    .replace(/((?:from|import)\s*\(?\s*"\.{1,2}\/[^"]+)\.ts"/g, '$1.js"');
}

function stageSources(stage) {
  const inFolders = ["src", "relay"].flatMap((folder) =>
    fs.readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name))
  );
  for (const path of [...fs.readdirSync(root), ...inFolders].filter((path) => path.endsWith(".ts"))) {
    fs.mkdirSync(dirname(join(stage, path)), { recursive: true });
    fs.writeFileSync(join(stage, path), forNode(fs.readFileSync(join(root, path), "utf8")));
  }
  fs.copyFileSync(join(root, "scripts/tsconfig.build.json"), join(stage, "tsconfig.json"));
  fs.writeFileSync(join(stage, "package.json"), '{ "type": "module" }');
  fs.symlinkSync(modules, join(stage, "node_modules"), "junction");
}

function prepend(path, line) {
  fs.writeFileSync(path, `${line}\n${fs.readFileSync(path, "utf8").replace(/^#!.*\n/, "")}`);
}

needPackages([...Object.keys(manifest.dependencies), "typescript", "@types/node", "@types/ws"]);
const out = join(root, "dist");
fs.rmSync(out, { recursive: true, force: true });
const stage = fs.mkdtempSync(join(tmpdir(), "p4wire-build-"));
let status;
try {
  stageSources(stage);
  const tsc = join(modules, "typescript/bin/tsc");
  // `npm pack` prints the archive's name on standard output, so the compiler's words go to standard error.
  status = spawnSync(process.execPath, [tsc, "--outDir", out], { cwd: stage, stdio: ["ignore", 2, 2] }).status;
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}
if (status !== 0) fail("The compiler failed.");

// The declarations name Symbol.asyncDispose, which a user's own settings may not know.
for (const name of entries) {
  prepend(join(out, name.replace(/js$/, "d.ts")), '/// <reference lib="esnext.disposable" />');
}
for (const name of commands) {
  prepend(join(out, name), "#!/usr/bin/env node");
  fs.chmodSync(join(out, name), 0o755);
}
