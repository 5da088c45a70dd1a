// The build for Node, Deno and Bun, which spend far longer on finding and linking many modules than on running them.
//
// The P4 class gets a private copy of the few parts of Effect that it uses, and so of the modules that call them.
// `p4wire/effect` imports the user's Effect. Every other module, P4Error included, exists once for all entry points.
import { dirname, join, resolve } from "node:path";
import { root } from "../packages.mjs";
import { bundle, inputFor, loadCompiled } from "./bundle.mjs";
import { isEffect, loadedWith, usesEffect } from "./imports.mjs";

/** Every start needs these. The other dependencies load on demand, and stay packages that users can update. */
export const INLINED = ["effect", "@noble/hashes"];
const PRIVATE = "?private";

function privateEffect(compiled) {
  const isOurs = (id) => id.startsWith(compiled);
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

export function buildForNode(compiled, entries, dir) {
  const main = join(compiled, "mod.js");
  // Nearly every program opens a socket.
  const usual = loadedWith(main, join(compiled, "src/platform/node/tcp.js"));
  const input = { ...inputFor(compiled, entries), mod: main + PRIVATE };
  return bundle(dir, { input, plugins: [privateEffect(compiled)] }, (id) => usual.has(id) && !usesEffect(id));
}
