// Packs the package and uses it from a project outside the checkout. P4WIRE_PACKAGE names a folder to pack instead,
// such as dnt's output. The dependencies are linked from the checkout, so that no registry is needed.
import assert from "node:assert/strict";
import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

const PROGRAM = `
import { P4, P4Error, P4Map } from "p4wire";
import * as effect from "p4wire/effect";
import { startRelay } from "p4wire/relay";
import { record, replay, serveReplay } from "p4wire/testing";

const empty = record("127.0.0.1:1").save();
replay(empty).assertDone();
const server = await serveReplay(empty, { order: "any" });
const relay = await startRelay({ port: 0, targets: { main: server.port } });
for (const port of [server.port, relay.url + "/main"]) {
  const p4 = await new P4({ port, user: "dev", client: "ws" }).connect();
  const failure = await p4.runChanges("-m", 1).catch((error) => error);
  console.log(failure instanceof P4Error && failure.errors[0]);
  await p4.disconnect();
}
await relay.close();
await server.close();
console.log(typeof P4Map, Object.keys(effect).length > 0);
`;
const OUTPUT = /^("p4 changes -m 1" needs a real server.*\n){2}function true\n$/;

const MISUSE = `
import { P4 } from "p4wire";
// @ts-expect-error: the declarations are real ones, and not "any".
new P4({ user: 1 });
`;

async function buildInto(folder) {
  await run("node", [join(projectRoot, "scripts/build.mjs"), "--strict", "--out", join(folder, "dist")]);
  for (const file of ["README.md", "LICENSE"].filter((name) => existsSync(join(projectRoot, name)))) {
    copyFileSync(join(projectRoot, file), join(folder, file));
  }
  const manifest = JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8"));
  Deno.writeTextFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  return folder;
}

liveTest("the packed package", ["node", "npm", "tar"], async (t) => {
  using staging = scratch();
  using project = scratch();
  const source = process.env.P4WIRE_PACKAGE ? resolve(process.env.P4WIRE_PACKAGE) : await buildInto(staging.path);
  const packed = await run("npm", ["pack", "--silent", "--pack-destination", project.path], { cwd: source });
  const installed = project.join("node_modules/p4wire");
  mkdirSync(installed, { recursive: true });
  await run("tar", ["-xzf", project.join(packed.stdout.trim()), "-C", installed, "--strip-components=1"]);
  const manifest = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  const link = (name) => {
    mkdirSync(dirname(project.join("node_modules", name)), { recursive: true });
    symlinkSync(join(projectRoot, "node_modules", name), project.join("node_modules", name), "junction");
  };
  Object.keys(manifest.dependencies).forEach(link);
  project.write("package.json", JSON.stringify({ type: "module", dependencies: { p4wire: manifest.version } }));
  for (const file of ["main.js", "main.ts"]) project.write(file, PROGRAM);
  project.write("misuse.ts", MISUSE);
  const inProject = (program, ...args) => run(program, args, { cwd: project.path, env: { HOME: project.path } });

  await t.step("runs in Node", async () => assert.match((await inProject("node", "main.js")).stdout, OUTPUT));

  await t.step("type-checks and runs in Deno", async () => {
    await inProject(Deno.execPath(), "check", "main.ts", "misuse.ts");
    assert.match((await inProject(Deno.execPath(), "run", "--allow-net=127.0.0.1", "main.ts")).stdout, OUTPUT);
  });

  await t.step("has the relay's command", async () => {
    const command = join(installed, manifest.bin["p4wire-relay"]);
    assert.match(readFileSync(command, "utf8"), /^#!\/usr\/bin\/env node\n/);
    assert.match((await inProject("node", command, "--help")).stdout, /p4wire-relay/);
  });

  async function typeErrors(compilerOptions) {
    const common = { strict: true, noEmit: true, target: "es2022" };
    const files = ["main.ts", "misuse.ts"];
    project.write("tsconfig.json", JSON.stringify({ compilerOptions: { ...common, ...compilerOptions }, files }));
    const tsc = join(projectRoot, "node_modules/typescript/bin/tsc");
    const { stdout, stderr } = await run("node", [tsc], { cwd: project.path, check: false });
    // The declarations of the dependencies are their authors' concern.
    return (stdout + stderr).split("\n").filter((line) => /^\S/.test(line) && !/^\S*node_modules\/(?!p4wire)/.test(line));
  }

  await t.step("type-checks without Node's types", async () => {
    assert.deepEqual(await typeErrors({ module: "preserve", lib: ["es2022", "dom"], types: [] }), []);
  });

  await t.step("type-checks with Node's types and without the DOM's", async () => {
    link("@types/node");
    assert.deepEqual(await typeErrors({ module: "nodenext", lib: ["es2022"], types: ["node"] }), []);
  });
});
