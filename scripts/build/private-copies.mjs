// Parts of other packages that go into our files.
//
// The P4 class gets a private copy of the few parts of Effect that it uses, and so of the modules that call them.
// `p4wire/effect` imports the user's Effect. Every other module, P4Error included, exists once for all entry points.
import { dirname, join, resolve } from "node:path";
import { root } from "../packages.mjs";
import { loadCompiled } from "./bundle.mjs";
import { isEffect, usesEffect } from "./imports.mjs";
import { checkPruning, EFFECT_CHANGES } from "./pruned-effect.mjs";
import { rewrite } from "./rewrite.mjs";

/** Ends the name of a module that gets the private Effect. */
export const PRIVATE = "?private";

const CHANGES = {
  ...EFFECT_CHANGES,
  // A sandbox may throw when a module looks for Node's globals as it loads.
  "msgpackr/pack.js": { edits: [["hasNodeBuffer = typeof Buffer !== 'undefined'", "hasNodeBuffer = false"]] },
};

function changed(code, id) {
  const file = Object.keys(CHANGES).find((file) => id.replaceAll("\\", "/").endsWith(`/${file}`));
  return file ? { code: rewrite(file, code, CHANGES[file]), map: null } : null;
}

function idsWithCode(output) {
  const rendered = Object.values(output).flatMap(({ modules = {} }) => Object.entries(modules));
  return rendered.flatMap(([id, { renderedLength }]) => renderedLength > 0 ? id : []);
}

/** A plugin that also copies what is imported from `packages`. Every other package stays an import. */
export function privateCopies(compiled, packages = []) {
  const isOurs = (id) => id.startsWith(compiled);
  const isCopied = (specifier) => ["msgpackr", ...packages].some((name) => specifier.startsWith(`${name}/`));
  return {
    name: "private-copies",
    resolveId(specifier, importer) {
      if (!importer) return specifier;
      if (!isOurs(importer)) return null;
      const isPrivate = importer.endsWith(PRIVATE);
      if (specifier.startsWith(".")) {
        const file = resolve(dirname(importer), specifier);
        return isPrivate && usesEffect(file) ? file + PRIVATE : file;
      }
      const isInlined = isEffect(specifier) ? isPrivate : isCopied(specifier);
      return isInlined ? this.resolve(specifier, join(root, "package.json")) : false;
    },
    load: (id) => isOurs(id) ? loadCompiled(id.replace(PRIVATE, "")) : null,
    transform: changed,
    generateBundle: (_, output) => checkPruning(idsWithCode(output)),
  };
}
