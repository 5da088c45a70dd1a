import assert from "node:assert/strict";
import { SAMPLE_LOGIN } from "../../examples/sample/depot.ts";
import { startRelay } from "../../relay/mod.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { runExample, sampleTest } from "./support/session.ts";

const envFor = (port) => ({
  P4PORT: port,
  P4USER: "dev",
  P4PASSWD: SAMPLE_LOGIN.password,
  P4CLIENT: "none",
  P4HOST: "box",
});
const STALE_FLAGS = ["--no-prompt", "--allow-net", "--allow-env", "--allow-read", "--allow-sys"];

sampleTest("the stale-workspaces script reports by age", "stale-workspaces", async (port) => {
  const stale = async (days) =>
    (await runExample("stale-workspaces.ts", [days], { env: envFor(port) }, STALE_FLAGS)).stdout;
  const all = (await stale("0")).replace(/[│ ]+/g, " ");
  assert.match(all, /"dev-lander" "dev" \d+ 1 /);
  assert.match(all, /"art-lander" "art" \d+ 0 /);
  assert.equal(await stale("36500"), "Every workspace was used in the last 36500 days.\n");
});

Deno.test("the stale-workspaces script refuses a wrong age", async () => {
  const { code, stderr } = await runExample("stale-workspaces.ts", ["soon"], { check: false }, STALE_FLAGS);
  assert.deepEqual([code, stderr.split("\n")[0]], [2, "Usage: stale-workspaces.ts [DAYS]"]);
});

// Its commands share a pool, so which connection carries which differs from run to run.
sampleTest("the Effect program ranks files, and reports a failure", "effect-hotspots", async (port) => {
  const { stdout } = await runExample("effect-hotspots.ts", ["//depot/lander/main/..."], { env: envFor(port) });
  assert.deepEqual(stdout.split("\n").slice(0, 2), [
    "The files that the last 7 changes to //depot/lander/main/... touched most:",
    "   3  //depot/lander/main/src/physics.ts",
  ]);
  const { code, stderr } = await runExample("effect-hotspots.ts", ["//nowhere/..."], {
    env: envFor(port),
    check: false,
  });
  assert.equal(code, 1);
  assert.match(stderr, /^"p4 changes .*" failed: .*must refer to client/);
}, { order: "any" });

sampleTest("the edge function serves changes in workerd", "edge-changes", async (port) => {
  using folder = scratch();
  await using relay = await startRelay({ port: 0, targets: { main: port }, token: "a-relay-token-for-tests" });
  const options = { platform: "browser", target: "es2022", banner: {} };
  await bundleForNode("examples/edge-changes.ts", folder.join("edge.mjs"), options);
  folder.write(
    "main.mjs",
    `import edge from "./edge.mjs";
    const env = ${JSON.stringify({ ...envFor(`${relay.url}/main`), RELAY_TOKEN: "a-relay-token-for-tests" })};
    async function ask(query, method, more) {
      const response = await edge.fetch(new Request("http://edge.invalid/" + query, { method }), { ...env, ...more });
      return [response.status, await response.json()];
    }
    export default { async test() {
      const answers = [ask("?max=2"), ask("?max=0"), ask("", "POST"), ask("", "GET", { RELAY_TOKEN: "wrong" })];
      console.log("answers " + JSON.stringify(await Promise.all(answers)));
    } };`,
  );
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [
      (name = "edge", worker = (compatibilityDate = "2025-01-01", modules = [
        (name = "main.mjs", esModule = embed "main.mjs"), (name = "edge.mjs", esModule = embed "edge.mjs")])),
      (name = "internet", network = (allow = ["127.0.0.1/32"]))]);`;
  const workerd = `${projectRoot}node_modules/.bin/workerd`;
  const { stdout, stderr } = await run(workerd, ["test", folder.write("config.capnp", config)]);
  const [[status, changes], ...refusals] = JSON.parse(/answers (.*)/.exec(stdout + stderr)[1]);
  assert.equal(status, 200);
  assert.deepEqual(changes.map(({ change, user }) => [change, user]), [[8, "admin"], [7, "dev"]]);
  assert.match(`${changes[1].time} ${changes[1].description}`, /^\d{4}-\d\d-\d\dT\S+Z Burn fuel[^]*price\.$/);
  assert.deepEqual(refusals.map(([status]) => status), [400, 405, 502]);
});
