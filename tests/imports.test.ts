// Imports point one way, types and lazy ones included.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { projectRoot } from "./support/bundle.ts";

const under = (folder) =>
  readdirSync(join(projectRoot, folder), { recursive: true }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
const sources = ["mod.ts", "effect.ts", "testing.ts", ...under("src"), ...under("relay")];
const imports = new Map(
  sources.filter((path) => path.endsWith(".ts")).map((path) => {
    const specifiers = readFileSync(join(projectRoot, path), "utf8").matchAll(/(?:from |import\(? ?)"([^"]+)"/g);
    return [path, [...specifiers].map(([, to]) => to.startsWith(".") ? posix.join(posix.dirname(path), to) : to)];
  }),
);
const edges = [...imports].flatMap(([from, targets]) => targets.map((to) => [from, to]));
const folderOf = (path) => /^src\/(\w+)\//.exec(path)?.[1];

Deno.test("no file is in a circle of imports", () => {
  assert.ok(edges.length > 500);
  const clear = new Set(), circles = [];
  function visit(path, trail) {
    if (trail.includes(path)) return circles.push([...trail.slice(trail.indexOf(path)), path].join(" > "));
    if (clear.has(path)) return;
    for (const to of imports.get(path) ?? []) visit(to, [...trail, path]);
    clear.add(path);
  }
  for (const path of imports.keys()) visit(path, []);
  assert.deepEqual(circles, []);
});

Deno.test("the fronts import the core, the core the protocol, and the protocol the rest, never the other way", () => {
  const HEIGHTS = { promise: 5, effect: 5, testing: 5, core: 4, protocol: 3, results: 3, settings: 2, wire: 0 };
  const heightOf = (path) => HEIGHTS[folderOf(path)] ?? 1;
  const between = edges.filter(([from, to]) => folderOf(from) && folderOf(to) && folderOf(from) !== folderOf(to));
  const isWrong = ([from, to]) =>
    heightOf(to) > heightOf(from) || (heightOf(to) === heightOf(from) && heightOf(to) > 1);
  assert.deepEqual(between.filter(isWrong), []);
});

Deno.test("only the core and its fronts import Effect", () => {
  const users = edges.filter(([, to]) => to.startsWith("npm:effect")).map(([from]) => folderOf(from));
  assert.deepEqual([...new Set(users)].sort(), ["core", "effect", "promise"]);
});

Deno.test("every import on demand goes through `lazy`, which keeps a failure from lasting", () => {
  const isBare = (path) => /(?<!lazy\(\(\) => |typeof )\bimport\("/.test(readFileSync(join(projectRoot, path), "utf8"));
  assert.deepEqual([...imports.keys()].filter((path) => path.startsWith("src/") && isBare(path)), []);
});
