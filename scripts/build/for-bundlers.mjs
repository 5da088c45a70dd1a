// The builds that users bundle in their turn.
import { basename, dirname, join, resolve } from "node:path";
import { bundle, inputFor, loadCompiled } from "./bundle.mjs";
import { loadedWith, loadedWithout, usesEffect } from "./imports.mjs";
import { PRIVATE, privateCopies } from "./private-copies.mjs";

const TABLES = "./packaged-tables.js";

/** What src/runtime/ finds out at run time, and is always false in a worker. */
const NEVER_IN_WORKERD =
  /(?<!function )\b(hasSystem|isWindows|isMacOs|prefersWsPackage|isGranted|canRead|canWrite|canSignal)\([^()\n]*\)/g;

/** For each name in package.json's `imports`: the module that the source imports, and the one for browsers. */
const CHOICES = {
  "#multi-byte-tables": ["src/text/packaged-tables.js", "src/text/decoder-tables.js"],
  "#stores": ["src/settings/stores.js", "src/settings/deferred-stores.js"],
};

const ALWAYS_FIRST = ["shared", "rolldown-runtime"];
const IMPORT_SHARED = 'import "./shared.js";';

/** For any platform. What every user loads makes one chunk, which compresses better than many. */
export function buildForBundlers(compiled, entries, dir) {
  const inCompiled = (path) => join(compiled, path), main = inCompiled("mod.js");
  const plugin = {
    name: "choices",
    resolveId(specifier, importer) {
      const file = importer && resolve(dirname(importer), specifier);
      const id = Object.keys(CHOICES).find((name) => inCompiled(CHOICES[name][0]) === file);
      return id ? { id, external: true } : null;
    },
    // esbuild gives its helpers a file of their own, unless every part that loads on demand leads to the shared one.
    footer: ({ fileName, name }) => fileName.startsWith("chunks/") && !ALWAYS_FIRST.includes(name) ? IMPORT_SHARED : "",
  };
  const choices = Object.values(CHOICES).flat().map((path) => [basename(path, ".js"), inCompiled(path)]);
  const input = { ...inputFor(compiled, entries), mod: main + PRIVATE, ...Object.fromEntries(choices) };
  const [stores, deferredStores] = CHOICES["#stores"].map(inCompiled);
  const upFront = loadedWithout(stores, main, deferredStores);
  for (const choice of [stores, deferredStores]) upFront.delete(choice);
  const isFront = (id) => upFront.has(id) && !usesEffect(id);
  // Either module of stores imports the shared chunk, which so cannot hold what imports them.
  const isShared = (id) => isFront(id) && !loadedWith(id).has(stores);
  // esbuild makes a file of each set of modules that the same imports reach, and each file costs a page a kilobyte.
  const isOfClass = (id) => id.endsWith(PRIVATE) && upFront.has(id.replace(PRIVATE, ""));
  const chunks = { shared: isShared, front: isFront, p4: isOfClass };
  return bundle(dir, { input, plugins: [plugin, privateCopies(compiled)] }, chunks);
}

/** A worker is one file, whose size is limited. So this leaves out all that needs Node, a disk or Windows. */
export function buildForWorkerd(compiled, entries, dir) {
  const plugin = {
    name: "workerd",
    resolveId: (specifier) => specifier === TABLES ? join(compiled, "src/text/decoder-tables.js") : null,
    load(id) {
      if (!id.startsWith(compiled)) return null;
      const module = loadCompiled(id.replace(PRIVATE, ""));
      // Blanks keep the source map right.
      return { ...module, code: module.code.replace(NEVER_IN_WORKERD, (call) => "false".padEnd(call.length)) };
    },
  };
  const main = join(compiled, "mod.js"), upFront = loadedWith(main);
  const input = { ...inputFor(compiled, entries), mod: main + PRIVATE };
  const plugins = [plugin, privateCopies(compiled)];
  return bundle(dir, { input, plugins }, { shared: (id) => upFront.has(id) && !usesEffect(id) });
}
