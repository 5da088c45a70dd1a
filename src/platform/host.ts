// Facts about this machine. Each is safe to ask for in any runtime, and never makes Deno prompt.
import { type Paths, pathsFor } from "../files/paths.ts";
import { attempt, builtin, guardsCurrentDirectory, hasSystem, isWindows } from "../runtime/abilities.ts";
import { canRead, isGranted } from "../runtime/permissions.ts";

/** The syntax of this machine's own paths. */
export const hostPaths = (): Paths => pathsFor(isWindows() ? "windows" : "posix");

/** A variable of the process; an empty one counts as unset. */
export function environmentVariable(name: string): string | undefined {
  if (!isGranted({ name: "env", variable: name })) return undefined;
  const value: unknown = attempt(() => builtin("process").env[name]);
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** Every variable of the process, or `undefined` where they may not be listed. */
export function allEnvironmentVariables(): [string, string | undefined][] | undefined {
  return isGranted({ name: "env" }) ? attempt(() => Object.entries(builtin("process").env)) : undefined;
}

export function hostName(): string | undefined {
  return isGranted({ name: "sys", kind: "hostname" }) && attempt(() => builtin("os").hostname()) || undefined;
}

export function userName(): string | undefined {
  const named = environmentVariable(isWindows() ? "USERNAME" : "USER");
  if (named || !["uid", "gid", "userInfo"].every((kind) => isGranted({ name: "sys", kind }))) return named;
  return attempt(() => builtin("os").userInfo().username) || undefined;
}

export function currentDirectory(): string | undefined {
  if (guardsCurrentDirectory() && !canRead(".")) return undefined;
  return hasSystem() ? attempt(() => builtin("process").cwd()) : undefined;
}

export function temporaryDirectory(): string | undefined {
  return isGranted({ name: "env" }) ? attempt(() => builtin("os").tmpdir()) : undefined;
}

/**
 * The current directory as `p4` spells it, which is how a workspace's Root is usually written: through the symlinks
 * that the shell entered it by, and on Windows with long names.
 */
export function enteredDirectory(): string | undefined {
  const current = currentDirectory();
  if (!current || !canRead(current)) return current;
  return attempt(() => isWindows() ? withLongNames(current) : asInShell(current)) ?? current;
}

/** Tells apart what is at paths, however they are spelled. */
function identityOf(stats: { dev: bigint; ino: bigint }): string {
  return `${stats.dev} ${stats.ino}`;
}

/** $PWD is stale after `process.chdir`, and in a program that was started in another directory. */
function asInShell(current: string): string {
  const named = hostPaths().resolve(current, environmentVariable("PWD") ?? current);
  if (named === current || !canRead(named)) return current;
  const [one, other] = [named, current].map((path) => identityOf(builtin("fs").statSync(path, { bigint: true })));
  return one === other ? named : current;
}

/** Expands names such as `PROGRA~1`. `realpath` would also resolve junctions and substituted drives. */
function withLongNames(path: string): string {
  const fs = builtin("fs"), above = hostPaths().parent(path);
  if (!path.includes("~") || above === path) return path;
  const parent = withLongNames(above), name = hostPaths().name(path);
  const identity = (entry: string) =>
    attempt(() => identityOf(fs.lstatSync(hostPaths().join(parent, entry), { bigint: true })));
  const wanted = name.includes("~") && canRead(parent) && identity(name);
  // Some network drives give every file the same number.
  const same = wanted ? fs.readdirSync(parent).filter((entry) => identity(entry) === wanted) : [];
  return hostPaths().join(parent, same.length === 1 ? same[0] : name);
}

/** The permission bits that new files do not get. */
export function fileCreationMask(): number | undefined {
  return isGranted({ name: "sys", kind: "umask" }) ? attempt(() => builtin("process").umask()) : undefined;
}
