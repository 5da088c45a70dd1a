import assert from "node:assert/strict";
import { diskFileSystem, memoryTicketStore, P4 } from "../../../mod.ts";
import { startP4d } from "../../../testing.ts";
import { bundleForNode } from "../../support/bundle.ts";
import { liveTest } from "../../support/live.ts";
import { run } from "../../support/run.ts";
import { scratch } from "../../support/scratch.ts";
import { bytes, refused, workspaceOf } from "./support.ts";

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
