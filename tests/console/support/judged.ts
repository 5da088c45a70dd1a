// A console on an empty server, with the p4 command beside it to say what is true.
import { mkdirSync, writeFileSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { dirname } from "node:path";
import process from "node:process";
import { SAMPLE_LOGIN } from "../../../examples/sample/depot.ts";
import { startP4d } from "../../../testing.ts";
import { scratch } from "../../support/scratch.ts";
import { browserTest } from "./browser.ts";
import { consoleFor, logIn } from "./console.ts";
import { faultyLink } from "./faulty-link.ts";

function commandLine(port, root) {
  const env = {
    PATH: process.env.PATH,
    HOME: root.path,
    P4PORT: port,
    P4CLIENT: "ws",
    P4USER: SAMPLE_LOGIN.user,
  };
  /** Runs p4. Its input and output are Latin-1, so that any byte can be written. */
  function p4(line, input = "") {
    const options = { cwd: root.path, env, input: Uint8Array.from(input, (unit) => unit.charCodeAt(0)) };
    const { status, stdout, stderr } = spawnSync("p4", ["-d", root.path, ...line.split(" ")], options);
    if (status !== 0) throw new Error(`p4 ${line}: ${stderr}`);
    return stdout.toString("latin1");
  }
  function write(name, content) {
    mkdirSync(dirname(root.join(name)), { recursive: true });
    writeFileSync(root.join(name), content);
  }
  /** Adds or edits files, in one change. */
  function submit(files) {
    for (const [name, content] of Object.entries(files)) write(name, content);
    p4("reconcile -f -a -e //ws/...");
    p4("submit -d Work");
  }
  p4("client -i", `Client: ws\nRoot: ${root.path}\nOptions: allwrite\nView:\n\t//depot/... //ws/...\n`);
  return { p4, write, submit, root, port };
}

export function judgedTest(name, body) {
  browserTest(name, ["p4d", "p4"], async (page) => {
    await using p4d = await startP4d();
    await using site = await consoleFor(p4d.port);
    using root = scratch();
    await body(page, { ...commandLine(p4d.port, root), enter: (user) => logIn(page, site.url, user) });
  });
}

/** Steps that share a browser, a server and a login, with a `link` that can fail. `prepare` runs before the login. */
export function judgedSteps(name, prepare, steps) {
  browserTest(name, ["p4d", "p4"], async (page, test) => {
    await using p4d = await startP4d();
    using link = await faultyLink(p4d.port);
    await using site = await consoleFor(link.port, undefined, { silenceMs: 400 });
    using root = scratch();
    const tools = { ...commandLine(p4d.port, root), link, url: site.url };
    prepare(tools);
    page.setDefaultTimeout(15_000);
    await logIn(page, site.url);
    for (const [name, step] of Object.entries(steps)) await test.step(name, () => step(page, tools));
  });
}

/** The numbers in what `p4 changes` printed. */
export const numbersIn = (changes) => Array.from(changes.matchAll(/^Change (\d+)/gm), ([, number]) => number);
