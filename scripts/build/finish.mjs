// The steps that follow the compiler, whether that was tsc or dnt.
import { chmodSync, cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { manifest, modules } from "../packages.mjs";
import { buildConsole, CONSOLE_COMMAND } from "./console.mjs";
import { buildForBundlers, buildForWorkerd } from "./for-bundlers.mjs";
import { buildForNode, INLINED } from "./for-node.mjs";
import { dropUnusedDeclarations, shareSources } from "./slim.mjs";
import { inlineSingleByteTables } from "./single-byte-tables.mjs";

// The declarations name these, which a user's own settings may not know. The interfaces merge with the real ones.
const LIBRARY = '/// <reference lib="esnext.disposable" />\n';
const WEB_TYPES = "declare global {\n  interface AbortSignal {}\n  interface ReadableStream<R> {}\n}\n";

const inDist = (path) => path.replace(/^(\.\/)?dist\//, "");

function rewrite(path, change) {
  writeFileSync(path, change(readFileSync(path, "utf8")));
}

function licenceOf(name) {
  const file = readdirSync(join(modules, name)).find((file) => /^licen[cs]e/i.test(file));
  return `${name}\n\n${readFileSync(join(modules, name, file), "utf8")}`;
}

/** Turns a folder of compiled modules, with declarations and source maps, into what package.json says of dist/. */
export async function finish(folder) {
  const entriesWith = (condition) =>
    Object.values(manifest.exports).flatMap((entry) => entry[condition] ? inDist(entry.default) : []);
  const commands = Object.values(manifest.bin).map(inDist);
  const compiled = `${folder}-compiled`;
  renameSync(folder, compiled);
  const isDeclaration = (path) => !/\.js(\.map)?$/.test(path) && path !== join(compiled, "console");
  cpSync(compiled, folder, { recursive: true, filter: isDeclaration });
  await inlineSingleByteTables(compiled);
  const withLibrary = commands.filter((path) => path !== CONSOLE_COMMAND);
  await buildForNode(compiled, [...entriesWith("default"), ...withLibrary], folder);
  await buildForBundlers(compiled, entriesWith("module"), join(folder, "bundlers"));
  await buildForWorkerd(compiled, entriesWith("workerd"), join(folder, "workerd"));
  const inPage = await buildConsole(compiled, folder);
  rmSync(compiled, { recursive: true });
  shareSources(folder);
  dropUnusedDeclarations(folder, entriesWith("types").map((entry) => entry.replace(/js$/, "d.ts")));

  const licences = [...new Set([...INLINED, "iconv-lite", ...inPage])].map(licenceOf);
  writeFileSync(join(folder, "LICENSES"), ["This folder holds parts of these packages.", ...licences].join("\n\n"));
  for (const entry of entriesWith("types")) {
    rewrite(join(folder, entry.replace(/js$/, "d.ts")), (code) => `${LIBRARY}${code}${WEB_TYPES}`);
  }
  for (const command of commands.map((path) => join(folder, path))) {
    rewrite(command, (code) => code.replace(/^(#!.*\n)?/, "#!/usr/bin/env node\n"));
    chmodSync(command, 0o755);
  }
}
