// Every runtime has another WebSocket. Deno's is in all the other tests.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { startRelay } from "../../relay/mod.ts";
import { CHROMIUM_FLAGS } from "../runtimes/chromium.ts";
import { bundleForNode } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { echo, listen, serve } from "./peers.ts";

const NO_SOCKETS = /^UsageError: .*cannot open a tcp: port\. Run p4wire-relay/;

/** `runProbe` gets a folder that holds probe.mjs, and the code that calls it. It gives what that code found. */
function test(runtime, program, tcpOutcome, runProbe) {
  liveTest(`a client in ${runtime} works through the relay`, program, async () => {
    using folder = scratch();
    await using echoing = await serve(echo);
    await using leaving = await serve((socket) => socket.end("bye"));
    await using relay = await startRelay({
      port: 0,
      targets: { echo: echoing.port, farewell: leaving.port },
      token: "secret",
      origins: (origin) => origin.startsWith("http://127.0.0.1:"),
    });
    const forWeb = program === "node" ? {} : { platform: "browser", target: "es2022", banner: {} };
    await bundleForNode("tests/transport/probe.ts", folder.join("probe.mjs"), forWeb);
    const call = `(await import("./probe.mjs")).probe("${relay.url}", "${leaving.port}")`;
    for (const { echoes, farewell, unknown, tcp } of await runProbe(folder, call)) {
      assert.deepEqual([echoes, farewell], [true, "bye"]);
      assert.match(unknown, /^ConnectionError: .*Unknown target "other"/);
      assert.match(tcp, tcpOutcome);
    }
  });
}

test("Node", "node", /^bye$/, async (folder, call) => {
  const { stdout } = await run("node", [folder.write("main.mjs", `console.log(JSON.stringify(await ${call}))`)]);
  return [JSON.parse(stdout)];
});

liveTest("in Node, wss: to a relay without TLS suggests ws:", "node", async () => {
  using folder = scratch();
  await using relay = await startRelay({ port: 0, targets: { main: "127.0.0.1:1" } });
  const program = await bundleForNode("tests/protocol/in-node.ts", folder.join("main.mjs"));
  const port = `${relay.url.replace("ws:", "wss:")}/main`;
  const { stdout } = await run("node", [program, JSON.stringify({ port }), '["info"]']);
  assert.match(stdout, /ConnectionError: .*has no TLS: try ws:/);
});

test("workerd", "workerd", /^bye$/, async (folder, call) => {
  folder.write("main.mjs", `export default { async test() { console.log(JSON.stringify(await ${call})); } }`);
  const worker = (name, settings) =>
    `(name = "${name}", worker = (${settings}, modules = [
      (name = "main.mjs", esModule = embed "main.mjs"), (name = "probe.mjs", esModule = embed "probe.mjs")]))`;
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [
      ${worker("old", 'compatibilityDate = "2024-01-01"')},
      ${worker("new", 'compatibilityDate = "2026-06-01", compatibilityFlags = ["nodejs_compat"]')},
      (name = "internet", network = (allow = ["127.0.0.1/32"]))]);`;
  const { stdout, stderr } = await run("workerd", ["test", folder.write("config.capnp", config)]);
  const findings = (stdout + stderr).match(/\{"echoes".*\}/g).map((line) => JSON.parse(line));
  assert.equal(findings.length, 2);
  return findings;
});

test("Chromium, on a page and in a worker,", "chromium", NO_SOCKETS, async (folder, call) => {
  folder.write("worker.mjs", `postMessage(await ${call})`);
  folder.write(
    "page.html",
    `<script type="module">
      const worker = new Worker("worker.mjs", { type: "module" });
      const inWorker = new Promise((resolve) => worker.onmessage = worker.onerror = ({ data }) => resolve(data));
      const findings = await Promise.all([(async () => ${call})().catch(String), inWorker]);
      fetch("/", { method: "POST", body: JSON.stringify(findings) });
    </script>`,
  );
  const findings = Promise.withResolvers();
  await using site = await listen(createServer((request, response) => {
    if (request.method === "POST") return json(request).then(findings.resolve);
    const [name, extension] = /\w+\.(mjs|html)$/.exec(request.url) ?? [];
    response.setHeader("content-type", extension === "mjs" ? "text/javascript" : "text/html");
    response.end(name && readFileSync(folder.join(name)));
  }));
  const browser = spawn("chromium", [
    ..."--headless --no-sandbox --disable-background-networking".split(" "),
    ...CHROMIUM_FLAGS,
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    `--user-data-dir=${folder.join("profile")}`,
    `http://${site.port}/page.html`,
  ], { stdio: ["ignore", "ignore", "pipe"], timeout: 60_000 });
  // Its helper processes share that pipe, so the end of it means that none still writes to the folder.
  browser.stderr.resume();
  const exited = once(browser, "close").then(() => findings.reject(new Error("Chromium ended without an answer.")));
  try {
    return await findings.promise;
  } finally {
    browser.kill();
    await exited;
  }
});
