// Builds and runs the packed package in Next.js and webpack 5, against a real p4d and a relay. They are too large for
// the test suite, so this installs them in a temporary folder. It needs the npm registry, p4d and Chromium.
//
//   deno run -A scripts/check_frameworks.ts [webpack] [next] [next-webpack] [next-dev]
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import process from "node:process";
import { chromium } from "npm:playwright-core@1";
import { startRelay } from "../relay/mod.ts";
import { startP4d } from "../testing.ts";
import { pack } from "../tests/package/project.ts";
import { chromiumPath } from "../tests/runtimes/chromium.ts";
import { isLoopbackOrigin, type Ports, serveFolder, TEST_NAMES } from "../tests/runtimes/support.ts";
import { run } from "../tests/support/run.ts";
import { scratch } from "../tests/support/scratch.ts";

const PACKAGES = ["next@16", "react@19", "react-dom@19", "webpack@5", "webpack-cli@6"];
const NEXT = "node_modules/next/dist/bin/next";
const env = { NEXT_TELEMETRY_DISABLED: "1" };

using project = scratch();
const inProject = (program: string, ...args: string[]) => run(program, args, { cwd: project.path, env });
cpSync(new URL("frameworks", import.meta.url), project.path, { recursive: true });
cpSync(new URL("../tests/runtimes/programs/suite.js", import.meta.url), project.join("suite.js"));
project.write("package.json", '{ "private": true }');
await inProject("npm", "install", "--ignore-scripts", "--no-audit", await pack(project.path), ...PACKAGES);
await using browser = await chromium.launch({ executablePath: chromiumPath });

/** The suite needs a server that starts empty. `attempt` gives the names of the tests that passed, or an error. */
async function check(name: string, attempt: (ports: Ports) => Promise<string | null>): Promise<void> {
  await using server = await startP4d();
  await using relay = await startRelay({
    port: 0,
    targets: { main: server.port },
    origins: isLoopbackOrigin,
    log() {},
  });
  const outcome = await attempt({ TCP_PORT: server.port, RELAY_PORT: `${relay.url}/main` }).catch(String);
  if (outcome === `${TEST_NAMES}`) return console.log(`ok      ${name}`);
  console.log(`FAILED  ${name}: ${outcome?.slice(0, 2000)}`);
  process.exitCode = 1;
}

async function fetched(url: string, port: string): Promise<string> {
  return await (await fetch(`${url}?port=${port}`)).text();
}

async function clicked(url: string, port: string, button: string): Promise<string | null> {
  await using page = await browser.newPage();
  await page.goto(`${url}?port=${port}`);
  await page.getByRole("button", { name: button }).click();
  return await page.locator("output:not(:empty)").textContent({ timeout: 60_000 });
}

async function build(...args: string[]): Promise<void> {
  const { stdout, stderr } = await inProject("node", ...args);
  assert.doesNotMatch(stdout + stderr, /warning|Node\.js (API|module)|Module not found/i);
}

async function checkNext(name: string, command: "start" | "dev"): Promise<void> {
  const args = [NEXT, command, "--hostname", "127.0.0.1", "--port", "0"];
  const next = spawn("node", args, { cwd: project.path, env: { ...process.env, ...env } });
  const exited = once(next, "exit");
  let log = "";
  try {
    const site = await new Promise<string>((resolve, reject) => {
      for (const output of [next.stdout, next.stderr]) {
        output.on("data", (text) => /Ready/.test(log += text) && resolve(/http:\/\/127\.0\.0\.1:\d+/.exec(log)![0]));
      }
      exited.then(() => reject(new Error(log)));
    });
    await check(`${name}, an edge route`, ({ RELAY_PORT }) => fetched(`${site}/edge`, RELAY_PORT));
    await check(`${name}, middleware`, ({ RELAY_PORT }) => fetched(`${site}/middleware`, RELAY_PORT));
    await check(`${name}, a Node route over TCP`, ({ TCP_PORT }) => fetched(`${site}/node`, TCP_PORT));
    await check(`${name}, a Node route through the relay`, ({ RELAY_PORT }) => fetched(`${site}/node`, RELAY_PORT));
    await check(`${name}, a server action`, ({ TCP_PORT }) => clicked(site, TCP_PORT, "On the server"));
    await check(`${name}, a client component`, ({ RELAY_PORT }) => clicked(site, RELAY_PORT, "In the page"));
    assert.match(await fetched(`${site}/edge`, "127.0.0.1:1"), /no sockets.*p4wire-relay/);
    assert.doesNotMatch(log, /Node\.js (API|module)/);
  } finally {
    next.kill();
    await exited;
  }
}

const CHECKS: Record<string, () => Promise<void>> = {
  async webpack() {
    await build("node_modules/webpack/bin/webpack.js", "--mode=production", "--no-performance-hints");
    project.write(
      "dist/index.html",
      '<!doctype html><button>Run</button><output></output><script src="main.js"></script>',
    );
    await using site = serveFolder(project.join("dist"));
    const url = `http://127.0.0.1:${site.addr.port}/index.html`;
    await check("a webpack page", ({ RELAY_PORT }) => clicked(url, RELAY_PORT, "Run"));
  },
  next: () => build(NEXT, "build").then(() => checkNext("Next.js", "start")),
  "next-webpack": () => build(NEXT, "build", "--webpack").then(() => checkNext("Next.js with webpack", "start")),
  "next-dev": () => checkNext("next dev", "dev"),
};

for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(CHECKS)) {
  await CHECKS[name]().catch((error) => {
    console.log(`FAILED  ${name}: ${error.actual ?? error.message}`);
    process.exitCode = 1;
  });
}
