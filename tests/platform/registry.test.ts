import assert from "node:assert/strict";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

// Deno for Windows does not start under Wine, so this Deno only claims to be it.
const PROGRAM = `
Object.defineProperty(process, "platform", { value: "win32" });
let runs = 0;
process.getBuiltinModule("node:child_process").spawnSync = () => (runs++, { status: 1 });
const registry = await import("${import.meta.resolve("../../src/platform/windows/registry.ts")}");
const found = [registry.registryVariable("P4IGNORE"), registry.isRegistryUnreadable()];
console.log(JSON.stringify([...found, runs > 0]));`;

Deno.test("Deno tries reg.exe only with every permission that it takes, and knows when it learnt nothing", async () => {
  using folder = scratch();
  const program = folder.write("program.js", PROGRAM), env = { TMPDIR: folder.join("t"), TEMP: folder.join("t") };
  const all = ["--allow-run", "--allow-env", "--allow-read", "--allow-write"];
  const outcome = async (flags) => JSON.parse((await run(Deno.execPath(), ["run", ...flags, program], { env })).stdout);
  for (const denied of ["--allow-run", "--allow-env", "--allow-write"]) {
    assert.deepEqual(await outcome(all.filter((flag) => flag !== denied)), [null, true, false], denied);
  }
  assert.deepEqual(await outcome(all), [null, true, true]);
});
