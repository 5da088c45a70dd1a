import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { launch } from "../console/support/launch.ts";
import { projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { copySources, emptyProject, inModules, type Project, projectWithPackage } from "./project.ts";

const PROGRAM = `
import { P4, P4Error, P4Map } from "p4wire";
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
console.log(typeof P4Map);
`;
const OUTPUT = /^("p4 changes -m 1" needs a real server.*\n){2}function\n$/;

const WITH_EFFECT = `import "p4wire/effect";${PROGRAM}`;

const HOOKS = `
import { writeSync } from "node:fs";
export const load = (url, context, next) => (writeSync(1, "loaded " + url + "\\n"), next(url, context));
`;

const START = `
import { register } from "node:module";
import { createServer } from "node:net";
register("./hooks.js", import.meta.url);
const { P4 } = await import("p4wire");
const server = createServer((socket) => socket.resume().end()).listen(0, "127.0.0.1");
await new Promise((resolve) => server.on("listening", resolve));
const p4 = new P4({ port: "127.0.0.1:" + server.address().port });
await p4.connect().then(() => p4.runInfo()).catch(() => server.close());
try {
  await new P4({ port: "no port" }).connect();
} catch (error) {
  console.log(error.stack);
}
`;

// A service that another copy of Effect made would have other prototypes.
const BOTH = `
import * as Layer from "effect/Layer";
import * as main from "p4wire";
import * as service from "p4wire/effect";
import { startRelay } from "p4wire/relay";
import { replay } from "p4wire/testing";
const refuses = async (call) => (await Promise.resolve().then(call).catch((error) => error)) instanceof main.P4Error;
console.log(
  main.P4Error === service.P4Error && main.P4Map === service.P4Map,
  await refuses(() => startRelay({ targets: {} })),
  await refuses(() => replay(new Uint8Array(1))),
  Object.getPrototypeOf(service.layer({ port: "127.0.0.1:1" })) === Object.getPrototypeOf(Layer.empty),
);
`;

const ELECTRON = `
import { diskFileSystem, P4 } from "p4wire";
const p4 = new P4({ ticketFile: "tickets" }), path = p4.cwd + "/made/a.txt";
await p4.fileSystem.writeFile(path, "kept");
await p4.ticketStore.set({ Host: "a:1", User: "ada", Ticket: "AB" });
console.log(p4.fileSystem === diskFileSystem(), await p4.fileSystem.readTextFile(path));
`;

const MISUSE = `
import { P4 } from "p4wire";
// @ts-expect-error: the declarations are real ones, and not "any".
new P4({ user: 1 });
`;

const RELAY_IN_DENO = ["run", "--allow-net=127.0.0.1", "--allow-env"];

async function checkPackage(t: Deno.TestContext, project: Project) {
  for (const file of ["main.js", "main.ts"]) project.write(file, PROGRAM);
  project.write("misuse.ts", MISUSE);

  await t.step("has no Effect, and only p4wire/effect asks for it", async () => {
    assert.ok(!existsSync(project.join("node_modules/effect")));
    // An empty package hides any Effect in a folder above.
    project.write("node_modules/effect/package.json", '{ "name": "effect", "exports": {} }');
    const { code, stderr } = await project.run("node", ["-e", 'import("p4wire/effect")'], { check: false });
    assert.deepEqual([code, /node_modules.effect.package\.json/.test(stderr)], [1, true]);
  });

  await t.step("bundles for pages and for workerd", async () => {
    project.write("web.js", 'export * from "p4wire";\nexport * from "p4wire/testing";');
    for (const conditions of ["module", "workerd,worker"]) {
      await project.esbuild("web.js", `--conditions=${conditions}`, "--outfile=web.bundle.js");
    }
  });

  await t.step("has a disk in a bundle for a browser, as in Electron", async () => {
    project.write("electron.js", ELECTRON);
    await project.esbuild("electron.js", "--splitting", "--outdir=electron");
    assert.equal((await project.run("node", ["electron/electron.js"])).stdout, "true kept\n");
    assert.equal(readFileSync(project.join("made/a.txt"), "utf8"), "kept");
    assert.equal(readFileSync(project.join("tickets"), "utf8"), "a:1=ada:AB\n");
  });

  await t.step("runs in Node", async () => assert.match((await project.run("node", ["main.js"])).stdout, OUTPUT));

  await t.step("loads with require", async () => {
    assert.equal((await project.run("node", ["-p", 'require("p4wire").P4.name'])).stdout, "P4\n");
  });

  await t.step("type-checks and runs in Deno", async () => {
    await project.run(Deno.execPath(), ["check", "main.ts", "misuse.ts"]);
    assert.match((await project.run(Deno.execPath(), [...RELAY_IN_DENO, "main.ts"])).stdout, OUTPUT);
  });

  await t.step("starts in Node from a few files of its own, with source maps", async () => {
    project.write("hooks.js", HOOKS);
    project.write("start.js", START);
    const { stdout } = await project.run("node", ["--enable-source-maps", "start.js"]);
    const loaded = [...stdout.matchAll(/^loaded (file:.*)/gm)].map(([, url]) => url);
    assert.ok(loaded.length <= 2 && loaded.every((url) => url.includes("/node_modules/p4wire/")), stdout);
    assert.ok(loaded.every((url) => !readFileSync(new URL(url), "utf8").includes("p4wire-console")));
    const [, source, line] = /at .*P4\.connect \((.*src.promise.[\w-]+\.ts):(\d+)/.exec(stdout);
    assert.match(readFileSync(source, "utf8").split("\n")[line - 1], /connect\(/);
  });

  await t.step("runs from an ES module that esbuild bundled for Node", async () => {
    // Any condition of the user's turns "module" off, and so picks the other build.
    for (const conditions of ["module", "production"]) {
      await project.esbuild("main.js", "--platform=node", `--conditions=${conditions}`, "--outfile=one.mjs");
      assert.match((await project.run("node", ["one.mjs"])).stdout, OUTPUT);
    }
  });

  await t.step("has the relay's command", async () => {
    const { bin } = JSON.parse(readFileSync(project.join("node_modules/p4wire/package.json"), "utf8"));
    const command = project.join("node_modules/p4wire", bin["p4wire-relay"]);
    assert.match(readFileSync(command, "utf8"), /^#!\/usr\/bin\/env node\n/);
    assert.match((await project.run("node", [command, "--help"])).stdout, /p4wire-relay/);
  });

  for (const [runtime, ...flags] of [["node"], [Deno.execPath(), "run", "-A"]]) {
    await t.step(`has the console's command, with its page, in ${flags.length ? "Deno" : "Node"}`, async () => {
      const { bin } = JSON.parse(readFileSync(project.join("node_modules/p4wire/package.json"), "utf8"));
      const command = [...flags, project.join("node_modules/p4wire", bin["p4wire-console"])];
      assert.match(readFileSync(command.at(-1), "utf8"), /^#!\/usr\/bin\/env node\n/);
      assert.match((await project.run(runtime, [...command, "--help"])).stdout, /Usage: p4wire-console PORT/);
      const { code, stderr } = await project.run(runtime, command, { check: false });
      assert.deepEqual([code, /Name the server/.test(stderr)], [1, true]);

      await using served = await launch(runtime, [...command, "127.0.0.1:1", "--listen=0"], { cwd: project.path });
      assert.match(served.url, /^http:..127.0.0.1:\d+$/);
      assert.match(await (await fetch(served.url)).text(), /main\.js/);
      assert.match(await (await fetch(`${served.url}/main.js`)).text(), /Log in/);
      served.program.kill("SIGINT");
      assert.equal((await served.program.status).code, 0);
    });
  }

  await t.step("type-checks with no types but the language's, and without a file of Effect's", async () => {
    project.write("plain.ts", 'import "p4wire/relay";\nimport "p4wire/testing";\n' + MISUSE);
    const flags = ["--ignoreConfig", "--noEmit", "--strict", "--module", "nodenext", "--lib", "es2023", "--types", ""];
    const { stdout } = await project.run("node", [
      inModules("typescript/bin/tsc"),
      ...flags,
      "--listFiles",
      "plain.ts",
    ]);
    assert.doesNotMatch(stdout, /node_modules.effect/);
  });

  // The steps above ran without Effect.
  rmSync(project.join("node_modules/effect"), { recursive: true });
  project.link("effect");
  project.write("main.ts", WITH_EFFECT);

  await t.step("shares its classes between entry points, and runs p4wire/effect on the user's Effect", async () => {
    project.write("both.js", BOTH);
    assert.equal((await project.run("node", ["both.js"])).stdout, "true true true true\n");
  });

  await t.step("type-checks and runs p4wire/effect in Deno", async () => {
    await project.run(Deno.execPath(), ["check", "main.ts"]);
    assert.match((await project.run(Deno.execPath(), [...RELAY_IN_DENO, "main.ts"])).stdout, OUTPUT);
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
  folder.write("project/main.ts", WITH_EFFECT.replace(/"p4wire(\/\w+)?"/g, inCheckout));
  const deno = (...args: string[]) => run(Deno.execPath(), [...args, "main.ts"], { cwd: folder.join("project") });
  await deno("check");
  assert.match((await deno(...RELAY_IN_DENO)).stdout, OUTPUT);
});

Deno.test("deno publish finds no slow types", async () => {
  const { stderr } = await run(Deno.execPath(), ["publish", "--dry-run", "--allow-dirty"], { cwd: projectRoot });
  assert.match(stderr, /Checking for slow types[^]*Dry run complete/);
});
