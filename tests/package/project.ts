// A user's project outside the checkout, with the package installed from what `npm pack` makes. P4WIRE_PACKAGE names a
// folder to pack instead, such as dnt's output. Dependencies are linked from the checkout, so no registry is needed.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import config from "../../deno.json" with { type: "json" };
import { projectRoot } from "../support/bundle.ts";
import { run, type RunOptions, type RunResult } from "../support/run.ts";
import { type Scratch, scratch } from "../support/scratch.ts";
import { sharedFolder } from "../support/shared.ts";

export interface Project extends Scratch {
  /** Makes one more of the checkout's packages visible. */
  link(name: string): void;
  /** Runs a program in the project, which is also its home folder. */
  run(program: string, args: readonly string[], options?: RunOptions): Promise<RunResult>;
  /** Bundles a script of the project as an ES module, and fails on a warning. */
  esbuild(script: string, ...flags: string[]): Promise<void>;
}

/** The path of a file in the checkout's node_modules. */
export const inModules = (path: string): string => join(projectRoot, "node_modules", path);

const ESBUILD = inModules(
  `@esbuild/${process.platform}-${process.arch}/${process.platform === "win32" ? "esbuild.exe" : "bin/esbuild"}`,
);

export function emptyProject(): Project {
  const folder = scratch();
  folder.write("package.json", '{ "type": "module", "dependencies": { "p4wire": "*" } }');
  return {
    ...folder,
    link(name) {
      const path = folder.join("node_modules", name);
      mkdirSync(dirname(path), { recursive: true });
      if (!existsSync(path)) symlinkSync(inModules(name), path, "junction");
    },
    run: (program, args, options) =>
      run(program, args, { cwd: folder.path, ...options, env: { HOME: folder.path, ...options?.env } }),
    async esbuild(script, ...flags) {
      const args = [script, "--bundle", "--format=esm", "--log-level=warning", ...flags];
      const { stderr } = await run(ESBUILD, args, { cwd: folder.path });
      if (stderr) throw new Error(stderr);
    },
  };
}

export function copySources(destination: string): void {
  for (const name of [...config.publish.include, "package.json", "console", "scripts"]) {
    cpSync(join(projectRoot, name), join(destination, name), { recursive: true });
  }
}

/** Packs a copy, because `prepare` replaces dist/. */
export async function pack(destination: string): Promise<string> {
  using copy = scratch();
  copySources(copy.path);
  symlinkSync(inModules(""), copy.join("node_modules"), "junction");
  const cwd = resolve(process.env.P4WIRE_PACKAGE ?? copy.path);
  const { stdout } = await run("npm", ["pack", "--silent", "--pack-destination", destination], { cwd });
  return join(destination, stdout.trim());
}

/** The archive that all tests of a run install. */
export async function sharedArchive(): Promise<string> {
  const folder = await sharedFolder("archive", pack);
  return join(folder, readdirSync(folder)[0]);
}

export async function projectWithPackage(): Promise<Project> {
  const project = emptyProject(), installed = project.join("node_modules/p4wire");
  try {
    mkdirSync(installed, { recursive: true });
    await run("tar", ["-xzf", await sharedArchive(), "-C", installed, "--strip-components=1"]);
    Object.keys(JSON.parse(readFileSync(join(installed, "package.json"), "utf8")).dependencies).forEach(project.link);
    return project;
  } catch (thrown) {
    project.remove();
    throw thrown;
  }
}
