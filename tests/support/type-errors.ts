// Type-checks programs against the package's declarations. tsc does in one second what takes `deno check` ten.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inModules, projectWithPackage } from "../package/project.ts";
import { run } from "./run.ts";
import { sharedFolder } from "./shared.ts";

/** As strict as Deno is. */
const compilerOptions = {
  strict: true,
  noImplicitOverride: true,
  noEmit: true,
  skipLibCheck: true,
  target: "esnext",
  module: "preserve",
  moduleDetection: "force",
  allowImportingTsExtensions: true,
  lib: ["esnext", "dom"],
  types: ["node"],
};

/** `Deno` and `import.meta` alone. The rest of Deno's declarations would clash with the DOM's. */
async function declareDeno(folder: string): Promise<void> {
  const { stdout } = await run(Deno.execPath(), ["types"]);
  const parts = stdout.match(/^(declare namespace Deno|interface ImportMeta) \{$.*?^\}$/gms)!;
  writeFileSync(join(folder, "deno.d.ts"), parts.join("\n"));
}

/** What the compiler says against a program that imports from "p4wire", or several by their paths. Empty if nothing. */
export async function typeErrors(programs: string | Record<string, string>): Promise<string> {
  using project = await projectWithPackage();
  for (const name of ["@types/node", "diff", "effect", "esbuild"]) project.link(name);
  const files = Object.entries(typeof programs === "string" ? { "program.ts": programs } : programs)
    .map(([path, code]) => project.write(path, code.replace(/"npm:(@?[^@"]+)@[^/"]+/g, '"$1')));
  files.push(join(await sharedFolder("deno-types", declareDeno), "deno.d.ts"));
  project.write("tsconfig.json", JSON.stringify({ compilerOptions, files }));
  const { code, stdout, stderr } = await project.run("node", [inModules("typescript/bin/tsc")], { check: false });
  return code === 0 ? "" : stdout + stderr || `tsc exited with ${code}`;
}
