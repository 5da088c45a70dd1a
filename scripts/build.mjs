// Builds dist/ with tsc, rolldown and esbuild. This is the `prepare` script, so it needs only Node and the development
// packages. `deno task check` checks the types.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fail, manifest, modules, needPackages, root } from "./packages.mjs";

/** Turns Deno's specifiers into Node's: `npm:name@1/subpath` into `name/subpath`, and `./file.ts` into `./file.js`. */
function forNode(source) {
  return source
    .replace(/((?:from|import)\s*\(?\s*)"npm:(@?[^@"]+)@[^/"]+/g, '$1"$2')
    .replace(/((?:from|import)\s*\(?\s*"\.{1,2}\/[^"]+)\.ts"/g, '$1.js"');
}

function stageSources(stage) {
  const inFolders = ["src", "relay", "console"].flatMap((folder) =>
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

needPackages([
  ...Object.keys(manifest.dependencies),
  "effect",
  "msgpackr",
  "typescript",
  "rolldown",
  "esbuild",
  "diff",
  "@types/node",
  "@types/ws",
]);
// It needs those packages.
const { finish } = await import("./build/finish.mjs");
const out = join(root, "dist");
fs.rmSync(out, { recursive: true, force: true });
const stage = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "p4wire-build-")));
let status;
try {
  stageSources(stage);
  const tsc = join(modules, "typescript/bin/tsc");
  // `npm pack` prints the archive's name on standard output, so the compiler's words go to standard error.
  status = spawnSync(process.execPath, [tsc], { cwd: stage, stdio: ["ignore", 2, 2] }).status;
  if (status === 0) {
    await finish(join(stage, "dist"));
    fs.cpSync(join(stage, "dist"), out, { recursive: true });
  }
} finally {
  fs.rmSync(stage, { recursive: true, force: true });
}
if (status !== 0) fail("The compiler failed.");
