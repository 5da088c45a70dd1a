import assert from "node:assert/strict";
import { once } from "node:events";
import { chmodSync, existsSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { memoryTicketStore, P4 } from "../../mod.ts";
import { openingArguments } from "../../src/testing/p4d-security.ts";
import { hasP4d, startP4d } from "../../testing.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { findProgram, liveTest } from "../support/live.ts";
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

const STRICT_P4D = `${projectRoot}tests/support/strict-p4d`;
// The wrappers look for it there.
const needsWrapper = [findProgram("p4d") ? "p4d" : "a p4d", "sh"];

async function assertOpen(server) {
  await using p4 = await new P4({ port: server.port, user: "ada", ticketStore: memoryTicketStore() }).connect();
  await p4.with({ user: "bob" }).runCounter("n", 1);
  assert.equal((await p4.runCounter("-i", "n"))[0].value, "2");
  assert.deepEqual((await p4.runUsers()).map(({ User }) => User), ["ada", "bob"]);
  return p4.serverCaseInsensitive;
}

liveTest("the strict stand-in refuses a new user", [...needsWrapper, "p4"], async () => {
  using root = scratch();
  const p4 = realP4({ port: `rsh:${STRICT_P4D} -r ${root.path} -J off -L log -i`, home: root.path });
  await assert.rejects(p4(["depots"]), /doesn't exist|[Pp]assword/);
});

liveTest("a server that starts strict admits anyone, and can be made strict again", needsWrapper, async () => {
  await using server = await startP4d({ program: STRICT_P4D, args: ["-C1"] });
  assert.equal(await assertOpen(server), true);
  const p4 = new P4({ port: server.port, user: "ada", ticketStore: memoryTicketStore() });
  await (await p4.connect()).runConfigure("set", "security=3");
  await p4.disconnect();
  await using _ = await p4.connect();
  await assert.rejects(p4.runDepots(), /Password must be set/);
});

liveTest("a program that tightens its root at every start admits anyone too", needsWrapper, async () => {
  using folder = scratch();
  const program = folder.write(
    "p4d",
    `#!/bin/sh\ncase "$*" in *" -p "*) p4d -r . "-cset security=4";; esac\nexec p4d "$@"`,
  );
  chmodSync(program, 0o755);
  await using server = await startP4d({ program });
  await assertOpen(server);
});

Deno.test("a release whose own defaults are strict gets open values, and an older one is left alone", () => {
  assert.deepEqual(openingArguments("2025.2", "any: monitor = 1\n"), []);
  assert.deepEqual(openingArguments("2025.2", "any: security = 3\r\n"), ["-cset security=0"]);
  const given = openingArguments("2026.1", "any: dm.info.hide = 0\r\n");
  assert.deepEqual(given.slice(0, 2), ["-cset security=0", "-cset dm.user.noautocreate=0"]);
  assert.ok(!given.some((argument) => argument.includes("dm.info.hide")));
});

for (const runtime of ["node", "deno"]) {
  liveTest(`without a shell, ${runtime} itself cleans up after a killed process`, "node", async () => {
    using folder = scratch();
    const root = folder.join("a root");
    folder.write("a root/db.counters", "");
    const server = new Deno.Command("node", { args: ["-e", "setTimeout(() => {}, 120_000)"] }).spawn();
    const source = `import { spawnWatchdog } from ${JSON.stringify(`${projectRoot}src/testing/watchdog.ts`)};
      spawnWatchdog(${server.pid}, ${JSON.stringify(root)}, "/no/such/shell")
        .on("spawn", () => process.kill(process.pid, "SIGKILL"));`;
    const script = await bundleForNode(folder.write("main.ts", source), folder.join("main.mjs"));
    if (runtime === "node") await run("node", [script], { check: false });
    else await run(Deno.execPath(), ["run", "-A", script], { check: false });
    assert.equal((await server.status).success, false);
    for (let tries = 0; existsSync(root) && tries < 1000; tries++) await sleep(20);
    assert.equal(existsSync(root), false);
  });
}
