// Makes the release package in npm/ with dnt. Nothing else in the project needs dnt: see build.mjs.
// Usage: deno task build-npm. Then test it: P4WIRE_PACKAGE=npm npm test -- tests/package/package tests/runtimes
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import config from "../deno.json" with { type: "json" };
import manifest from "../package.json" with { type: "json" };
import { finish } from "./build/finish.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const out = "npm";
rmSync(out, { recursive: true, force: true });

// In a variable, so that checking this file does not need JSR.
const DNT = "jsr:@deno/dnt@0.41.1";
const dnt: { build(options: object): Promise<void> } = await import(DNT);
const { name, version, description, license, engines, keywords, dependencies } = manifest;

await dnt.build({
  entryPoints: [
    ...Object.entries(config.exports).map(([name, path]) => ({ name, path })),
    { kind: "bin", name: "p4wire-relay", path: "./relay/cli.ts" },
    { kind: "bin", name: "p4wire-console", path: "./console/cli.ts" },
    // No module imports these, but the builds for browsers and workers need them.
    { name: "./deferred-stores", path: "./src/settings/deferred-stores.ts" },
    { name: "./decoder-tables", path: "./src/text/decoder-tables.ts" },
  ],
  outDir: out,
  package: { name, version, description, license, engines, keywords, type: "module", dependencies },
  shims: {},
  scriptModule: false,
  skipSourceOutput: true,
  test: false,
  // dnt's compiler is older than the language that the source uses. `deno task check` checks the types.
  typeCheck: false,
  compilerOptions: {
    target: "Latest",
    lib: ["ESNext", "DOM", "DOM.Iterable"],
    sourceMap: true,
    inlineSources: true,
    stripInternal: true,
  },
});

for (const file of ["README.md", "LICENSE", "NOTICE"]) copyFileSync(file, join(out, file));
// It would hide the package's `imports` from the modules beside it.
rmSync(join(out, "esm/package.json"));
// dnt puts a proxy in the place of `globalThis`, and workerd refuses calls on a proxy.
writeFileSync(join(out, "esm/_dnt.shims.js"), "export const dntGlobalThis = globalThis;\n");
await finish(resolve(out, "esm"));
// dnt lists every package that the source imports as a dependency, also those that are now inlined.
const { exports, imports, peerDependencies, peerDependenciesMeta } = JSON.parse(
  JSON.stringify(manifest).replaceAll("./dist/", "./esm/"),
);
const built = JSON.parse(readFileSync(join(out, "package.json"), "utf8"));
const released = { ...built, exports, imports, dependencies, peerDependencies, peerDependenciesMeta };
writeFileSync(join(out, "package.json"), `${JSON.stringify(released, null, 2)}\n`);
