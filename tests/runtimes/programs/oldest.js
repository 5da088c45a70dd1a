// One check of a runtime, which starts what else it needs. The arguments are the check's name and a port.
import process from "node:process";
import * as p4wire from "p4wire";
import { runSuite, same } from "./suite.js";

const [check, port, fingerprint] = process.argv.slice(2);

const checks = {
  client: () => runSuite(p4wire, { port, fingerprint }),

  async relay() {
    const { startRelay } = await import("p4wire/relay");
    const relay = await startRelay({ port: 0, targets: { main: port } });
    return await runSuite(p4wire, { port: `${relay.url}/main` }).finally(() => relay.close());
  },

  /** More than the sockets' buffers hold, from the disk and back to it. */
  async disk() {
    const fs = await import("node:fs"), root = fs.mkdtempSync(`${process.cwd()}/workspace-`);
    const bytes = new Uint8Array(6 << 20);
    for (let at = 0; at < bytes.length; at += 65536) crypto.getRandomValues(bytes.subarray(at, at + 65536));
    const p4 = await new p4wire.P4({ port, fingerprint, user: "dev", client: "disk", cwd: root }).connect();
    await p4.saveClient({ ...await p4.fetchClient(), Root: root });
    fs.mkdirSync(`${root}/data`);
    fs.writeFileSync(`${root}/data/large.bin`, bytes);
    fs.writeFileSync(`${root}/run.sh`, "one\n", { mode: 0o755 });
    fs.symlinkSync("run.sh", `${root}/link`);
    same((await p4.run("reconcile")).length, 3);
    await p4.runSubmit("-d", "First");
    await p4.runSync("#none");
    same(fs.existsSync(`${root}/run.sh`), false);
    await p4.runSync();
    same(fs.readFileSync(`${root}/data/large.bin`).equals(bytes), true);
    same([fs.statSync(`${root}/run.sh`).mode & 0o700, fs.readlinkSync(`${root}/link`)], [0o500, "run.sh"]);
    await p4.runEdit("run.sh");
    fs.writeFileSync(`${root}/run.sh`, "two\n");
    await p4.runRevert("...");
    same(fs.readFileSync(`${root}/run.sh`, "utf8"), "one\n");
    await p4.disconnect();
    return check;
  },

  async testing() {
    const { record, serveReplay, startP4d } = await import("p4wire/testing");
    const server = await startP4d(), recorder = record(server.port);
    await runSuite(p4wire, { port: server.port, transport: recorder }).finally(() => server.close());
    const replay = await serveReplay(recorder.save());
    const passed = await runSuite(p4wire, { port: replay.port }).finally(() => replay.close());
    replay.assertDone();
    return passed;
  },
};

console.log(`Passed: ${await checks[check]()}`);
