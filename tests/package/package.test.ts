import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { copySources, emptyProject, inModules, type Project, projectWithPackage } from "./project.ts";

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

const RELAY_IN_DENO = ["run", "--allow-net=127.0.0.1", "--allow-env"];

async function checkPackage(t: Deno.TestContext, project: Project) {
  for (const file of ["main.js", "main.ts"]) project.write(file, PROGRAM);
  project.write("misuse.ts", MISUSE);

  await t.step("runs in Node", async () => assert.match((await project.run("node", ["main.js"])).stdout, OUTPUT));

  await t.step("loads with require", async () => {
    assert.equal((await project.run("node", ["-p", 'require("p4wire").P4.name'])).stdout, "P4\n");
  });

  await t.step("type-checks and runs in Deno", async () => {
    await project.run(Deno.execPath(), ["check", "main.ts", "misuse.ts"]);
    assert.match((await project.run(Deno.execPath(), [...RELAY_IN_DENO, "main.ts"])).stdout, OUTPUT);
  });

  await t.step("has the relay's command", async () => {
    const { bin } = JSON.parse(readFileSync(project.join("node_modules/p4wire/package.json"), "utf8"));
    const command = project.join("node_modules/p4wire", bin["p4wire-relay"]);
    assert.match(readFileSync(command, "utf8"), /^#!\/usr\/bin\/env node\n/);
    assert.match((await project.run("node", [command, "--help"])).stdout, /p4wire-relay/);
  });

  async function typeErrors(compilerOptions) {
    const common = { strict: true, noEmit: true, target: "es2022" };
    const files = ["main.ts", "misuse.ts"];
    project.write("tsconfig.json", JSON.stringify({ compilerOptions: { ...common, ...compilerOptions }, files }));
    const { stdout, stderr } = await project.run("node", [inModules("typescript/bin/tsc")], { check: false });
    // The declarations of the dependencies are their authors' concern.
    return (stdout + stderr).split("\n").filter((line) => /^(?!\S*node_modules\/(?!p4wire))\S/.test(line));
  }

  await t.step("type-checks without Node's types", async () => {
    assert.deepEqual(await typeErrors({ module: "preserve", lib: ["es2022", "dom"], types: [] }), []);
  });

  await t.step("type-checks with Node's types and without the DOM's", async () => {
    project.link("@types/node");
    assert.deepEqual(await typeErrors({ module: "nodenext", lib: ["es2022"], types: ["node"] }), []);
  });
}

liveTest("the package from npm pack", ["node", "npm", "tar"], async (t) => {
  using project = await projectWithPackage();
  await checkPackage(t, project);
});

const installs = Boolean(process.env.P4WIRE_INSTALL);
const unless = installs ? "" : " (skipped: it uses the npm registry; set P4WIRE_INSTALL=1)";

Deno.test(`the package from npm install git+file, at the last commit${unless}`, { ignore: !installs }, async (t) => {
  using project = emptyProject();
  project.write("package.json", '{ "type": "module" }');
  const options = { cwd: project.path };
  await run("npm", ["install", "--no-audit", "--no-fund", `git+${pathToFileURL(projectRoot)}`], options);
  assert.match((await run("npm", ["exec", "--no", "--", "p4wire-relay", "--help"], options)).stdout, /p4wire-relay/);
  await checkPackage(t, project);
});

Deno.test(`a Deno project imports a checkout that has no node_modules${unless}`, { ignore: !installs }, async () => {
  using folder = scratch();
  copySources(folder.join("checkout"));
  const inCheckout = (_: string, entry = "") => `"../checkout/${config.exports[`.${entry}`].slice(2)}"`;
  folder.write("project/deno.json", "{}");
  folder.write("project/main.ts", PROGRAM.replace(/"p4wire(\/\w+)?"/g, inCheckout));
  const deno = (...args: string[]) => run(Deno.execPath(), [...args, "main.ts"], { cwd: folder.join("project") });
  await deno("check");
  assert.match((await deno(...RELAY_IN_DENO)).stdout, OUTPUT);
});

Deno.test("deno publish finds no slow types", async () => {
  const { stderr } = await run(Deno.execPath(), ["publish", "--dry-run", "--allow-dirty"], { cwd: projectRoot });
  assert.match(stderr, /Checking for slow types[^]*Dry run complete/);
});
