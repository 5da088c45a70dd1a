import assert from "node:assert/strict";
import { diskFileSystem, memoryTicketStore, P4 } from "../../../mod.ts";
import { startP4d } from "../../../testing.ts";
import { bundleForNode } from "../../support/bundle.ts";
import { liveTest } from "../../support/live.ts";
import { realP4 } from "../../support/p4.ts";
import { run } from "../../support/run.ts";
import { scratch } from "../../support/scratch.ts";
import { bytes, refused, stopped, workspaceOf } from "./support.ts";

liveTest(
  "on a disk, Node keeps a name that is not UTF-8, and Deno refuses only that file",
  ["p4d", "node", "sh"],
  async () => {
    await using server = await startP4d();
    using home = scratch();
    const cwd = home.join("ws"), env = { P4PORT: server.port, P4USER: "dev", P4CLIENT: "ws", HOME: home.path };
    const settings = { port: server.port, user: "dev", client: "ws", cwd, ticketStore: memoryTicketStore() };
    await using p4 = await new P4({ ...settings, fileSystem: diskFileSystem() }).connect();
    const ws = await workspaceOf(p4);
    const program = await bundleForNode(new URL("run-command.ts", import.meta.url), home.join("run.mjs"));
    const inNode = async (...args: string[]) =>
      assert.deepEqual(JSON.parse((await run("node", [program, ...args], { cwd, env })).stdout), []);
    const shell = async (script: string) => (await run("sh", ["-c", script], { cwd })).bytes;

    try {
      await shell(String.raw`echo 1 > "$(printf 'caf\351')"; echo 2 > later`);
      await refused(p4.runReconcile(), /not UTF-8; use Node/);
      assert.deepEqual(await ws.opened(), { later: "add" });
      await inNode("reconcile");
      await inNode("submit", "-d", "work");
      await inNode("sync", "#none");

      await refused(p4.runSync(), /not UTF-8; use Node/);
      assert.deepEqual([await ws.tree(), await ws.have()], [{ later: "2\n" }, { later: "1" }]);
      await inNode("sync");
      assert.deepEqual(await shell("echo *; cat caf*"), bytes("caf\xe9 later\n1\n"));
    } finally {
      await shell("rm -f caf*");
    }
  },
);

liveTest(
  "with a Unicode server, names on a disk are in P4CHARSET, as p4 has them",
  ["p4d", "p4", "node", "sh"],
  async () => {
    await using server = await startP4d({ unicode: true });
    using home = scratch();
    const cwd = home.join("ws"), settings = { port: server.port, user: "dev", client: "ws", host: "box", cwd };
    await using p4 = await new P4({ ...settings, charset: "utf8", ticketStore: memoryTicketStore() }).connect();
    const ws = await workspaceOf(p4);
    await ws.add({ "menü/café": "1\n" });
    await p4.runSync("#none");
    const env = { P4PORT: server.port, P4USER: "dev", P4CLIENT: "ws", P4HOST: "box", P4CHARSET: "iso8859-1" };
    const program = await bundleForNode(new URL("run-command.ts", import.meta.url), home.join("run.mjs"));
    const inNode = async (args: string[], more = {}) =>
      JSON.parse((await run("node", [program, ...args], { cwd, env: { ...env, HOME: home.path, ...more } })).stdout);
    const shell = async (script: string) => (await run("sh", ["-c", script], { cwd })).bytes;
    const real = realP4({ port: server.port, home: home.path, cwd, env });

    try {
      await shell("rm -rf ./*");
      assert.deepEqual(await inNode(["sync"]), []);
      assert.deepEqual(await shell("echo */*"), bytes("men\xfc/caf\xe9\n"));
      assert.match((await real(["reconcile", "-n"], { check: false })).stderr, /no file\(s\) to reconcile/i);
      await stopped(p4.with({ charset: "iso8859-1" }).runClean(), /not UTF-8; use Node/);

      await shell(String.raw`echo 2 > "$(printf '\361')"`);
      assert.match(String(await inNode(["reconcile"], { P4CHARSET: "utf8" })), /cannot be translated to or from utf8/);
      await inNode(["revert", "-k", "//..."]);
      assert.deepEqual(await inNode(["reconcile"]), []);
      await shell(String.raw`echo 3 > "$(printf 'stra\337')"`);
      assert.deepEqual([await inNode(["clean"]), await ws.opened()], [[], { "ñ": "add" }]);
      assert.deepEqual(await shell("LC_ALL=C ls"), bytes("men\xfc\n\xf1\n"));

      await inNode(["revert", "-k", "//..."]);
      await shell("rm -rf ./*");
      assert.deepEqual(await inNode(["sync", "-f"], { P4COMMANDCHARSET: "utf8" }), []);
      assert.deepEqual(await ws.tree(), { "menü/café": "1\n" });
    } finally {
      await shell("rm -rf ./*");
    }
  },
);
