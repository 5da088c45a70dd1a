import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";

Deno.test("every export, and each of its members, has a doc comment and a written type", async () => {
  const args = ["doc", "--lint", ...Object.values(config.exports)];
  const { code, stderr } = await run(Deno.execPath(), args, { cwd: projectRoot, check: false });
  const findings = stderr.split(/^(?=error\[)/m).filter((text) => text.startsWith("error["));
  assert.ok(code === 0 || findings.length > 0, stderr);
  // Helper types stay unexported on purpose, and an index signature has no name to explain.
  const accepted = /^error\[private-type-ref\]|\| +\[\w+: string\]:/;
  assert.equal(findings.filter((text) => !accepted.test(text)).join(""), "");
});
