// Each system call of a command fails in turn, for want of descriptors. The command reports that, or else does just
// what it would have done. It never acts on what it could not read, and the next command works.
import assert from "node:assert/strict";
import fs from "node:fs";
import { memoryTicketStore, P4 } from "../../../mod.ts";
import { diskOn } from "../../../src/platform/node/disk.ts";
import { releaseOf } from "../../../src/testing/p4d.ts";
import { startP4d } from "../../../testing.ts";
import { hasProgram } from "../../support/live.ts";
import { scratch } from "../../support/scratch.ts";
import { workspaceOf } from "./support.ts";

/** A disk whose call number `at` fails, and with `lasts` all later ones too. Closing needs no descriptor. */
function shortDisk(at: number, lasts: boolean) {
  const state = { calls: 0, code: at % 2 ? "EMFILE" : "ENFILE" };
  const failing = (call) => (...args) => {
    if (++state.calls !== at && !(lasts && state.calls > at)) return call(...args);
    throw Object.assign(new Error(`${state.code}: too many open files`), { code: state.code });
  };
  const calls = Object.entries(fs).filter(([name]) => name.endsWith("Sync") && name !== "closeSync");
  const short = { ...fs, ...Object.fromEntries(calls.map(([name, call]) => [name, failing(call)])) };
  short.realpathSync.native = failing(fs.realpathSync.native);
  return { state, disk: diskOn({ fs: short, kind: "unix", hasExactFs: false, unlock: () => Promise.resolve() }) };
}

const TRACKED = { same: "same\n", edited: "1\n", "sub/moved": "moved\n", ".ignore": "*.o\n" };
const COMMANDS = ["reconcile", "clean", "sync -f", "sync //...#none", "add new", "revert -a", "diff -se", "diff -sd"];

const ignore = !hasProgram("p4d") || releaseOf()! < "2014.1", note = ignore ? " (skipped: needs p4d 2014.1)" : "";
for (const command of COMMANDS) {
  Deno.test(`${command} draws no conclusion from a want of descriptors${note}`, { ignore }, async () => {
    await using server = await startP4d();
    using folder = scratch();
    const cwd = folder.join("ws"), settings = { port: server.port, user: "dev", client: "ws", cwd };
    await using p4 = await new P4({ ...settings, ignoreFile: ".ignore", ticketStore: memoryTicketStore() }).connect();
    const ws = await workspaceOf(p4, { Options: "noallwrite clobber nocompress unlocked nomodtime normdir" });
    await ws.add(TRACKED);
    p4.exceptionLevel = 1;

    async function prepare() {
      await p4.runRevert("-k", "//...");
      await p4.runSync("-f");
      fs.renameSync(`${cwd}/sub/moved`, `${cwd}/sub/there`);
      await ws.overwrite({ edited: "2\n" });
      await ws.write({ new: new Uint8Array(9), "sub/ignored.o": "o\n" });
      if (command === "revert -a") await p4.runEdit("same", "edited");
    }

    /** Runs the command, and gives what is then so, as a flat record. */
    async function outcome(run: P4): Promise<{ facts: Record<string, string>; error?: Error }> {
      let error: Error | undefined;
      const records = await run.run(command.split(" ")).catch((thrown) => (error = thrown, thrown.results ?? []));
      const facts = await state();
      if (command.startsWith("diff")) { for (const { depotFile } of records) facts[`listed ${depotFile}`] = "yes"; }
      return { facts, error };
    }

    async function state(): Promise<Record<string, string>> {
      const facts = Object.entries(await ws.tree()).filter(([name, is]) => !name.includes(".p4wire-") && is !== "/");
      for (const { depotFile, haveRev, action, type } of await p4.runFstat("//...")) {
        if (haveRev) facts.push([`have ${depotFile}`, haveRev]);
        // A move that could not be told is an add and a delete.
        if (action) facts.push([`open ${depotFile}`, `${action} ${type}`.replace("move/", "")]);
      }
      return Object.fromEntries(facts);
    }

    await prepare();
    const before = await state(), counting = shortDisk(Infinity, false);
    const expected = await outcome(p4.with({ fileSystem: counting.disk }));
    assert.ifError(expected.error);
    assert.notDeepEqual(expected.facts, before);
    for (let at = 1; at <= counting.state.calls; at++) {
      for (const lasts of [false, true]) {
        await prepare();
        const { facts, error } = await outcome(p4.with({ fileSystem: shortDisk(at, lasts).disk }));
        const where = `call ${at}${lasts ? " and later" : ""}`;
        if (error) assert.match(error.message, /too many open files/, where);
        for (const key of Object.keys({ ...before, ...expected.facts, ...facts })) {
          const allowed = error ? [before[key], expected.facts[key]] : [expected.facts[key]];
          assert.ok(allowed.includes(facts[key]), `${where}: ${key} is ${facts[key]}`);
        }
      }
    }
    await prepare();
    assert.deepEqual(await outcome(p4), expected);
  });
}
