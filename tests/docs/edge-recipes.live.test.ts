// The recipes for edge functions run as they are printed, from the package, in the nearest runtime that can be had.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { startRelay } from "../../relay/mod.ts";
import { sleep } from "../../src/clock.ts";
import { startP4d } from "../../testing.ts";
import { addUser, client, PASSWORD } from "../protocol/support.ts";
import { extra, runtimeProject } from "../runtimes/support.ts";
import { projectRoot } from "../support/bundle.ts";
import { submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { selfMade } from "../transport/certificates.ts";
import { freePort, until } from "../transport/peers.ts";
import { P4D_TLS, startTlsFront } from "../transport/tls-front.ts";

const recipe = (title) =>
  readFileSync(`${projectRoot}docs/recipes.md`, "utf8").split(`### ${title}`)[1].split(/^```(?:ts)?$/m)[1];

const IN_EDGE_RUNTIME = `
import { readFileSync } from "node:fs";
import { EdgeRuntime } from "edge-runtime";
const extend = (context) => Object.assign(context, { process: { env: { ...process.env } } });
const runtime = new EdgeRuntime({ extend, initialCode: readFileSync("route.js", "utf8") });
console.log(await runtime.evaluate("route.GET().then((response) => response.text())"));
process.exit();
`;

async function serve(deno, project, title, env) {
  const number = await freePort();
  const code = recipe(title).replace("Deno.serve(", `Deno.serve({ hostname: "127.0.0.1", port: ${number} }, `);
  const args = ["run", "--allow-net", "--allow-env", project.write("function.ts", code)];
  const child = spawn(deno, args, { cwd: project.path, env: { ...env, HOME: project.path }, stdio: "ignore" });
  const exited = once(child, "exit"), get = async () => (await fetch(`http://127.0.0.1:${number}`)).json();
  await until(() => get().then(() => true, () => assert.equal(child.exitCode, null)));
  return { child, get, [Symbol.asyncDispose]: () => (process.kill(child.pid, "SIGKILL"), exited) };
}

liveTest("the recipes for edge functions work", ["p4d", "node", "openssl"], async (t) => {
  await using server = await startP4d();
  await addUser(server.port, { user: "reader" });
  await using p4 = await client(server.port, { user: "reader", password: PASSWORD }).connect();
  await submit(p4, { "first.txt": "1\n" }, "First");
  const TICKET = (await p4.runLogin("-a", "-p")).at(-1), project = await runtimeProject();
  const credentials = await selfMade();
  await using front = await startTlsFront(credentials, server.port, P4D_TLS["2024.2"]);
  const env = { P4PORT: front.port, FINGERPRINT: credentials.fingerprint, TICKET };
  const assertAnswered = (changes) => assert.deepEqual(changes.map(({ change }) => change), [1]);

  const oldDeno = extra("deno-2.1/deno"), ignore = !existsSync(oldDeno);
  await t.step({
    name: `Supabase's, in Deno 2.1${ignore ? " (skipped: run npm ci --prefix tests/runtimes/extra)" : ""}`,
    ignore,
    async fn() {
      await using served = await serve(oldDeno, project, "Supabase", env);
      assertAnswered(await served.get());
    },
  });

  await t.step("Deno Deploy's, also after a freeze in which its connection was closed", async () => {
    await using relay = await startRelay({ port: 0, targets: { main: server.port }, idleTimeout: 1000 });
    await using served = await serve(Deno.execPath(), project, "Deno Deploy", { P4PORT: `${relay.url}/main`, TICKET });
    assertAnswered(await served.get());
    if (process.platform === "win32") return;
    process.kill(served.child.pid, "SIGSTOP");
    await sleep(2500);
    const answer = served.get();
    process.kill(served.child.pid, "SIGCONT");
    assertAnswered(await answer);
  });

  await t.step("Vercel's, in its edge-runtime", async () => {
    await using relay = await startRelay({ port: 0, targets: { main: server.port } });
    project.link("edge-runtime");
    project.write("route.ts", recipe("Vercel"));
    await project.esbuild("route.ts", "--format=iife", "--global-name=route", "--outfile=route.js");
    project.write("vercel.js", IN_EDGE_RUNTIME);
    const { stdout } = await project.run("node", ["vercel.js"], { env: { P4PORT: `${relay.url}/main`, TICKET } });
    assertAnswered(JSON.parse(stdout));
  });
});
