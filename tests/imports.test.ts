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

Deno.test("each folder imports only from those below it", () => {
  const levels = ["runtime", "wire", "text", "mapping", "forms", "files", "transport", "platform", "settings"]
    .concat("protocol results", "core", "promise effect testing");
  const heightOf = (path) => levels.findIndex((level) => level.split(" ").includes(folderOf(path)));
  const between = edges.filter(([from, to]) => folderOf(from) && folderOf(to) && folderOf(from) !== folderOf(to));
  const isWrong = ([from, to]) => heightOf(to) >= heightOf(from) || heightOf(to) < 0;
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

Deno.test("no two files, and no two classes, share a name", () => {
  const files = [...imports.keys()].filter((path) => path.includes("/") && !path.endsWith("/mod.ts"));
  const classes = files.flatMap((path) =>
    readFileSync(join(projectRoot, path), "utf8").match(/(?<=^(export )?class )\w+/gm) ?? []
  );
  const repeated = (names) => names.filter((name, at) => names.indexOf(name) !== at);
  assert.deepEqual([repeated(files.map((path) => posix.basename(path))), repeated(classes)], [[], []]);
});
