// The released commit's own session tests and the recordings that it made, on today's client and today's replay.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { RELEASED_COMMITS, releasedCheckout, releasedTest } from "./support.ts";

/** These recorded results that were wrong. */
const CORRECTED = { "8420320": ["a call from a prompt is refused, as it would wait for ever"], "330cba5": [] };

const TYPE_ERRORS = `export { typeErrors } from "${import.meta.resolve("../support/type-errors.ts")}";`;

for (const commit of RELEASED_COMMITS) {
  releasedTest(`every session that ${commit} recorded replays`, [], async () => {
    using released = await releasedCheckout(commit);
    const read = (path) => readFileSync(released.join(path), "utf8");
    for (const path of ["mod.ts", "effect.ts", "testing.ts", "src/errors.ts"]) {
      released.write(path, `export * from "${pathToFileURL(projectRoot + path)}";`);
    }
    const edit = (path, change) => released.write(path, change(read(path)));
    const all = readdirSync(released.join("tests"), { recursive: true }).map((name) => `tests/${name}`);
    const holding = (pattern) => all.filter((path) => path.endsWith(".ts") && pattern.test(read(path)));
    edit(
      "tests/support/session.ts",
      (code) =>
        code.replace("Deno.test(name,", "Deno.test(`Recorded: ${name}`,").replace(
          "Deno.mainModule",
          "globalThis.testFile ?? Deno.mainModule",
        ),
    );
    for (const path of holding(/^export async function typeErrors/m)) {
      edit(path, (code) => code.replace("export async function typeErrors", "async function unused") + TYPE_ERRORS);
    }
    // That its scenario ran every command that has a type cannot hold once more have one.
    for (const path of holding(/const unchecked: never/)) edit(path, (code) => code.replace("unchecked: never", "_"));
    const files = holding(/^\s*sessionTest\(/m).filter((path) => path.endsWith(".test.ts"));
    // As one module, they load the client once. One that changes `process` for good stays apart.
    const apart = files.filter((path) => /^process\./m.test(read(path)));
    const imports = files.filter((path) => !apart.includes(path)).map((path) =>
      `await import(globalThis.testFile = import.meta.resolve("./${path}"));`
    );
    const env = { P4D: released.join("no-p4d") };
    const args = [
      "test",
      "-A",
      "--no-check",
      "--filter",
      "Recorded: ",
      ...apart,
      released.write("all.ts", imports.join("\n")),
    ];
    const { stdout, stderr } = await run(Deno.execPath(), args, { cwd: released.path, env, check: false });
    const ended = (verdict) =>
      [...stdout.matchAll(RegExp(`^Recorded: (.*) \\.\\.\\. ${verdict}`, "gm"))].map(([, name]) => name);
    assert.deepEqual(ended("FAILED").sort(), CORRECTED[commit], stdout + stderr);
    assert.ok(ended("ok").length > 90, stdout + stderr);
  });
}
