// Progress and parallel sync.
import assert from "node:assert/strict";
import { memoryFileSystem, memoryTicketStore, P4, type P4Options } from "../../../mod.ts";
import { startRelay } from "../../../relay/mod.ts";
import { releaseOf } from "../../../src/testing/p4d.ts";
import { startP4d } from "../../../testing.ts";
import { hasProgram } from "../../support/live.ts";
import { sessionTest } from "../../support/session.ts";
import { failing, refused, workspace, workspaceOf } from "./support.ts";

function listener() {
  const events: unknown[][] = [];
  const names = ["init", "setDescription", "setTotal", "update", "done"];
  return { events, ...Object.fromEntries(names.map((name) => [name, (...args) => events.push([name, ...args])])) };
}

sessionTest("progress follows each file of a submit, and tells which one failed", async (t) => {
  const ws = await workspace(t), progress = listener();
  await ws.write({ a: "a".repeat(1024), b: "b".repeat(3072) });
  await ws.p4.runAdd("a", "b", "missing");
  await refused(ws.p4.with({ progress }).runSubmit("-d", "work"), /missing/);
  const sent = (
    path: string,
    size: number,
  ) => [["init", 1], ["setDescription", path, 3], ["setTotal", size], ["update", size], ["done", false]];
  const failed = [["init", 1], ["setDescription", "/ws/missing", 3], ["done", true]];
  assert.deepEqual(progress.events, [...sent("/ws/a", 1), ...sent("/ws/b", 3), ...failed]);
});

sessionTest("progress counts the files of a quiet sync", { minRelease: "2012.2" }, async (t) => {
  const ws = await workspace(t), progress = listener();
  await ws.add({ a: "1\n", b: "2\n", c: "3\n" });
  const [{ totalFileCount }] = await ws.p4.with({ progress }).runSync("-f", "-q");
  assert.equal(totalFileCount, "3");
  assert.deepEqual([progress.events[0], ...progress.events.slice(-2)], [["init", 2], ["update", 3], ["done", false]]);
});

sessionTest("progress follows each file of a sync", async (t) => {
  const ws = await workspace(t), progress = listener();
  await ws.add({ a: "a".repeat(2048) });
  await ws.p4.with({ progress }).runSync("-f");
  const told = progress.events.filter(([name]) => name !== "setTotal");
  assert.deepEqual(told, [["init", 2], ["setDescription", "/ws/a", 3], ["update", 2], ["done", false]]);
});

sessionTest("progress ends at a file's size, however it travels", { minRelease: "2015.1" }, async (t) => {
  const ws = await workspace(t), content = "line\r\n".repeat(50 * 1024);
  for (const type of ["binary", "text"]) {
    await ws.write({ [type]: content });
    await ws.p4.runAdd("-t", type, type);
    for (const command of [["submit", "-d", "work"], ["sync", "-f", type]]) {
      const progress = listener();
      await ws.p4.with({ progress }).run(command);
      const told = (name) => progress.events.filter((event) => event[0] === name).map(([, value]) => value);
      assert.deepEqual([told("update").at(-1), Math.max(...told("update"))], [300, 300], `${command} ${type}`);
      assert.ok(told("setTotal").every((total) => total === 300));
    }
  }
});

// Which connection gets which file differs from run to run, so these cannot be replayed.
const ignore = !hasProgram("p4d") || releaseOf()! < "2014.1";
for (const route of ["directly", "through the relay"]) {
  Deno.test(`sync --parallel works ${route}${ignore ? " (skipped: needs p4d 2014.1)" : ""}`, { ignore }, async () => {
    await using server = await startP4d({ args: ["-vnet.parallel.max=4"] });
    let connections = 0;
    const relay = await startRelay({ port: 0, targets: { main: server.port }, authorize: () => ++connections > 0 });
    try {
      const port = route === "directly" ? server.port : `${relay.url}/main`, fileSystem = memoryFileSystem();
      const settings: P4Options = { port, user: "dev", client: "ws", cwd: "/ws", ticketStore: memoryTicketStore() };
      await using p4 = await new P4({ ...settings, fileSystem }).connect();
      const ws = await workspaceOf(p4), parallel = "--parallel=threads=3,batch=2,min=1,minsize=1";
      const files = Object.fromEntries(
        Array.from({ length: 40 }, (_, i) => [`d${i % 4}/f${i}`, `${i}\n`.repeat(i * 99)]),
      );
      await ws.add(files);
      await p4.runPassword("", "Parallel-1");
      await p4.runLogin();
      await p4.runSync("#none");
      connections = 0;
      assert.equal((await p4.runSync(parallel)).length, 40);
      assert.deepEqual([await ws.tree(), Object.keys(await ws.have()).length], [files, 40]);
      assert.equal(connections, route === "directly" ? 0 : 3);

      await p4.runSync("#none");
      const full = failing(fileSystem, "rename", (_, to) => to === "/ws/d3/f7");
      await refused(p4.with({ fileSystem: full }).runSync(parallel), /\/ws\/d3\/f7.*ENOSPC/);
      const written = await ws.tree(), had = Object.keys(await ws.have());
      assert.ok(!had.includes("d3/f7") && !Object.keys(written).some((name) => name.includes(".p4wire")));
      for (const name of had) assert.equal(written[name], files[name]);
    } finally {
      await relay.close();
    }
  });
}
