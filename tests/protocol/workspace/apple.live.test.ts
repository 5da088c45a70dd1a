import assert from "node:assert/strict";
import { memoryTicketStore, P4 } from "../../../mod.ts";
import { startP4d } from "../../../testing.ts";
import { appleFile } from "../../files/apple-support.ts";
import { liveTest } from "../../support/live.ts";
import { realP4 } from "../../support/p4.ts";
import { scratch } from "../../support/scratch.ts";
import { refused, workspaceOf } from "./support.ts";

const header = (fork: string) => appleFile([[9, "finder"], [2, fork]]);

liveTest("p4 and p4wire keep an apple file as the same two files", ["p4d", "p4"], async () => {
  await using server = await startP4d();
  using home = scratch();
  const settings = { port: server.port, user: "dev", host: "box", ticketStore: memoryTicketStore() };
  await using p4 = await new P4({ ...settings, client: "ours", cwd: home.join("ours") }).connect();
  const ours = await workspaceOf(p4), theirs = await workspaceOf(p4.with({ client: "ws", cwd: home.join("ws") }));
  const real = realP4({ port: server.port, home: home.path, cwd: home.join("ws") });
  async function agree(...names: string[]) {
    await Promise.all([real(["sync"]), p4.with({ exceptionLevel: 1 }).runSync()]);
    assert.deepEqual(await ours.tree(), await theirs.tree());
    assert.deepEqual(Object.keys(await ours.tree()).sort(), names);
    for (const name of names) assert.equal(await ours.mode(name), "r");
    await assert.rejects(p4.runReconcile("-n", "-f"), /no file\(s\) to reconcile/i);
  }

  await theirs.write({ f: "data ".repeat(100_000), "%f": header("one") });
  await real(["add", "-t", "apple", "f"]);
  await real(["submit", "-d", "Add"]);
  await agree("%f", "f");
  await p4.runEdit("f");
  assert.deepEqual([await p4.with({ exceptionLevel: 1 }).runDiff("-sa"), await ours.mode("%f")], [[], "rw"]);
  await ours.write({ "%f": header("two") });
  await p4.runMove("f", "g");
  await ours.submit();
  await agree("%g", "g");

  await real(["edit", "g"]);
  await theirs.write({ g: "theirs" });
  await real(["submit", "-d", "Edit"]);
  await p4.runEdit("g");
  await p4.with({ exceptionLevel: 1 }).runSync();
  await p4.runResolve("-at");
  await ours.submit();
  await agree("%g", "g");
  await p4.runDelete("g");
  await ours.submit();
  await agree();

  await ours.write({ single: appleFile([[2, "fork"], [1, "data"]]), plain: "no header at all, and long enough" });
  await p4.runAdd("-t", "apple", "single");
  await ours.submit();
  await p4.runSync("-f");
  await p4.runAdd("-t", "apple", "plain");
  await refused(ours.submit(), /Bad AppleSingle\/Double data/);
  await real(["sync"]);
  assert.deepEqual([(await ours.tree()).single, (await theirs.tree()).single], ["data", "data"]);
});
