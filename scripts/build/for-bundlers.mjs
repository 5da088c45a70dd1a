// The builds that users bundle in their turn.
import { join } from "node:path";
import { bundle, inputFor, loadCompiled } from "./bundle.mjs";
import { loadedWith, usesEffect } from "./imports.mjs";
import { PRIVATE, privateCopies } from "./private-copies.mjs";

const PACKAGES = /^[a-z@#][^:]*$|^node:/;
const TABLES = "./packaged-tables.js";

/** What src/runtime/ finds out at run time, and is always false in a worker. */
const NEVER_IN_WORKERD =
  /(?<!function )\b(hasSystem|isWindows|isMacOs|prefersWsPackage|isGranted|canRead|canWrite|canSignal)\([^()\n]*\)/g;

/** What every user loads makes one chunk, which compresses better than many. */
function isUpFront(compiled) {
  const upFront = loadedWith(join(compiled, "mod.js"));
  return (id) => upFront.has(id) && !usesEffect(id);
}

/** For any platform. package.json's `imports` picks the multi-byte tables that suit it. */
export function buildForBundlers(compiled, entries, dir) {
  const tables = ["packaged-tables", "decoder-tables"].map((name) => [name, join(compiled, `src/text/${name}.js`)]);
  const plugin = {
    name: "tables",
    resolveId: (specifier) => specifier === TABLES ? { id: "#multi-byte-tables", external: true } : null,
  };
  const input = {
    ...inputFor(compiled, entries),
    mod: join(compiled, "mod.js") + PRIVATE,
    ...Object.fromEntries(tables),
  };
  return bundle(dir, { input, plugins: [plugin, privateCopies(compiled)] }, isUpFront(compiled));
}

/** A worker is one file, whose size is limited. So this leaves out all that needs Node, a disk or Windows. */
export function buildForWorkerd(compiled, entries, dir) {
  const plugin = {
    name: "workerd",
    resolveId: (specifier) => specifier === TABLES ? join(compiled, "src/text/decoder-tables.js") : null,
    load(id) {
      const module = loadCompiled(id);
      // Blanks keep the source map right.
      return { ...module, code: module.code.replace(NEVER_IN_WORKERD, (call) => "false".padEnd(call.length)) };
    },
  };
  const input = inputFor(compiled, entries);
  return bundle(dir, { input, external: PACKAGES, plugins: [plugin] }, isUpFront(compiled));
}
