// The build for Node, Deno and Bun, which spend far longer on finding and linking many modules than on running them.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { bundle, inputFor } from "./bundle.mjs";
import { loadedWith, usesEffect } from "./imports.mjs";
import { PRIVATE, privateCopies } from "./private-copies.mjs";

/** Every start needs the hashes. The other dependencies load on demand, and stay packages that users can update. */
const AT_START = ["@noble/hashes"];
/** The packages of which some build holds a part. */
export const INLINED = ["effect", "msgpackr", ...AT_START];

const IMPORTS_ON_DEMAND = /\bimport\("(\.[^"]+)"\)/g;
const EXPORTS = /(?<=^export (?:async )?(?:function|const|class) )\w+/gm;

/** A plugin that loads some modules with their importer. On demand, each would split the files of every start. */
function withoutDelay(compiled, isWanted) {
  function transform(code, id) {
    if (!id.startsWith(compiled)) return null;
    const statements = [];
    const changed = code.replace(IMPORTS_ON_DEMAND, (call, specifier) => {
      const file = resolve(dirname(id), specifier);
      if (!isWanted(file)) return call;
      const names = readFileSync(file, "utf8").match(EXPORTS);
      statements.push(`import { ${names.map((name) => `${name} as early_${name}`)} } from "${specifier}";`);
      return `Promise.resolve({ ${names.map((name) => `${name}: early_${name}`)} })`;
    });
    // At the end, the statements move no line of the source map.
    return { code: [changed, ...statements].join("\n"), map: null };
  }
  return { name: "without-delay", transform };
}

export function buildForNode(compiled, entries, dir) {
  const main = join(compiled, "mod.js");
  // Nearly every program opens a socket.
  const usual = loadedWith(main, join(compiled, "src/platform/plain-tcp.js"));
  const input = { ...inputFor(compiled, entries), mod: main + PRIVATE };
  const plugins = [
    withoutDelay(compiled, (file) => usual.has(file) || usesEffect(file)),
    privateCopies(compiled, AT_START),
  ];
  return bundle(dir, { input, plugins }, { shared: (id) => usual.has(id) && !usesEffect(id) });
}
