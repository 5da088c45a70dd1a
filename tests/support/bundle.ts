import { build, type BuildOptions, type Plugin, stop } from "npm:esbuild@0.28";
import { createHash } from "node:crypto";
import { cp } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { sharedFolder } from "./shared.ts";

/** The repository's folder. */
export const projectRoot: string = fileURLToPath(new URL("../..", import.meta.url));

/** Resolves `npm:name@1/subpath` as `name/subpath` in the repository's node_modules. */
export const npmSpecifiers: Plugin = {
  name: "npm-specifiers",
  setup(builder) {
    builder.onResolve({ filter: /^npm:/ }, ({ path, kind }) => {
      return builder.resolve(path.replace(/^npm:(@?[^@]+)@[^/]+/, "$1"), { kind, resolveDir: projectRoot });
    });
  },
};

/**
 * Bundles a TypeScript file (a URL, or a path from the repository's folder) into one that Node 20 runs.
 * Returns `outfile`, which should end in `.mjs`.
 */
export async function bundleForNode(entry: string | URL, outfile: string, options: BuildOptions = {}): Promise<string> {
  const path = entry instanceof URL ? fileURLToPath(entry) : resolve(projectRoot, entry);
  const name = `bundle-${createHash("sha1").update(JSON.stringify([path, options])).digest("hex")}`;
  // Only the repository's files stay the same throughout a run, and a plugin does not show in the name.
  if (path.startsWith(projectRoot) && !options.plugins) {
    const folder = await sharedFolder(name, (folder) => bundle(path, join(folder, "bundle.mjs"), options));
    await cp(join(folder, "bundle.mjs"), outfile);
  } else await bundle(path, outfile, options);
  return outfile;
}

async function bundle(path: string, outfile: string, options: BuildOptions): Promise<void> {
  await build({
    entryPoints: [path],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // Packages in CommonJS require Node's modules at run time.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
    plugins: [npmSpecifiers],
    logLevel: "silent",
    ...options,
  }).finally(stop);
}
