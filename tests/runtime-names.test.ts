// Only src/runtime/ finds out which runtime this is. A host's own folder may use that host's globals.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stop, transform } from "npm:esbuild@0.28";
import { projectRoot } from "./support/bundle.ts";

const GLOBALS = "Deno Bun EdgeRuntime WebSocketPair process Buffer require setImmediate navigator global globalThis";
const MAY_KNOW = /^(runtime\/|platform\/(node|deno|bun|workerd)\/|files\/opfs-)/;

/** The compiler tells a global from a local of the same name, and from a word in a comment. */
async function runtimeNamesIn(source: string): Promise<string[]> {
  const define = Object.fromEntries(GLOBALS.split(" ").map((name) => [name, `GLOBAL_${name}`]));
  const { code } = await transform(source, { loader: "ts", define, minifyWhitespace: true });
  return code.match(/\bGLOBAL_\w+|\bis(Deno|Bun|Node|Workerd)\b|\bglobalNamed\("(Deno|Bun)"|\bversions\.(deno|bun)/g) ??
    [];
}

Deno.test("no file outside a host's folder asks which runtime it is in, or uses a runtime's globals", async () => {
  try {
    assert.deepEqual(await runtimeNamesIn("f(process.pid, isBun, (Buffer) => Buffer); // Deno"), [
      "GLOBAL_process",
      "isBun",
    ]);
    const paths = readdirSync(join(projectRoot, "src"), { recursive: true, encoding: "utf8" })
      .map((path) => path.replaceAll("\\", "/")).filter((path) => path.endsWith(".ts") && !MAY_KNOW.test(path));
    assert.ok(paths.length > 100);
    const found = await Promise.all(paths.map(async (path) => {
      const names = await runtimeNamesIn(readFileSync(join(projectRoot, "src", path), "utf8"));
      return names.map((name) => `${path}: ${name}`);
    }));
    assert.deepEqual(found.flat(), []);
  } finally {
    await stop();
  }
});
