import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import * as library from "../../mod.ts";
import { referencePages } from "../../scripts/reference/pages.ts";
import { typeErrors } from "../support/type-errors.ts";
import { examplesIn, inRoot, read } from "./support.ts";

const listed = (folder, ending) =>
  readdirSync(inRoot(folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending)).map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
const [generated, written] = [true, false].map((wanted) =>
  listed("docs", ".md").filter((name) => name.startsWith("docs/reference/") === wanted)
);
const pages = new Map(["README.md", "SECURITY.md", "examples/README.md", ...written].map((name) => [name, read(name)]));

/** What an example without imports may take for granted. */
const GIVEN = `
  import { ${Object.keys(library)}, type AnyRecord, type GroupSpec, type RecordOf, type Resolver } from "p4wire";
  import { startRelay } from "p4wire/relay";
  import { startP4d } from "p4wire/testing";
  declare const p4: P4;`;
const GIVEN_IN_EFFECT = `
  import * as Effect from "effect/Effect";
  import * as Stream from "effect/Stream";
  import { connect, type P4Client } from "p4wire/effect";
  declare const p4: P4Client;`;

function moduleOf(name, code) {
  if (/^import /m.test(code)) return code;
  return `${name.startsWith("src/effect/") ? GIVEN_IN_EFFECT : GIVEN}\nexport async function example() {\n${code}}\n`;
}

Deno.test("every example in the docs and in doc comments type-checks", async () => {
  const comments = [...listed("src", ".ts"), ...listed("relay", ".ts")]
    .map((name) => [name, read(name).replace(/^ +\* ?/gm, "")]);
  const files = [...pages, ...comments].flatMap(([name, text]) =>
    examplesIn(text).map((code, i) => [`${name.replaceAll("/", "-")}-${i + 1}.ts`, moduleOf(name, code)])
  );
  for (const part of ["docs-guide", "src-promise"]) assert.ok(files.some(([name]) => name.includes(part)));
  assert.equal(await typeErrors(Object.fromEntries(files)), "");
});

Deno.test("every link in the docs leads somewhere, and the README lists every page", () => {
  for (const [name, text] of [...pages, ...generated.map((name) => [name, read(name)])]) {
    for (const [link, path, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = path ? inRoot(dirname(name), path) : inRoot(name);
      assert.ok(existsSync(target), `${name}: ${link}`);
      if (!anchor) continue;
      const headings = readFileSync(target, "utf8").match(/(?<=^#+ ).+/gm);
      const anchors = headings.map((heading) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
      assert.ok(anchors.includes(anchor), `${name}: ${link}`);
    }
  }
  for (const name of [...written, "docs/reference/README.md", "SECURITY.md"]) {
    assert.ok(pages.get("README.md").split("## Docs")[1].includes(`(${name})`), name);
  }
});

Deno.test("the reference is up to date, and has every export", async () => {
  const fresh = new Map([...await referencePages()].map(([name, text]) => [`docs/reference/${name}`, text]));
  const stale = [...new Set([...generated, ...fresh.keys()])]
    .filter((name) => !generated.includes(name) || read(name) !== fresh.get(name));
  assert.deepEqual(stale, [], `Run "deno task reference" to renew ${stale.join(", ")}.`);

  const headings = [...fresh.values()].flatMap((text) => text.match(/(?<=^##+ )\w+$/gm) ?? []);
  const { exports } = JSON.parse(read("deno.json"));
  const modules = await Promise.all(Object.values(exports).map((path) => import(pathToFileURL(inRoot(path)).href)));
  assert.deepEqual(modules.flatMap(Object.keys).filter((name) => !headings.includes(name)), []);
});

Deno.test("each member in the table for P4Python's users exists", () => {
  const [page] = pages.get("docs/p4python.md").split("## Classes");
  const cells = page.match(/^\| `.*/gm).map((row) => row.split("|")[2]);
  const members = [...cells, ...page.match(/^These work as.*?\.$/gms)].flatMap((text) =>
    text.match(/(?<=`)\w+(?=`)/g) ?? []
  );
  assert.ok(members.length > 60);
  assert.deepEqual(members.filter((member) => !(member in new library.P4())), []);
});
