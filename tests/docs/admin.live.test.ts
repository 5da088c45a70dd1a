// The examples for administrators run as they are printed, on a real server.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { startP4d } from "../../testing.ts";
import { client } from "../protocol/support.ts";
import { projectRoot } from "../support/bundle.ts";
import { failure, submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";

const page = readFileSync(`${projectRoot}docs/admin.md`, "utf8");

liveTest("the triggers in the docs refuse what they should, and no more", "p4d", async () => {
  await using server = await startP4d();
  await using p4 = await client(server.port).connect();
  using folder = scratch();
  const Triggers = ["A form trigger", "A content trigger"].map((title) => {
    const [, line, , code] = page.split(`## ${title}`)[1].split(/^```(?:ts)?$/m);
    const script = folder.write(
      `${line.trim().split(" ")[0]}.ts`,
      code.replace('"p4wire"', `"${pathToFileURL(`${projectRoot}mod.ts`)}"`),
    );
    return line.trim().replace(/deno run -A \S+/, `${Deno.execPath()} run -A -c ${projectRoot}deno.json ${script}`);
  });
  const fields = ["120 Severity word 8 optional", "121 Owner word 32 optional"];
  await p4.updateSpec("jobspec", undefined, (spec) => ({ ...spec, Fields: [...spec.Fields, ...fields] }));
  await p4.saveTriggers({ Triggers });
  await p4.disconnect();
  await p4.connect();

  const job = { ...await p4.fetchJob("crash"), Description: "It crashes", Severity: "high" };
  await failure(p4.saveJob(job), "CommandError", /needs an owner/);
  await p4.saveJob({ ...job, Owner: "dev" });
  assert.equal((await p4.fetchJob("crash")).Owner, "dev");

  await submit(p4, { "good.txt": "fine\n" });
  await failure(submit(p4, { "bad.txt": ">>>> ORIGINAL //depot/a#1\n" }), "CommandError", /bad.txt has conflict/);
  assert.deepEqual((await p4.records("files", "//...")).map(({ depotFile }) => depotFile), ["//depot/good.txt"]);
});
