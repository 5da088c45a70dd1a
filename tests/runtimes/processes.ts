import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { startP4d } from "../../testing.ts";
import { liveTest } from "../support/live.ts";
import { assertPassed, extra, onEachServer, runtimeProject } from "./support.ts";

/** The tests of the package in a runtime that is started with this command. */
export function testProcess(name: string, program: string, ...args: string[]): void {
  const ignore = program.startsWith(extra("")) && !existsSync(program);
  const reason = ignore ? " (skipped: on Linux x64, run npm ci --prefix tests/runtimes/extra)" : "";
  for (const [way, port] of [["over TCP", "TCP_PORT"], ["through the relay", "RELAY_PORT"]]) {
    Deno.test(`the package passes the suite in ${name}, ${way}${reason}`, { ignore }, async () => {
      const project = await runtimeProject();
      await onEachServer(async (ports) => {
        const { stdout, stderr } = await project.run(program, [...args, "process.js", ports[port]]);
        assertPassed(stdout);
        assert.equal(stderr, "");
      });
    });
  }

  if (ignore) return;
  liveTest(`the package has the multi-byte encodings in ${name}`, "p4d", async () => {
    await using server = await startP4d();
    assert.equal((await (await runtimeProject()).run(program, [...args, "encodings.js", server.port])).stderr, "");
  });
}
