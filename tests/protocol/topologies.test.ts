// Logging in, syncing and submitting through each of the programs that stand between a client and its server.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";
import { P4 } from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { releaseOf, startP4d } from "../../src/testing/p4d.ts";
import { addLabels, checkPipelining } from "../core/pipeline-checks.ts";
import { failure } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { openRoot, P4D } from "../support/root.ts";
import { run } from "../support/run.ts";
import { type Scratch, scratch } from "../support/scratch.ts";
import { freePort, open, until } from "../transport/peers.ts";
import { addUser, client, PASSWORD } from "./support.ts";

/** Runs a server program in a folder, and waits until it listens. It forks, so its whole group is ended. */
async function daemon(program: string, folder: Scratch, argsFor: (port: string) => string[]) {
  const port = `127.0.0.1:${await freePort()}`;
  const env = { PATH: process.env.PATH, HOME: folder.path, PWD: folder.path };
  const child = spawn(program, argsFor(port), { cwd: folder.path, env, detached: true, stdio: "ignore" });
  const exited = once(child, "exit");
  await until(() => {
    assert.equal(child.exitCode, null, `${program} did not start`);
    return open(port).then((link) => link.close()).then(() => true, () => false);
  });
  return {
    port,
    async [Symbol.asyncDispose]() {
      process.kill(-child.pid, "SIGKILL");
      await exited;
    },
  };
}

/** Submits and syncs in a new workspace, with a ticket and no password, and checks the result at the origin. */
async function work(port: string, origin: string, name: string, clientOptions = "nocompress") {
  using root = scratch();
  const settings = { port, user: "dev", client: name, cwd: root.path, ticketFile: root.join(".tickets") };
  await using guest = await new P4(settings).connect();
  await assert.rejects(guest.runClients(), /P4PASSWD|login/);
  await assert.rejects(guest.with({ password: "wrong" }).runLogin(), /invalid/);
  await guest.with({ password: PASSWORD }).runLogin();

  await using p4 = await new P4(settings).connect();
  const spec = await p4.fetchClient();
  const View = [`//depot/${name}/... //${name}/...`], Options = spec.Options.replace("nocompress", clientOptions);
  await p4.saveClient({ ...spec, Root: root.path, View, Options });
  // Enough files and bytes to need flow control on every hop.
  const files = new Map(Array.from({ length: 300 }, (_, i) => [`${i}.txt`, Buffer.from(`line ${i}\n`)]));
  files.set("big.bin", randomBytes(3_000_000));
  await p4.runAdd([...files].map(([file, content]) => root.write(file, content)));
  await p4.runSubmit("-d", "Add");
  await p4.runEdit("0.txt");
  root.write("0.txt", files.set("0.txt", Buffer.from("edited\n")).get("0.txt"));
  await p4.runSubmit("-d", "Edit");

  for (let round = 0; round < 2; round++) {
    for (const file of files.keys()) rmSync(root.join(file));
    assert.equal((await p4.runSync("-f")).length, files.size);
    for (const [file, content] of files) assert.ok(content.equals(readFileSync(root.join(file))), file);
  }
  await using direct = await client(origin, { password: PASSWORD }).connect();
  await direct.runLogin();
  assert.deepEqual((await direct.runPrint(`//depot/${name}/0.txt`)).slice(1), ["edited\n"]);
  return (await p4.runInfo())[0];
}

async function securedServer() {
  const p4d = await startP4d();
  await addUser(p4d.port);
  await using p4 = await client(p4d.port, { password: PASSWORD }).connect();
  await p4.runConfigure("set", "security=3");
  return p4d;
}

liveTest("through a broker, which may also refuse a command", ["p4d", "p4broker"], async () => {
  await using p4d = await securedServer();
  using folder = scratch();
  await using broker = await daemon("p4broker", folder, (port) => {
    const config = `target = ${p4d.port}; listen = ${port}; directory = ${folder.path}; logfile = log;
      debug-level = server=1; admin-name = admin; admin-phone = none; admin-email = admin@example.com;
      command: ^(obliterate|keys)$ { action = reject; message = "Not here."; }\n`;
    return ["-c", folder.write("broker.conf", config)];
  });
  await work(broker.port, p4d.port, "plain");
  await work(broker.port, p4d.port, "compressed", "compress");
  for (const compress of [false, true]) await checkPipelining(broker.port, { compress });

  await using p4 = await client(broker.port, { password: PASSWORD }).connect();
  await assert.rejects(p4.runObliterate("//..."), { _tag: "CommandError", message: /Not here/ });
  await p4.runLogin();
  assert.equal((await p4.runClients()).length, 3);
});

