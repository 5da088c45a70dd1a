import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { startP4d } from "../../testing.ts";
import { runExample } from "../examples/support/session.ts";
import { projectWithPackage } from "../package/project.ts";
import { projectRoot } from "../support/bundle.ts";
import { browserTest } from "./support/browser.ts";
import { connect, logIn, visit } from "./support/console.ts";
import { launch } from "./support/launch.ts";

Deno.test("the console's command names what is wrong with its arguments", async () => {
  const cases = [
    [["--encoding", "klingon"], /klingon/],
    [["--encoding", "raw"], /--encoding needs/],
    [["--listen", "web"], /--listen needs a number/],
    [["--host", "x"], /--host/],
    [["a", "b"], /"b" is one argument too many/],
  ];
  for (const [args, reason] of cases) {
    const { code, stderr } = await runExample("console.ts", ["127.0.0.1:1", ...args], { check: false });
    assert.match(stderr, reason);
    assert.equal(code, 1);
  }
});

browserTest("the installed console shows a server in its encoding", ["p4d", "node", "npm", "tar"], async (page) => {
  using project = await projectWithPackage();
  const { bin } = JSON.parse(await Deno.readTextFile(project.join("node_modules/p4wire/package.json")));
  await using p4d = await startP4d();
  await using p4 = await connect(p4d.port);
  const runs = [["node", [], "shiftjis", "山田 太郎"], [Deno.execPath(), ["run", "-A"], "latin1", "Zoë Müller"]];
  for (const [runtime, flags, encoding, FullName] of runs) {
    await p4.with({ encoding }).saveUser({ User: "admin", Email: "admin@example.com", FullName });
    const args = [
      ...flags,
      project.join("node_modules/p4wire", bin["p4wire-console"]),
      p4d.port,
      "--listen=0",
      "--encoding",
      encoding,
    ];
    await using served = await launch(runtime, args, { cwd: project.path });
    await logIn(page, served.url.replace("127.0.0.1", "localhost"));
    assert.ok((await visit(page, "#/users")).includes(FullName), encoding);
  }
});

Deno.test("the console imports only the public API, and nothing imports the console", () => {
  const importsOf = (folder) =>
    readdirSync(join(projectRoot, folder), { recursive: true }).filter((name) => name.endsWith(".ts")).flatMap(
      (name) => {
        const path = posix.join(folder, name.replaceAll("\\", "/"));
        const found = readFileSync(join(projectRoot, path), "utf8").matchAll(/(?:from |import\(? ?)"(\.[^"]+)"/g);
        return Array.from(found, ([, to]) => posix.join(posix.dirname(path), to));
      },
    );
  const isInConsole = (path) => path.startsWith("console/");
  const outside = new Set(importsOf("console").filter((path) => !isInConsole(path)));
  assert.deepEqual([...outside].sort(), ["mod.ts", "relay/mod.ts"]);
  assert.deepEqual(["src", "relay"].flatMap(importsOf).filter(isInConsole), []);
});
