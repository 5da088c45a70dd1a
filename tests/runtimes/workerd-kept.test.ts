import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { P4 } from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { startP4d } from "../../testing.ts";
import { liveTest } from "../support/live.ts";
import { p4dCredentials, startTlsFront } from "../transport/tls-front.ts";
import { runtimeProject } from "./support.ts";
import { bundleWorker, DATES, serveWorker } from "./workerd.ts";

const PASSWORD = "Edge-password-1";
/** More than the idle requests that a P4 remembers. */
const REQUESTS = 24;

/** Each starts what stands between the worker and a plain port, and gives the settings for it. */
const WAYS = {
  "over TCP": (port) => ({ port }),
  async "over ssl:"(port, stack) {
    const credentials = await p4dCredentials();
    return { port: stack.use(await startTlsFront(credentials, port)).port, fingerprint: credentials.fingerprint };
  },
  async "through the relay"(port, stack) {
    return { port: `${stack.use(await startRelay({ port: 0, targets: { main: port } })).url}/main` };
  },
};

async function startProtectedServer(stack) {
  const { port } = stack.use(await startP4d());
  await using p4 = await new P4({ port, user: "dev" }).connect();
  await p4.saveUser(await p4.fetchUser());
  await p4.run("counter", "first", "1");
  await p4.runPassword("", PASSWORD);
  return port;
}

for (const date of DATES) {
  for (const [way, settingsFor] of Object.entries(WAYS)) {
    liveTest(`in workerd as of ${date}, one P4 serves many requests ${way}`, "p4d", async (t) => {
      await using stack = new AsyncDisposableStack();
      const settings = {
        user: "dev",
        password: PASSWORD,
        ...await settingsFor(await startProtectedServer(stack), stack),
      };
      const project = await runtimeProject(), script = readFileSync(project.join("kept.js"), "utf8");
      project.write("kept-now.js", script.replace("(SETTINGS)", `(${JSON.stringify(settings)})`));
      const { call } = stack.use(await serveWorker(project, await bundleWorker(project, "kept-now.js"), date));

      await t.step("one after another", async () => {
        for (let i = 0; i < 3; i++) assert.equal(await call("counter", "first"), "1");
      });

      await t.step("at once", async () => {
        const values = Array.from({ length: REQUESTS }, (_, i) => `v${i}`);
        const answers = await Promise.all(values.map((value) => call("setAndGet", { name: `n${value}`, value })));
        assert.deepEqual(answers, values.map((value) => [value, value]));
      });

      await t.step("after one that ended in the middle of a command", async () => {
        assert.equal(await call("abandonCommand"), "abandoned");
        assert.equal(await call("counter", "first"), "1");
      });

      await t.step("after one that ended inside a block or a scope", async () => {
        for (const action of ["abandonBlock", "abandonScope"]) {
          await call(action);
          assert.equal(await call("isTagged"), true, action);
        }
      });

      await t.step("when one disconnects, and another connects again", async () => {
        await call("disconnect");
        await assert.rejects(call("counter", "first"), /ConnectionError: Not connected/);
        assert.deepEqual(await Promise.all([call("connect"), call("connect")]), [true, true]);
        assert.equal(await call("counter", "first"), "1");
      });
    });
  }
}
