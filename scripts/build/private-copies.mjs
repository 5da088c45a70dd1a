// Parts of other packages that go into our files.
//
// The P4 class gets a private copy of the few parts of Effect that it uses, and so of the modules that call them.
// `p4wire/effect` imports the user's Effect. Every other module, P4Error included, exists once for all entry points.
import { dirname, join, resolve } from "node:path";
import { root } from "../packages.mjs";
import { loadCompiled } from "./bundle.mjs";
import { isEffect, usesEffect } from "./imports.mjs";

/** Ends the name of a module that gets the private Effect. */
export const PRIVATE = "?private";

/**
 * These files look for Node's globals as they load, and a sandbox may throw at that. Our copies look later, or use the
 * web's. Each edit keeps the number of lines.
 */
const EDITS = {
  "effect/dist/internal/effect.js": [
    [
      /const AsyncResource = \S*\(\(\) => \{([^]*?)\n\}\)\(\);/,
      "let AsyncResource; const findAsyncResource = () => {$1\n};",
    ],
    ["() => AsyncResource === undefined ?", "() => !(AsyncResource ??= findAsyncResource() ?? false) ?"],
    ["globalThis.process?.hrtime", "undefined"],
  ],
  "effect/dist/Scheduler.js": [
    [/const setTimer = (typeof globalThis\.setImmediate [^]*?\n\});/, "const setTimer = (task) => ($1)(task);"],
    // With webpack, Next.js warns of the bare name in an edge route.
    [/(new|typeof) MessageChannel/g, "$1 globalThis.MessageChannel"],
  ],
  "msgpackr/pack.js": [["hasNodeBuffer = typeof Buffer !== 'undefined'", "hasNodeBuffer = false"]],
};

function edited(code, id) {
  const [file, edits] = Object.entries(EDITS).find(([file]) => id.replaceAll("\\", "/").endsWith(`/${file}`)) ?? [];
  if (!file) return null;
  for (const [from, to] of edits) {
    const before = code;
    code = code.replace(from, to);
    if (code === before) throw new Error(`${file} no longer has ${from}. Update scripts/build/private-copies.mjs.`);
  }
  return { code, map: null };
}

/** A plugin that also copies what is imported from `packages`. Every other package stays an import. */
export function privateCopies(compiled, packages = []) {
  const isOurs = (id) => id.startsWith(compiled);
  const isCopied = (specifier) =>
    specifier === "msgpackr/pack" || packages.some((name) => specifier.startsWith(`${name}/`));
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
    transform: edited,
  };
}
