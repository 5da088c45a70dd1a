// Builds the console's page from its source: ahead for the package, and at each start in a checkout.
import { basename, join } from "node:path";
import { build, stop } from "esbuild";
import { root } from "../packages.mjs";

const APP = join(root, "console/app");

const forBrowsers = {
  name: "for-browsers",
  setup(builder) {
    // The source imports `npm:name@1`, which esbuild knows as `name`.
    builder.onResolve({ filter: /^npm:/ }, ({ path, kind }) => {
      return builder.resolve(path.replace(/^npm:(@?[^@]+)@[^/]+/, "$1"), { kind, resolveDir: root });
    });
    builder.onResolve({ filter: /\/packaged-tables\.ts$/ }, () => ({ path: join(root, "src/text/decoder-tables.ts") }));
  },
};

/**
 * Each file's text by its name, and the packages of which they hold a part.
 * @returns {Promise<{ files: Map<string, string>, packages: string[] }>}
 */
export async function buildPage() {
  const { outputFiles, metafile } = await build({
    entryPoints: ["main.ts", "style.css", "index.html", "icon.svg"].map((name) => join(APP, name)),
    loader: { ".html": "copy", ".svg": "copy" },
    external: ["icon.svg"],
    outdir: APP,
    bundle: true,
    splitting: true,
    minifyWhitespace: true,
    format: "esm",
    target: "es2022",
    write: false,
    metafile: true,
    plugins: [forBrowsers],
  }).finally(stop);
  const packageOf = (path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? [];
  return {
    files: new Map(outputFiles.map(({ path, text }) => [basename(path), text])),
    packages: [...new Set(Object.keys(metafile.inputs).flatMap(packageOf))],
  };
}
