import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { INLINED } from "../../scripts/build/for-node.mjs";
import { projectRoot } from "../support/bundle.ts";

const inFolder = (folder) =>
  readdirSync(join(projectRoot, folder), { recursive: true }).map((name) => join(folder, name));
const shipped = [...readdirSync(projectRoot), ...["src", "relay"].flatMap(inFolder)];
const others = ["tests", "scripts", "examples"].flatMap(inFolder).filter((path) => !path.includes("node_modules"));

function importsIn(files) {
  return files.filter((file) => /\.(ts|m?js)$/.test(file)).flatMap((file) => {
    const source = readFileSync(join(projectRoot, file), "utf8");
    return [...source.matchAll(/(?:from|import)\s*\(?\s*"(npm|jsr):(@?[^@"/]+(?:\/[^@"/]+)?)(?:@([^/"]+))?[^"]*"/g)]
      .map(([, registry, name, version]) => ({ file, registry, name, version }));
  });
}

function assertListed(imports, ranges) {
  assert.ok(imports.length > 0);
  for (const { file, registry, name, version } of imports) {
    const range = ranges[name]?.replace(/^[~^]/, "");
    assert.ok(registry === "npm" && `${range}.`.startsWith(`${version}.`), `${file}: ${name}@${version}, not ${range}`);
  }
}

Deno.test("the library imports only its dependencies and what the build inlines, at their versions", () => {
  const inlined = Object.entries(manifest.devDependencies).filter(([name]) => INLINED.includes(name));
  assertListed(importsIn(shipped), { ...manifest.dependencies, ...Object.fromEntries(inlined) });
});

Deno.test("tests, scripts and examples import only what package.json lists", () => {
  assertListed(importsIn(others), { ...manifest.dependencies, ...manifest.devDependencies });
});

Deno.test("every dependency is used", () => {
  const used = new Set(importsIn(shipped).map(({ name }) => name));
  assert.deepEqual(Object.keys(manifest.dependencies).filter((name) => !used.has(name)), []);
});

Deno.test("the lock files name no registry", () => {
  const locks = [...shipped, ...others].filter((path) => path.endsWith("package-lock.json"));
  assert.ok(locks.length > 0);
  for (const path of locks) {
    const text = readFileSync(join(projectRoot, path), "utf8");
    assert.ok(!text.includes('"resolved"'), `Run npm install --omit-lockfile-registry-resolved beside ${path}.`);
  }
});
