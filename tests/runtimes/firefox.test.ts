// Playwright drives only its own build of Firefox, so the page runs by itself and posts the outcome.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { startRelay } from "../../relay/mod.ts";
import { hasP4d, startP4d } from "../../testing.ts";
import { bundleForNode } from "../support/bundle.ts";
import { findProgram } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { isLoopbackOrigin, onEachServer, runtimeProject, serveFolder, TEST_NAMES } from "./support.ts";

const firefox = ["firefox-esr", "firefox"].map(findProgram).find(Boolean);
const ignore = !firefox && !process.env.P4WIRE_REQUIRE_FIREFOX;
const unless = ignore ? " (skipped: no Firefox on the PATH)" : "";

/** No name is looked up, so the browser reaches only the loopback address. */
const PREFERENCES = {
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.manage-offline-status": false,
  "browser.shell.checkDefaultBrowser": false,
  "datareporting.policy.dataSubmissionEnabled": false,
};

let bundled;

async function bundlePage() {
  const project = await runtimeProject();
  await bundleForNode("tests/files/contract.ts", project.join("contract.js"), { banner: {} });
  await project.esbuild("reporting-page.js", "--minify", "--splitting", "--outdir=firefox");
  project.write("firefox/index.html", '<!doctype html><script type="module" src="/reporting-page.js"></script>');
  return project.join("firefox");
}

async function visit(query) {
  assert.ok(firefox, "P4WIRE_REQUIRE_FIREFOX is set, and there is no Firefox on the PATH.");
  const outcome = Promise.withResolvers();
  await using site = serveFolder(await (bundled ??= bundlePage()), outcome.resolve);
  using profile = scratch();
  profile.write(
    "user.js",
    Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`).join(""),
  );
  const url = `http://127.0.0.1:${site.addr.port}/index.html?${new URLSearchParams(query)}`;
  const browser = spawn(firefox, ["--headless", "--no-remote", "--profile", profile.path, url], {
    env: { ...process.env, HOME: profile.path },
    stdio: ["ignore", "ignore", "pipe"],
    timeout: 240_000,
  });
  let log = "";
  browser.stderr.on("data", (text) => log += text);
  // Its other processes share that pipe, so the end of it means that none still writes to the profile.
  const exited = once(browser, "close").then(() => outcome.reject(new Error(`Firefox gave no answer:\n${log}`)));
  try {
    return await outcome.promise;
  } finally {
    browser.kill();
    await exited;
  }
}

for (const [place, words] of [["page", "a page that reloads"], ["worker", "a web worker"]]) {
  Deno.test(
    `in ${words} in Firefox, the package passes the suite and OPFS the contract${unless}`,
    { ignore },
    async () => {
      await onEachServer(async (ports) => assert.deepEqual(await visit({ place, ...ports }), TEST_NAMES));
    },
  );
}

const needsP4d = hasP4d() ? "" : " (skipped: p4d not on PATH)";

Deno.test(`Firefox has the multi-byte encodings${unless || needsP4d}`, { ignore: ignore || !hasP4d() }, async () => {
  await using server = await startP4d();
  await using relay = await startRelay({ port: 0, targets: { main: server.port }, origins: isLoopbackOrigin });
  assert.equal(await visit({ place: "encodings", RELAY_PORT: `${relay.url}/main` }), "encoded");
});
