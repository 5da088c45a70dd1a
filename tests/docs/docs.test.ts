import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { P4 } from "../../mod.ts";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

const inRoot = (...parts) => join(projectRoot, ...parts);
const names = readdirSync(inRoot("docs")).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`);
const pages = new Map(
  ["README.md", "examples/README.md", ...names].map((name) => [name, readFileSync(inRoot(name), "utf8")]),
);

Deno.test("every example in the docs type-checks", async () => {
  using folder = scratch();
  const files = [...pages].flatMap(([name, text]) =>
    [...text.matchAll(/^```(?:ts|js)\n(.*?)^```/gms)]
      .map(([, code], i) => folder.write(`${name.replace("/", "-")}-${i + 1}.ts`, `${code}export {};\n`))
  );
  assert.ok(files.length > 10);
  const { exports } = JSON.parse(readFileSync(inRoot("deno.json"), "utf8"));
  const entries = Object.entries(exports).map((
    [name, path],
  ) => [`p4wire${name.slice(1)}`, pathToFileURL(inRoot(path))]);
  const compilerOptions = { lib: ["deno.ns", "dom", "dom.asynciterable", "esnext"] };
  folder.write("deno.json", JSON.stringify({ imports: Object.fromEntries(entries), compilerOptions, lock: false }));
  folder.write("package.json", readFileSync(inRoot("package.json"), "utf8").replace('"p4wire"', '"docs"'));
  symlinkSync(inRoot("node_modules"), folder.join("node_modules"), "junction");
  await run(Deno.execPath(), ["check", ...files], { cwd: folder.path });
});

Deno.test("every link in the docs leads somewhere, and the README lists every page", () => {
  for (const [name, text] of pages) {
    for (const [link, path, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = path ? inRoot(dirname(name), path) : inRoot(name);
      assert.ok(existsSync(target), `${name}: ${link}`);
      if (!anchor) continue;
      const headings = readFileSync(target, "utf8").match(/(?<=^#+ ).+/gm);
      const anchors = headings.map((heading) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
      assert.ok(anchors.includes(anchor), `${name}: ${link}`);
    }
  }
  for (const name of names) assert.ok(pages.get("README.md").includes(`(${name})`), name);
});

Deno.test("each member in the table for P4Python's users exists", () => {
  const rows = pages.get("docs/p4python.md").split("## Classes")[0].match(/^\| `.*/gm);
  const members = rows.flatMap((row) => row.split("|")[2].match(/(?<=`)\w+(?=`)/g) ?? []);
  assert.ok(members.length > 60);
  assert.deepEqual(members.filter((member) => !(member in new P4())), []);
});
