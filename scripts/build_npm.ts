// Makes the release package in npm/ with dnt. Nothing else in the project needs dnt: see build.mjs.
// Usage: deno task build-npm [--out FOLDER] [--dnt MODULE]
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import config from "../deno.json" with { type: "json" };
import manifest from "../package.json" with { type: "json" };

const { values: options } = parseArgs({
  options: { out: { type: "string" }, dnt: { type: "string", default: "jsr:@deno/dnt@0.41" } },
});
const root = fileURLToPath(new URL("..", import.meta.url));
const out = resolve(options.out ?? join(root, "npm"));
if (options.out === undefined) rmSync(out, { recursive: true, force: true });
process.chdir(root);

const dnt: { build(options: object): Promise<void> } = await import(options.dnt);
const { name, version, description, license, engines, keywords, dependencies } = manifest;

await dnt.build({
  entryPoints: [
    ...Object.entries(config.exports).map(([name, path]) => ({ name, path })),
    { kind: "bin", name: "p4wire-relay", path: "./relay/cli.ts" },
  ],
  outDir: out,
  package: { name, version, description, license, engines, keywords, type: "module", dependencies },
  shims: {},
  scriptModule: false,
  skipSourceOutput: true,
  test: false,
  // dnt's compiler is older than the language that the source uses. `deno task check` checks the types.
  typeCheck: false,
  compilerOptions: { target: "ES2022", lib: ["ESNext", "DOM", "DOM.Iterable"] },
});

for (const file of ["README.md", "LICENSE"]) copyFileSync(file, join(out, file));
// The declarations name Symbol.asyncDispose, which a user's own settings may not know.
for (const entry of Object.values(config.exports)) {
  const path = join(out, "esm", entry.replace(/ts$/, "d.ts"));
  writeFileSync(path, `/// <reference lib="esnext.disposable" />\n${readFileSync(path, "utf8")}`);
}