for (const unicode of [false, true]) {
  liveTest(`a broker's words spoil nothing${unicode ? " on a Unicode server" : ""}`, ["p4d", "p4broker"], async () => {
    await using p4d = await startP4d({ unicode });
    await addUser(p4d.port);
    using folder = scratch();
    await using broker = await daemon("p4broker", folder, (port) => {
      const config = `target = ${p4d.port}; listen = ${port}; directory = ${folder.path}; logfile = log;
        debug-level = server=1; admin-name = admin; admin-phone = none; admin-email = admin@example.com;
        command: ^labels$ { action = reject; message = "No."; }
        command: ^(counter|branch)$ { action = pass; message = "Friday."; }
        command: ^(print|label|client|passwd|password)$ { action = respond; message = "Back at 6."; }\n`;
      return ["-c", folder.write("broker.conf", config)];
    });
    const heard = [], onLoginRequired = (view) => view.with({ input: PASSWORD }).runLogin();
    await using p4 = await client(broker.port, { onLoginRequired }).connect();
    await failure(p4.runLabels(), "CommandError", /No\./);
    assert.deepEqual([p4.serverLevel, p4.serverUnicode], [0, undefined]);
    await p4.with({ handler: { outputInfo: (text) => void heard.push(text) } }).runCounter("change");
    assert.deepEqual([heard, p4.serverUnicode], [["Friday."], unicode]);
    assert.equal((await p4.fetchBranch("b")).Branch, "b");
    assert.match(await p4.with({ tagged: false }).fetchBranch("b"), /^Branch:\tb$/m);
    const answeredByBroker = [
      () => p4.fetchLabel("v1"),
      () => p4.with({ tagged: false }).fetchLabel("v1"),
      () => p4.with({ exceptionLevel: 0 }).download("//depot/a"),
      () => p4.tempClient("temp", "ws"),
      () => p4.runPassword(PASSWORD, "Another one 2"),
    ];
    for (const call of answeredByBroker) await failure(call, "CommandError", /Back at 6/);
    assert.equal(await p4.with({ exceptionLevel: 0 }).fetchLabel("v1"), undefined);
    assert.match(p4.errors[0], /Back at 6/);
  });
}

liveTest("through a proxy, also behind a relay", ["p4d", "p4p"], async () => {
  await using p4d = await securedServer();
  using cache = scratch();
  await using proxy = await daemon("p4p", cache, (port) => ["-p", port, "-t", p4d.port, "-r", cache.path, "-L", "log"]);
  await using relay = await startRelay({ port: 0, targets: { main: proxy.port } });
  assert.match((await work(proxy.port, p4d.port, "plain")).proxyVersion, /^P4P/);
  await work(`${relay.url}/main`, p4d.port, "relayed", "compress");
  for (const compress of [false, true]) await checkPipelining(proxy.port, { compress });
  assert.ok(readdirSync(cache.path, { recursive: true }).some((path) => path.includes("big.bin")));
});

for (const services of ["edge-server", "forwarding-replica"]) {
  const needs = (releaseOf() ?? "2013.2") >= "2013.2" ? ["p4d"] : ["p4d 2013.2"];
  liveTest(`against a replica that serves as ${services}`, needs, async () => {
    using masterRoot = scratch();
    using root = scratch();
    // Replication needs a journal, which startP4d turns off.
    const serveFrom = (folder) => daemon(P4D, folder, (port) => ["-r", folder.path, "-p", port, "-L", "log"]);
    await openRoot(masterRoot.path);
    await using master = await serveFrom(masterRoot);
    await addUser(master.port);
    await using admin = await client(master.port, { password: PASSWORD }).connect();
    await admin.runLogin();
    // A forwarding replica would wait a second for each.
    if (services === "forwarding-replica") await addLabels(admin);
    const main = services === "edge-server" ? "commit-server" : "standard";
    await admin.saveServer({ ServerID: "main", Type: "server", Services: main });
    await admin.saveServer({ ServerID: "copy", Name: "copy", Type: "server", Services: services });
    await admin.runServerid("main");
    await admin.saveUser({ User: "service", Type: "service", Email: "service@example.com", FullName: "Service" }, "-f");
    const settings = [`P4TARGET=${master.port}`, "serviceUser=service", "startup.1=pull -i 1"];
    for (const setting of [...settings, "db.replication=readonly", "lbr.replication=cache"]) {
      await admin.runConfigure("set", `copy#${setting}`);
    }
    await admin.runAdmin("checkpoint");
    await run(P4D, ["-r", root.path, "-jr", masterRoot.join("checkpoint.1")]);
    writeFileSync(root.join("server.id"), "copy\n");
    await using copy = await serveFrom(root);
    assert.equal((await work(copy.port, master.port, "far")).serverServices, services);
    for (const compress of [false, true]) await checkPipelining(copy.port, { compress });
  });
}
