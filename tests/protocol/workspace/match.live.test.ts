import assert from "node:assert/strict";
import { rmSync, symlinkSync } from "node:fs";
import fc from "npm:fast-check@4";
import { diskFileSystem, memoryTicketStore, P4 } from "../../../mod.ts";
import { startP4d } from "../../../testing.ts";
import { liveTest } from "../../support/live.ts";
import { realP4 } from "../../support/p4.ts";
import { scratch } from "../../support/scratch.ts";
import { workspaceOf } from "./support.ts";

/** Runs `check` with a workspace on disk and `p4` in the same one. */
function test(name, check) {
  liveTest(name, ["p4d", "p4"], async () => {
    await using server = await startP4d();
    using folder = scratch();
    const cwd = folder.join("ws"), settings = { port: server.port, user: "dev", client: "ws", host: "box", cwd };
    await using p4 = await new P4({ ...settings, ticketStore: memoryTicketStore() }).connect();
    await check(await workspaceOf(p4), realP4({ ...settings, home: folder.path }));
  });
}

const named = (folder, files) => Object.fromEntries(files.map((lines, i) => [`${folder}/${i}`, lines.join("")]));

/** Files that are so much alike that ties and near misses abound, and what they become. */
function relatives(seed) {
  const line = fc.noBias(fc.nat(12)).map((n) => `line ${n}\n`);
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(40)), fc.nat(4), fc.array(line, { maxLength: 3 })), {
    maxLength: 8,
  });
  const scripts = fc.sample(edits, { seed, numRuns: 60 });
  const mutate = (lines) =>
    scripts.pop().reduce((all, [at, count, added]) => all.toSpliced(at, count, ...added), lines);
  const ancestor = fc.sample(line, { seed, numRuns: 40 }), before = Array.from({ length: 25 }, () => mutate(ancestor));
  return { before, after: [...before.map(mutate).reverse(), before[3], ancestor.toReversed(), []] };
}

test("moved files pair up as they do in p4", async (ws, real) => {
  for (const [seed, type] of ["text", "text+C", "binary"].entries()) {
    const { before, after } = relatives(seed);
    await ws.add(named(`${seed}/old`, before), type);
    rmSync(`${ws.p4.cwd}/${seed}/old`, { recursive: true });
    await ws.write(named(`${seed}/new`, after));
    const pairs = async () => (await real(["-F", "%depotFile% %action% %movedFile%", "-ztag", "opened"])).stdout;
    await real(["reconcile", `${seed}/...`]);
    const expected = await pairs();
    await real(["revert", "-k", "//..."]);
    await ws.p4.runReconcile(`${seed}/...`);
    assert.equal(await pairs(), expected);
    // Servers before 2014.2 look for no moves.
    if (ws.p4.serverLevel >= 38 && type === "text") assert.ok(expected.match(/move\/add/g).length > 5, expected);
    await real(["revert", "-k", "//..."]);
  }
});

test("a new file is read once for its digest, once for its lines, and then only where it can win", async (ws) => {
  const text = (i) => Array.from({ length: 30 }, (_, line) => `${line % 3 ? i : "shared"} ${line}\n`);
  const files = Array.from({ length: 20 }, (_, i) => text(i));
  await ws.add(named("old", files));
  rmSync(`${ws.p4.cwd}/old`, { recursive: true });
  await ws.write(named("new", files.map((lines) => [...lines, "more\n"])));
  const disk = diskFileSystem();
  let opened = 0;
  await ws.p4.with({ fileSystem: { ...disk, open: (path) => (opened++, disk.open(path)) } }).runReconcile("-n");
  // One more reading finds the file's type.
  assert.ok(opened > 0 && opened <= 4 * files.length, `${opened} files were opened`);
});

test("the diff of what has no lines only says whether it differs", async (ws) => {
  const at = (name) => `${ws.p4.cwd}/${name}`;
  for (const name of ["changed", "same"]) symlinkSync("one", at(name));
  await ws.p4.runAdd("changed", "same");
  await ws.add({ "binary": "one\n", "packed": "one\n" }, "binary");
  await ws.p4.runEdit("//...");
  rmSync(at("changed"));
  symlinkSync("two", at("changed"));
  await ws.write({ binary: "two\n" });
  const shown = (await ws.p4.runDiff("-f", "-du")).map((result) => result.depotFile ?? result);
  const differ = "(... files differ ...)";
  assert.deepEqual(shown, ["//depot/binary", differ, "//depot/changed", differ, "//depot/packed", "//depot/same"]);
});
