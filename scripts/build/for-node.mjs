// Joins the compiled modules into a few files for Node, Deno and Bun, which spend far longer on finding and linking
// some 200 modules than on running them. Bundlers get the modules as they are.
//
// The P4 class gets a private copy of the few parts of Effect that it uses, and so of the modules that call them.
// `p4wire/effect` imports the user's Effect. Every other module, P4Error included, exists once for all entry points.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { root } from "../packages.mjs";
import { bundle, inputFor, loadCompiled } from "./bundle.mjs";

/** Every start needs these. The other dependencies load on demand, and stay packages that users can update. */
export const INLINED = ["effect", "@noble/hashes"];
const PRIVATE = "?private";
/** What nearly every program loads, besides the static imports of `p4wire`. */
const USUAL = ["src/platform/tcp.js"];

const isEffect = (specifier) => /^effect(\/|$)/.test(specifier);

/** The files and packages that a file leads to through the imports that match, itself included. */
function reach(file, pattern, found = new Set()) {
  found.add(file);
  for (const [, specifier] of readFileSync(file, "utf8").matchAll(pattern)) {
    if (!specifier.startsWith(".")) found.add(specifier);
    else if (!found.has(resolve(dirname(file), specifier))) reach(resolve(dirname(file), specifier), pattern, found);
  }
  return found;
}

const STATIC_IMPORTS = /^(?:import|(?:import|export)\b[^;"]*?\bfrom) "([^"]+)"/gm;
const ALL_IMPORTS = /(?:^import |^(?:import|export)\b[^;"]*?\bfrom |\bimport\()"([^"]+)"/gm;

const effectUsers = new Map();

function usesEffect(file) {
  if (!effectUsers.has(file)) effectUsers.set(file, [...reach(file, ALL_IMPORTS)].some(isEffect));
  return effectUsers.get(file);
}

function privateEffect(folder) {
  const isOurs = (id) => id.startsWith(folder);
  return {
    name: "private-effect",
    resolveId(specifier, importer) {
      if (!importer) return specifier;
      if (!isOurs(importer)) return null;
      const isPrivate = importer.endsWith(PRIVATE);
      if (specifier.startsWith(".")) {
        const file = resolve(dirname(importer), specifier);
        return isPrivate && usesEffect(file) ? file + PRIVATE : file;
      }
      const isInlined = isEffect(specifier) ? isPrivate : INLINED.some((name) => specifier.startsWith(`${name}/`));
      return isInlined ? this.resolve(specifier, join(root, "package.json")) : false;
    },
    load: (id) => isOurs(id) ? loadCompiled(id.replace(PRIVATE, "")) : null,
  };
}

/** Writes `node/` in a folder of compiled modules. */
export function buildForNode(folder, entries) {
  const main = join(folder, "mod.js");
  const usual = new Set();
  for (const file of [main, ...USUAL.map((path) => join(folder, path))]) reach(file, STATIC_IMPORTS, usual);
  const groups = [
    { name: "shared", test: (id) => usual.has(id) && !usesEffect(id) },
    // It has to run before `ws`, and a chunk's imports run before its own code.
    { name: "lent-require", test: /lent-require\.js$/ },
  ];
  const input = { ...inputFor(folder, entries), mod: main + PRIVATE };
  return bundle(join(folder, "node"), { input, plugins: [privateEffect(folder)] }, { codeSplitting: { groups } });
}
