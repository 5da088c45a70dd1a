import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { hasP4d, startP4d } from "../../testing.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

Deno.test("a missing p4d is an error that says what to do", async () => {
  assert.equal(hasP4d("no-such-p4d"), false);
  await assert.rejects(startP4d({ program: "no-such-p4d" }), { _tag: "UsageError", message: /no-such-p4d.*P4D/ });
});

liveTest("startP4d starts the kind of server that is asked for", ["p4d", "p4"], async () => {
  using home = scratch();
  await using server = await startP4d({ unicode: true, caseInsensitive: true, ssl: true });
  const p4 = realP4({ port: server.port, home: home.path, env: { P4CHARSET: "utf8" } });
  await p4(["trust", "-y"]);
  const { stdout } = await p4(["-ztag", "info"]);
  for (const fact of ["unicode enabled", "caseHandling insensitive", "serverEncryption encrypted", server.release]) {
    assert.ok(stdout.includes(fact), `${fact} in ${stdout}`);
  }
});

liveTest("a server that refuses its arguments is reported", "p4d", async () => {
  await assert.rejects(startP4d({ args: ["--no-such-flag"] }), { message: /p4d did not start: .*option/is });
});

liveTest("close ends open connections and removes the root", "p4d", async () => {
  const server = await startP4d();
  const socket = connect(Number(server.port.split(":")[1]), "127.0.0.1").on("error", () => {}).resume();
  await once(socket, "connect");
  const dropped = new Promise((resolve) => socket.on("close", resolve));
  await Promise.all([server.close(), server.close(), dropped]);
  assert.equal(existsSync(server.root), false);
});

liveTest("in Node, a process that is killed leaves no server behind", ["p4d", "node"], async () => {
  using folder = scratch();
  const source = `import { startP4d } from ${JSON.stringify(`${projectRoot}src/testing/p4d.ts`)};
    await (await startP4d()).close();
    const { root, port } = await startP4d();
    process.stdout.write(JSON.stringify({ root, port }), () => process.kill(process.pid, "SIGKILL"));`;
  const script = await bundleForNode(folder.write("main.ts", source), folder.join("main.mjs"));
  const { root, port } = JSON.parse((await run("node", [script], { check: false })).stdout);
  for (let tries = 0; existsSync(root) && tries < 1000; tries++) await sleep(20);
  assert.equal(existsSync(root), false);
  await assert.rejects(once(connect(Number(port.split(":")[1]), "127.0.0.1"), "connect"), { code: "ECONNREFUSED" });
});
