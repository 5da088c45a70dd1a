// The steps that follow the compiler, whether that was tsc or dnt.
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { manifest, modules } from "../packages.mjs";
import { buildForNode, INLINED } from "./for-node.mjs";
import { buildForWorkerd } from "./for-workerd.mjs";
import { inlineSingleByteTables } from "./single-byte-tables.mjs";

const inDist = (path) => path.replace(/^(\.\/)?dist\//, "");

function rewrite(path, change) {
  writeFileSync(path, change(readFileSync(path, "utf8")));
}

/** Completes a folder of compiled modules, with declarations and source maps, as package.json describes dist/. */
export async function finish(folder) {
  const entriesWith = (condition) =>
    Object.values(manifest.exports).flatMap((entry) => entry[condition] ? inDist(entry.default) : []);
  await inlineSingleByteTables(folder);
  await buildForNode(folder, entriesWith("node"));
  await buildForWorkerd(folder, entriesWith("workerd"));
  const licenceOf = (name) => `${name}\n\n${readFileSync(join(modules, name, "LICENSE"), "utf8")}`;
  const licences = [...INLINED, "iconv-lite"].map(licenceOf);
  writeFileSync(join(folder, "LICENSES"), ["This folder holds parts of these packages.", ...licences].join("\n\n"));
  // The source cannot name package.json's `imports`, as Deno also runs it where no package.json applies.
  rewrite(join(folder, "src/text/code-pages.js"), (code) => code.replace("./packaged-tables.js", "#multi-byte-tables"));
  // The declarations name Symbol.asyncDispose, which a user's own settings may not know.
  for (const entry of entriesWith("types")) {
    rewrite(join(folder, entry.replace(/js$/, "d.ts")), (code) => `/// <reference lib="esnext.disposable" />\n${code}`);
  }
  for (const command of Object.values(manifest.bin).map((path) => join(folder, inDist(path)))) {
    rewrite(command, (code) => code.replace(/^(#!.*\n)?/, "#!/usr/bin/env node\n"));
    chmodSync(command, 0o755);
  }
}
