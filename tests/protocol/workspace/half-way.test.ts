// However a command is cut short, the server knows what has become of each file.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { diskFileSystem, memoryFileSystem, memoryTicketStore, P4 } from "../../../mod.ts";
import { startRelay } from "../../../relay/mod.ts";
import { IgnoreRules } from "../../../src/files/ignore.ts";
import { TemporaryNames } from "../../../src/protocol/workspace/temporary-names.ts";
import { startP4d } from "../../../testing.ts";
import { liveTest } from "../../support/live.ts";
import { scratch } from "../../support/scratch.ts";
import { connectScripted } from "../../support/scripted.ts";
import { acknowledge, ANSWERS, deliver } from "./scripts.ts";
import { tree, workspaceOf } from "./support.ts";

const NAMES = Array.from({ length: 400 }, (_, n) => `d${n % 10}/f${n}`);

/** Settings that stop a call at its hundredth record. */
const STOPS = {
  "a timer": () => abortWith((abort) => setTimeout(abort)),
  "the handler": () => abortWith((abort) => abort()),
  "a microtask": () => abortWith(queueMicrotask),
  "an exception": () => ({ handler: atHundredth(() => assert.fail("enough")) }),
};

function atHundredth(act: () => void) {
  let seen = 0;
  return { outputStat: () => (++seen === 100 && act(), "handled" as const) };
}

function abortWith(schedule: (abort: () => void) => void) {
  const controller = new AbortController();
  return { signal: controller.signal, handler: atHundredth(() => schedule(() => controller.abort())) };
}

for (const way of ["TCP", "a relay"]) {
  liveTest(`after a stop over ${way}, the server's lists fit the disk`, "p4d", async () => {
    await using server = await startP4d();
    await using relay = way === "a relay" ? await startRelay({ port: 0, targets: { main: server.port } }) : undefined;
    using folder = scratch();
    const port = relay ? `${relay.url}/main` : server.port;
    const ticketStore = memoryTicketStore();
    await using p4 = await new P4({ port, user: "dev", client: "ws", cwd: folder.join("ws"), ticketStore }).connect();
    const ws = await workspaceOf(p4), quiet = p4.with({ exceptionLevel: 1 });
    await ws.add(Object.fromEntries(NAMES.map((name) => [name, "x\n"])));
    for (const [cause, settings] of Object.entries(STOPS)) {
      for (const command of [["sync", "//...#none"], ["sync"], ["delete", "//..."]]) {
        await p4.with(settings()).run(command).catch((error) => assert.match(error._tag, /Abort|Callback/));
        const opened = await ws.opened(), claimed = Object.keys(await ws.have()).filter((name) => !opened[name]);
        const present = Object.keys(await ws.tree()).filter((name) => name.includes("/"));
        assert.deepEqual(present.sort(), claimed.sort(), `${command[0]}, stopped by ${cause}`);
      }
      await quiet.runRevert("//...");
      await quiet.runSync();
    }
  });
}

Deno.test("a file is not deleted while its acknowledgement is still on the way", async () => {
  const fileSystem = memoryFileSystem();
  await fileSystem.writeFile("/ws/a", "a");
  await using p4 = await connectScripted((peer) => {
    peer.send("client-DeleteFile", { path: "/ws/a", handle: "sync" });
    peer.hangUp();
  }, { fileSystem, cwd: "/ws" });
  await assert.rejects(p4.runSync(), { _tag: "ConnectionError" });
  assert.deepEqual(await tree(fileSystem, "/ws"), { a: "a" });
});

Deno.test("a stop in the middle of a delete waits for its acknowledgement, and for no other file", async () => {
  const files = memoryFileSystem(), stop = new AbortController(), confirmed = Promise.withResolvers<string>();
  for (const name of "ab") await files.writeFile(`/ws/${name}`, name);
  const fileSystem = { ...files, remove: (path) => (stop.abort(), files.remove(path)) };
  await using p4 = await connectScripted(async (peer) => {
    for (const name of "ab") {
      peer.send("client-DeleteFile", { path: `/ws/${name}`, handle: "sync" });
      peer.send("client-Ack", { handle: "sync", name, ...ANSWERS });
    }
    confirmed.resolve((await peer.receive()).text("name")!);
  }, { fileSystem, cwd: "/ws", signal: stop.signal });
  await assert.rejects(p4.runSync(), { _tag: "AbortError" });
  assert.deepEqual([await confirmed.promise, await tree(files, "/ws")], ["a", { b: "b" }]);
});

Deno.test("a sync clears the temporary files of a dead process, and no others", async () => {
  using folder = scratch();
  const disk = diskFileSystem(), names = new TemporaryNames(disk), target = folder.join("a");
  const ofDead = () => names.beside(target).replace(`_${process.pid}-`, `_${pid}-`);
  const { pid } = spawnSync(process.execPath, ["--version"]);
  const kept = [names.beside(target), names.keptBeside(target), ofDead().replace(/p4wire-\w{8}_/, "p4wire-other_")];
  for (const path of [...kept, ofDead(), ofDead().replace(/\.p4wire-\w+_/, "%$&")]) await disk.writeFile(path, "half");
  await using p4 = await connectScripted(async (peer) => {
    deliver(peer, target, "whole");
    await acknowledge(peer);
  }, { fileSystem: disk, cwd: folder.path });
  await p4.runSync();
  const left = (await disk.readDirectory(folder.path)).map((name) => folder.join(name));
  assert.deepEqual(left.sort(), [...kept, target].sort());
});

Deno.test("temporary files are ignored, whatever the rules say", async () => {
  const fileSystem = memoryFileSystem(), path = new TemporaryNames(fileSystem).beside("/ws/a");
  await fileSystem.writeFile("/ws/.ignore", "!*.tmp");
  const rules = new IgnoreRules({ fileSystem, ignoreFile: ".ignore" });
  const paths = [path, path.replace("/.", "/%."), "/ws/a.tmp"];
  assert.deepEqual(await Promise.all(paths.map((path) => rules.ignoresFile(path))), [true, true, false]);
});
