// The console's command and its page. They are built apart from the library, so that no file of it holds any of them.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { bundle, inputFor, loadCompiled } from "./bundle.mjs";
import { buildPage } from "./console-page.mjs";

export const CONSOLE_COMMAND = "console/cli.js";

/** Resolves to the packages of which the page holds a part. */
export async function buildConsole(compiled, dir) {
  // The command imports the package by its name, as any user does.
  const entries = { [join(compiled, "mod.js")]: "p4wire", [join(compiled, "relay/mod.js")]: "p4wire/relay" };
  const plugin = {
    name: "public-api",
    resolveId(specifier, importer) {
      const id = importer && entries[resolve(dirname(importer), specifier)];
      return id ? { id, external: true } : null;
    },
    load: loadCompiled,
  };
  await bundle(
    dir,
    { input: inputFor(compiled, [CONSOLE_COMMAND]), external: /^node:/, plugins: [plugin] },
  );

  const { files, packages } = await buildPage();
  mkdirSync(join(dir, "console/page"));
  for (const [name, text] of files) writeFileSync(join(dir, "console/page", name), text);
  return packages;
}
