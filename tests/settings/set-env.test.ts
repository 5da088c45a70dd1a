import assert from "node:assert/strict";
import fs from "node:fs";
import process from "node:process";
import { P4 } from "../../mod.ts";
import { sandboxed, write } from "./sandbox.ts";

Deno.test(
  "setEnv outranks the process for its own instance, but not a P4CONFIG file",
  sandboxed((root) => {
    Object.assign(process.env, { P4USER: "process", P4HOST: "process", P4CONFIG: ".p4config" });
    write(`${root}/.p4config`, "P4CLIENT=config\n");
    const p4 = new P4({ cwd: root });
    for (const name of ["P4USER", "P4CLIENT"]) p4.setEnv(name, "own");
    p4.setEnv("P4HOST", "");
    assert.deepEqual([p4.user, p4.env("P4USER"), p4.env("P4HOST"), p4.client], ["own", "own", undefined, "config"]);
    assert.deepEqual([p4.with({ cwd: "/" }).user, new P4().user], ["own", "process"]);
    assert.equal(fs.readFileSync(`${root}/.p4enviro`, "utf8"), "P4USER=own\nP4CLIENT=own\n");
  }),
);

Deno.test(
  "a stored value follows later changes of the file",
  sandboxed(() => {
    const p4 = new P4();
    p4.setEnv("P4DIFF", "first");
    new P4().setEnv("P4DIFF", "second");
    assert.equal(p4.env("P4DIFF"), "second");
  }),
);

Deno.test(
  "setEnv holds where there is no file, where it cannot be written, and for a password",
  sandboxed((root) => {
    const p4 = new P4();
    assert.equal(p4.setEnv("P4PASSWD", "secret"), false);
    assert.deepEqual([p4.password, fs.readdirSync(root)], ["secret", []]);

    const failing = new P4({ p4enviroFile: root });
    assert.throws(() => failing.setEnv("P4USER", "ada"), { _tag: "FileError", message: /only for this instance/ });
    assert.equal(failing.user, "ada");

    delete process.env.HOME;
    const homeless = new P4();
    assert.equal(homeless.setEnv("P4CLIENT", "own"), false);
    assert.deepEqual([homeless.client, new P4().env("P4CLIENT")], ["own", undefined]);
  }),
);

Deno.test(
  "setEnv refuses what a file could not hold",
  sandboxed((root) => {
    const p4 = new P4();
    const wrong = [["P4USER", "a\nP4PORT=b"], ["A\nB", "c"], ["A=B", "c"], ["", "c"], ["A ", "c"], ["P4USER", 1]];
    for (const [name, value] of wrong) assert.throws(() => p4.setEnv(name, value), { _tag: "UsageError" });
    assert.deepEqual([fs.readdirSync(root), p4.env("P4USER")], [[], undefined]);
  }),
);
