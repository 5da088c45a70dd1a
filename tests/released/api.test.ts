import { readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { RELEASED_COMMITS, releasedCheckout, releasedTest } from "./support.ts";

for (const commit of RELEASED_COMMITS) {
  releasedTest(`the example programs and docs of ${commit} type-check against today's API`, [], async () => {
    using released = await releasedCheckout(commit);
    for (const path of ["mod.ts", "effect.ts", "testing.ts", "relay/mod.ts"]) {
      released.write(path, `export * from "${pathToFileURL(projectRoot + path)}";`);
    }
    const under = (folder, ending) =>
      readdirSync(released.join(folder), { recursive: true }).filter((name) => name.endsWith(ending))
        .map((name) => released.join(folder, name));
    const fromDocs = under("docs", ".md").flatMap((
      path,
    ) => [...readFileSync(path, "utf8").matchAll(/^```ts\n(.*?)^```/gms)])
      .map(([, code], i) => released.write(`doc-${i}.ts`, `${code}export {};\n`));
    const imports = {
      "p4wire": "./mod.ts",
      "p4wire/effect": "./effect.ts",
      "p4wire/testing": "./testing.ts",
      "p4wire/relay": "./relay/mod.ts",
    };
    const compilerOptions = { lib: ["deno.ns", "dom", "dom.asynciterable", "esnext"] };
    released.write("deno.json", JSON.stringify({ imports, compilerOptions, lock: false }));
    released.write(
      "package.json",
      readFileSync(`${projectRoot}package.json`, "utf8").replace('"p4wire"', '"released"'),
    );
    await run(Deno.execPath(), ["check", ...under("examples", ".ts"), ...fromDocs], { cwd: released.path });
  });
}
