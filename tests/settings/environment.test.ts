import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import process from "node:process";
import { inspect } from "node:util";
import { P4 } from "../../mod.ts";
import { loadEnvironment } from "../../src/settings/environment.ts";
import { setFileVariable } from "../../src/settings/variable-file.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { sandboxed, savedForms, write } from "./sandbox.ts";

function writeLayers(root) {
  Object.assign(process.env, { P4PORT: "env:1", P4CHARSET: "", P4HOST: "env", P4LANGUAGE: "env" });
  write(
    `${root}/.p4enviro`,
    "P4USER=enviro\nP4HOST=no\nP4CHARSET=no\nP4CONFIG=.p4config\nP4PORT=enviro:1\nP4TICKETS=$home/tickets\n",
  );
  write(`${root}/$&/.p4config`, "#P4USER=no\nP4PORT=outer:2\nP4PORT=no\nP4CLIENT=outer\nP4IGNORE=$configdir/rules\n");
  write(`${root}/$&/sub/.p4config`, "P4CLIENT=inner\nP4LANGUAGE=\nP4PASSWD=se=cret\nnot a setting\n");
  fs.mkdirSync(`${root}/$&/sub/deep/.p4config`, { recursive: true });
  return `${root}/$&/sub/deep`;
}

Deno.test(
  "the nearest config file wins, then the process, then the enviro file",
  sandboxed((root) => {
    const environment = loadEnvironment(writeLayers(root));
    const expected = {
      P4CLIENT: ["inner", "config"],
      P4PORT: ["outer:2", "config"],
      P4IGNORE: [`${root}/$&/rules`, "config"],
      P4PASSWD: ["se=cret", "config"],
      P4USER: ["enviro", "enviro"],
      P4HOST: ["env", "process"],
      P4LANGUAGE: [undefined, undefined],
      constructor: [undefined, undefined],
    };
    process.env.P4HOST = "changed after loading";
    for (const name in expected) assert.deepEqual([environment.get(name), environment.sourceOf(name)], expected[name]);
    assert.deepEqual(environment.configFiles, [`${root}/$&/sub/.p4config`, `${root}/$&/.p4config`]);
    assert.equal(environment.configFile, `${root}/$&/.p4config`);
    assert.deepEqual([environment.ticketFile, environment.trustFile], [`${root}/tickets`, `${root}/.p4trust`]);
    assert.doesNotMatch(inspect(environment, { showHidden: true, depth: 9 }) + JSON.stringify(environment), /cret/);
  }),
);

liveTest(
  "settings agree with p4 set",
  "p4",
  sandboxed((root) => {
    const cwd = writeLayers(root);
    setFileVariable(`${root}/.p4enviro`, "P4EDITOR", "my editor");
    const environment = loadEnvironment(cwd);
    const lines = execFileSync("p4", ["-d", cwd, "set", "-q"], { cwd, env: { ...process.env, PWD: cwd } }).toString();
    const settings = [...lines.matchAll(/^(\w+)=(.*)$/gm)];
    assert.ok(settings.length >= 9, lines);
    for (const [, name, value] of settings) assert.equal(environment.get(name) ?? "", value, name);
  }),
);

Deno.test(
  "config files read the same however they were saved",
  sandboxed((root) => {
    process.env.P4CONFIG = "p4config.txt";
    for (const [form, content] of Object.entries(savedForms("P4PORT=ssl:host:1666\nP4USER=zoë\n"))) {
      write(`${root}/p4config.txt`, content);
      const { get } = loadEnvironment(root);
      assert.deepEqual([get("P4PORT"), get("P4USER")], ["ssl:host:1666", "zoë"], form);
    }
  }),
);

Deno.test(
  "a damaged file gives its good lines, and UTF-32 is named as the cause",
  sandboxed((root) => {
    const appended = Buffer.concat([Buffer.from("P4PORT=1\n"), Buffer.from("P4PASSWD=secret\r\n", "utf16le")]);
    write(`${root}/.p4enviro`, appended);
    assert.deepEqual(["P4PORT", "P4PASSWD"].map(loadEnvironment(root).get), ["1", undefined]);
    write(`${root}/.p4enviro`, Buffer.from("fffe000050000000", "hex"));
    assert.throws(() => loadEnvironment(root), /\.p4enviro as text: it is UTF-32/);
  }),
);

Deno.test(
  "setFileVariable changes one variable, and keeps other bytes and the mode",
  sandboxed((root) => {
    const file = `${root}/new/enviro`;
    setFileVariable(file, "P4USER", "");
    assert.ok(!fs.existsSync(file));
    setFileVariable(file, "P4USER", "first");
    fs.appendFileSync(file, "# caf\xe9\nP4PORT=1\nP4USER=again\n", "latin1");
    fs.chmodSync(file, 0o640);
    fs.symlinkSync(file, `${root}/link`);
    setFileVariable(`${root}/link`, "P4USER", "second");
    setFileVariable(file, "P4PORT", "");
    assert.equal(fs.readFileSync(file, "latin1"), "P4USER=second\n# caf\xe9\n");
    assert.deepEqual([fs.statSync(file).mode & 0o777, fs.readdirSync(`${root}/new`)], [0o640, ["enviro"]]);
  }),
);

Deno.test(
  "Deno uses just what it was granted, and never fails for the rest",
  sandboxed((root) => {
    const from = (path) => import.meta.resolve(`../../src/${path}.ts`);
    write(`${root}/.p4tickets`, "a:1=old:OLD\n");
    write(`${root}/.p4enviro`, "P4USER=enviro\n");
    write(
      `${root}/script.mjs`,
      `import { currentDirectory, hostName, userName } from "${from("platform/host")}";
     import { loadEnvironment } from "${from("settings/environment")}";
     import { defaultTicketStore } from "${from("settings/ticket-file")}";
     const environment = loadEnvironment(currentDirectory());
     const store = defaultTicketStore(environment.ticketFile);
     await store.set({ Host: "a:1", User: "new", Ticket: "NEW" });
     const before = await store.list();
     await store.delete("a:1", "old");
     const secrets = [before, await store.list()].map((tickets) => tickets.map(({ Ticket }) => Ticket).join());
     console.log(JSON.stringify([hostName(), userName(), environment.get("P4USER"), ...secrets]));`,
    );
    const run = (...flags) => JSON.parse(execFileSync(Deno.execPath(), ["run", ...flags, `${root}/script.mjs`]));
    assert.deepEqual(run("--allow-net"), [null, null, null, "NEW", "NEW"]);
    assert.deepEqual(run("--allow-env=HOME", `--allow-read=${root}`), [null, null, "enviro", "OLD,NEW", "NEW"]);
    assert.equal(fs.readFileSync(`${root}/.p4tickets`, "utf8"), "a:1=old:OLD\n");
  }),
);

Deno.test("a P4IGNORE or P4CLIENTPATH that is named later counts, and the user stays", async () => {
  using folder = scratch();
  const p4enviroFile = folder.write("enviro", "P4USER=ada\n"), p4 = new P4({ cwd: folder.path, p4enviroFile });
  folder.write(".mine", "*.keep\n");
  assert.equal(await p4.isIgnored("notes.keep"), false);
  folder.write("enviro", "P4USER=bob\nP4IGNORE=.mine\nP4CLIENTPATH=/only\n");
  assert.deepEqual([await p4.isIgnored("notes.keep"), p4.clientPath, p4.user], [true, "/only", "ada"]);
});
