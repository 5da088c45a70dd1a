// The released commit's own session tests and the recordings that it made, on today's client and today's replay.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { RELEASED_COMMITS, releasedCheckout, releasedTest } from "./support.ts";

/** These recorded results that were wrong. */
const CORRECTED = { "8420320": ["a call from a prompt is refused, as it would wait for ever"], "330cba5": [] };

for (const commit of RELEASED_COMMITS) {
  releasedTest(`every session that ${commit} recorded replays`, [], async () => {
    using released = await releasedCheckout(commit);
    const read = (path) => readFileSync(released.join(path), "utf8");
    for (const path of ["mod.ts", "effect.ts", "testing.ts", "src/errors.ts"]) {
      released.write(path, `export * from "${pathToFileURL(projectRoot + path)}";`);
    }
    const support = "tests/support/session.ts";
    released.write(support, read(support).replace("Deno.test(name,", "Deno.test(`Recorded: ${name}`,"));
    const files = readdirSync(released.join("tests"), { recursive: true }).map((name) => `tests/${name}`)
      .filter((path) => path.endsWith(".test.ts") && /^\s*sessionTest\(/m.test(read(path)));
    const env = { ...process.env, P4D: released.join("no-p4d"), NO_COLOR: "1" };
    const args = ["test", "-A", "--no-check", "--filter", "Recorded: ", ...files];
    const { stdout, stderr } = await run(Deno.execPath(), args, { cwd: released.path, env, check: false });
    const ended = (verdict) =>
      [...stdout.matchAll(RegExp(`^Recorded: (.*) \\.\\.\\. ${verdict}`, "gm"))].map(([, name]) => name);
    assert.deepEqual(ended("FAILED").sort(), CORRECTED[commit], stdout + stderr);
    assert.ok(ended("ok").length > 90, stdout + stderr);
  });
}
