// Variables and tunables that change how the server is reached, and what it is told.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import process from "node:process";
import { P4 } from "../../mod.ts";
import { diskFileSystem } from "../../src/platform/disk-file-system.ts";
import { deliver } from "../protocol/workspace/scripts.ts";
import { connectScripted } from "../support/scripted.ts";
import { sandboxed, write } from "./sandbox.ts";

Deno.test(
  "P4INITROOT goes to the server in place of the host, and confines it",
  sandboxed(async (root) => {
    process.env.P4CONFIG = ".p4config";
    const cwd = `${root}/a;copy`, heard = [];
    write(`${cwd}/.p4config`, "P4INITROOT=$configdir\n");
    await using p4 = await connectScripted((peer) => {
      heard.push(peer.command.text("initroot"), peer.command.text("host"));
      for (const folder of [cwd, root]) deliver(peer, `${folder}/file`, "a");
    }, { cwd, fileSystem: diskFileSystem() });
    await assert.rejects(p4.runSync(), /not inside permitted/);
    assert.deepEqual(heard, [cwd, undefined]);
    assert.deepEqual([cwd, root].map((folder) => existsSync(`${folder}/file`)), [true, false]);
  }),
);

Deno.test(
  "net.maxwait and ssl.client.timeout give the timeouts that the code does not",
  sandboxed((root) => {
    for (
      const [line, options, expected] of [
        ["", {}, [30_000, 0]],
        ["net.maxwait=2", {}, [2000, 2000]],
        ["net.maxwait=1m", {}, [30_000, 2 ** 20 * 1000]],
        ["net.maxwait=9m", {}, [30_000, 2_147_483_000]],
        ["net.maxwait=2", { idleTimeout: 0, connectTimeout: 5 }, [5, 0]],
        ["ssl.client.timeout=90", {}, [30_000, 0]],
        ["ssl.client.timeout=90", { port: "ssl:server.invalid:1666" }, [90_000, 0]],
      ]
    ) {
      write(`${root}/.p4enviro`, line);
      const p4 = new P4({ port: "server.invalid:1666", ...options });
      assert.deepEqual([p4.connectTimeout, p4.idleTimeout], expected, line);
    }
  }),
);
