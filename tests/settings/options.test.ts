import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { memoryFileSystem, P4 } from "../../mod.ts";
import { liveTest } from "../support/live.ts";
import { openRoot, P4D } from "../support/root.ts";
import { scratch } from "../support/scratch.ts";
import { counterOf, failure } from "../support/calls.ts";

function withVariables(variables) {
  const before = Object.keys(variables).map((name) => [name, process.env[name]]);
  Object.assign(process.env, variables);
  const restore = ([name, value]) => value === undefined ? delete process.env[name] : process.env[name] = value;
  return { [Symbol.dispose]: () => before.forEach(restore) };
}

Deno.test("attributes read back what was set, and null restores the default", () => {
  const values = {
    ...{ charset: "iso8859-1", client: "c", host: "h", language: "german", password: "p", port: "p.invalid:1" },
    ...{ prog: "tool", version: "2", user: "u", ticketFile: "t", ignoreFile: "i", p4enviroFile: "e", debug: 1 },
    ...{ maxresults: 1, maxscanrows: 2, maxlocktime: 3, maxopenfiles: 4, maxmemory: 5, apiLevel: 67 },
    ...{ tagged: false, streams: false, graph: false, track: true, encoding: "raw", exceptionLevel: 0 },
  };
  const untouched = new P4();
  for (const p4 of [new P4(values), Object.assign(new P4(), values)]) {
    p4.disableTmpCleanup();
    for (const [name, value] of Object.entries(values)) assert.equal(p4[name], value, name);
    for (const name of Object.keys(values)) p4[name] = null;
    for (const name of Object.keys(values)) assert.equal(p4[name], untouched[name], name);
  }
});

Deno.test("a wrong setting is refused by name", async () => {
  await failure(() => new P4({ exception_level: 1 }), "UsageError", /Did you mean "exceptionLevel"/);
  await failure(() => new P4({ P4PORT: "x" }), "UsageError", /Did you mean "port"/);
  await failure(() => new P4({ charset: "klingon" }), "UsageError", /"charset".*klingon/);
  await failure(() => new P4().exceptionLevel = 4, "UsageError", /from 0 to 3/);
  await failure(() => new P4("host:1666"), "UsageError", /as an object/);
  assert.throws(() => new P4().errors = [], TypeError);
});

Deno.test("settings come from code, P4CONFIG files, the process and the P4ENVIRO file", () => {
  using folder = scratch();
  const outer = folder.write("a/.p4config", "P4USER=outer\nP4CLIENT=outer\n");
  const inner = folder.write("a/b/.p4config", "P4CLIENT=inner\n");
  folder.write(".p4enviro", "P4CONFIG=.p4config\nP4HOST=enviro\nP4LANGUAGE=enviro\n");
  using _ = withVariables({ HOME: folder.path, P4USER: "process", P4HOST: "process" });

  const p4 = new P4({ cwd: folder.path });
  assert.deepEqual([p4.user, p4.host, p4.language, p4.p4configFile], ["process", "process", "enviro", "noconfig"]);
  p4.cwd = folder.join("a/b");
  assert.deepEqual([p4.user, p4.client, p4.p4configFiles], ["outer", "inner", [inner, outer]]);
  p4.client = "code";
  assert.deepEqual([p4.client, p4.env("P4CLIENT")], ["code", "inner"]);
  using _later = withVariables({ P4DIFF: "later" });
  assert.equal(p4.env("P4DIFF"), "later");

  p4.setEnv("P4LANGUAGE", "stored");
  assert.deepEqual([p4.language, new P4().language], ["stored", "stored"]);
  p4.p4enviroFile = folder.join("other");
  p4.setEnv("P4LANGUAGE", "other");
  assert.deepEqual([p4.language, readFileSync(p4.p4enviroFile, "utf8")], ["other", "P4LANGUAGE=other\n"]);
});

Deno.test("the default client name is valid whatever the host's name", () => {
  const clients = ["build.example.com", "10.0.0.1", "a b@c"].map((host) => new P4({ host }).client);
  assert.deepEqual(clients, ["build", "host-10-0-0-1", "a_b_c"]);
});

Deno.test("isIgnored follows the ignore file", async () => {
  const p4 = new P4({ fileSystem: memoryFileSystem(), cwd: "/ws", ignoreFile: ".ignore" });
  await p4.fileSystem.writeFile("/ws/.ignore", "*.o\n!keep.o\n");
  assert.deepEqual(await Promise.all(["a/b.o", "keep.o", "b.c"].map((path) => p4.isIgnored(path))), [
    true,
    false,
    false,
  ]);
});

Deno.test("an rsh: port from a P4CONFIG file needs an opt-in", async () => {
  using folder = scratch();
  folder.write(".p4config", `P4PORT=rsh:touch ${folder.join("ran")}\n`);
  using _ = withVariables({ HOME: folder.path, P4CONFIG: ".p4config" });
  await failure(new P4({ cwd: folder.path, exceptionLevel: 0 }).connect(), "UsageError", /allowRsh/);
  assert.ok(!existsSync(folder.join("ran")));
  await using p4 = await new P4({ cwd: folder.path, allowRsh: true }).connect();
  await failure(p4.runInfo(), "ConnectionError");
  assert.ok(existsSync(folder.join("ran")));
});

liveTest("several instances run at once over rsh:", "p4d", async () => {
  using root = scratch();
  await openRoot(root.path);
  const port = `rsh:"${P4D}" -r ${root.path} -L log -i`;
  const increment = async () => {
    await using p4 = await new P4({ port, user: "dev" }).connect();
    await p4.runCounter("-i", "n");
    return await counterOf(p4, "n");
  };
  await increment();
  assert.equal(Math.max(...await Promise.all([increment(), increment(), increment()])), 4);
});
