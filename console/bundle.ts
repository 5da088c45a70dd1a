// Builds the page's files in memory.
import { build, type Plugin, stop } from "npm:esbuild@0.28";
import { fileURLToPath } from "node:url";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** A checkout imports `npm:name@1`, which esbuild knows as `name`. The published package needs no plugin. */
const npmSpecifiers: Plugin = {
  name: "npm-specifiers",
  setup(builder) {
    builder.onResolve({ filter: /^npm:/ }, ({ path, kind }) => {
      return builder.resolve(path.replace(/^npm:(@?[^@]+)@[^/]+/, "$1"), { kind, resolveDir: here(".") });
    });
  },
};

/** Each file's text, by its name. */
export async function bundle(): Promise<Map<string, string>> {
  const { outputFiles } = await build({
    entryPoints: ["main.ts", "style.css", "index.html", "icon.svg"].map((name) => here(`app/${name}`)),
    loader: { ".html": "copy", ".svg": "copy" },
    external: ["icon.svg"],
    outdir: here("app"),
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    write: false,
    plugins: [npmSpecifiers],
  }).finally(stop);
  return new Map(outputFiles.map(({ path, text }) => [path.split(/[\\/]/).at(-1)!, text]));
}
