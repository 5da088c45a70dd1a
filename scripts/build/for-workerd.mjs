// A worker is one file, whose size is limited. So its build leaves out all that needs Node, a disk or Windows.
import { join } from "node:path";
import { bundle, inputFor, loadCompiled } from "./bundle.mjs";

/** What src/platform/ finds out at run time, and is always false in a worker. */
const NEVER = ["hasSystem", "isDeno", "isWindows", "isMacOs"];
const PLATFORM_IMPORT = /^import \{.*\/(builtins|host)\.js";$/gm;

/** Writes `workerd/` in a folder of compiled modules. */
export function buildForWorkerd(folder, entries) {
  const plugin = {
    name: "workerd",
    resolveId: (specifier) => specifier === "./packaged-tables.js" ? join(folder, "src/text/decoder-tables.js") : null,
    load(id) {
      const { code, ...rest } = loadCompiled(id);
      // `define` replaces only names that the module does not bind. Blanks keep the source map right.
      const blank = (line) =>
        line.replace(new RegExp(`\\b(${NEVER.join("|")})\\b,?`, "g"), (name) => " ".repeat(name.length));
      return { ...rest, code: code.replace(PLATFORM_IMPORT, blank) };
    },
  };
  return bundle(join(folder, "workerd"), {
    input: inputFor(folder, entries),
    external: /^[a-z@][^:]*$/,
    plugins: [plugin],
    transform: { define: Object.fromEntries(NEVER.map((name) => [name, "false"])) },
  });
}
