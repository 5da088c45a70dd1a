// Rolldown, set up for a folder of compiled modules with source maps.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rolldown } from "rolldown";

/** A compiled module as a plugin's `load` gives it. */
export function loadCompiled(file) {
  return { code: readFileSync(file, "utf8"), map: readFileSync(`${file}.map`, "utf8"), moduleType: "js" };
}

/** The `input` for entry points that are paths in the folder. */
export function inputFor(folder, entries) {
  return Object.fromEntries(entries.map((entry) => [entry.replace(/\.js$/, ""), join(folder, entry)]));
}

/** Bundles into `dir`, and fails on a warning. The modules for which `isShared` holds make one chunk. */
export async function bundle(dir, inputOptions, isShared) {
  const built = await rolldown({
    platform: "neutral",
    experimental: { attachDebugInfo: "none" },
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    onLog: (level, log, report) => report(level === "warn" ? "error" : level, log),
    ...inputOptions,
  });
  const { output } = await built.write({
    dir,
    chunkFileNames: "chunks/[name].js",
    sourcemap: true,
    sourcemapPathTransform: (path) => path.replace(/^.*[\\/]node_modules[\\/]/, "node_modules/"),
    // Names and lines stay, for stack traces. Node reads pure ASCII faster.
    comments: { legal: false, jsdoc: false },
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    codeSplitting: {
      groups: [
        { name: "shared", test: isShared },
        // It has to run before `ws`, and a chunk's imports run before its own code.
        { name: "lent-require", test: /lent-require\.js$/ },
      ],
    },
  });
  await built.close();
  for (const { fileName } of output) if (fileName.endsWith(".map")) dropForeignSources(join(dir, fileName));
}

/** Effect's source alone would add megabytes to the package. */
function dropForeignSources(path) {
  const map = JSON.parse(readFileSync(path, "utf8"));
  map.sourcesContent = map.sources.map((name, i) => name.includes("node_modules") ? null : map.sourcesContent[i]);
  writeFileSync(path, JSON.stringify(map));
}
