// Rolldown, set up for a folder of compiled modules with source maps.
import { readFileSync } from "node:fs";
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

/** Bundles into `dir`, and fails on a warning. Each of `chunks` tests for its modules, and the first match wins. */
export async function bundle(dir, inputOptions, chunks = {}) {
  const built = await rolldown({
    platform: "neutral",
    experimental: { attachDebugInfo: "none" },
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    onLog: (level, log, report) => report(level === "warn" ? "error" : level, log),
    ...inputOptions,
  });
  await built.write({
    dir,
    chunkFileNames: "chunks/[name].js",
    sourcemap: true,
    sourcemapPathTransform: (path) => path.replace(/^.*[\\/]node_modules[\\/]/, "node_modules/"),
    // Names and lines stay, for stack traces. Node reads pure ASCII faster.
    comments: { legal: false, jsdoc: false },
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    codeSplitting: {
      groups: [
        ...Object.entries(chunks).map(([name, test]) => ({ name, test })),
        // It has to run before `ws`, and a chunk's imports run before its own code.
        { name: "lent-require", test: /lent-require\.js$/ },
      ],
    },
  });
  await built.close();
}
