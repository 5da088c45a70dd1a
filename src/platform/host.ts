// Facts about this machine. Each is safe to ask for in any runtime, and never makes Deno prompt.
import { builtin, hasSystem } from "./builtins.ts";

type Permission =
  | { name: "read" | "write"; path?: string }
  | { name: "env"; variable?: string }
  | { name: "sys"; kind: string };

const scope = globalThis as {
  Deno?: { permissions?: { querySync?(permission: Permission): { state: string; partial?: boolean } } };
  process?: { permission?: { has(scope: string, path?: string): boolean } };
};

export const isDeno: boolean = scope.Deno !== undefined;
export const isWindows: boolean = hasSystem && builtin("process").platform === "win32";

function attempt<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

function isGranted(permission: Permission): boolean {
  if (!hasSystem) return false;
  return !isDeno || attempt(() => scope.Deno?.permissions?.querySync?.(permission).state) === "granted";
}

/** Whether the runtime lets this program read a path. The file's own permissions are another matter. */
export function canRead(path: string): boolean {
  return isGranted({ name: "read", path }) && (isDeno || (scope.process?.permission?.has("fs.read", path) ?? true));
}

/** Whether the runtime lets this program write a path. The file's own permissions are another matter. */
export function canWrite(path: string): boolean {
  return isGranted({ name: "write", path }) && (isDeno || (scope.process?.permission?.has("fs.write", path) ?? true));
}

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
  const named = environmentVariable(isWindows ? "USERNAME" : "USER");
  if (named || !["uid", "gid", "userInfo"].every((kind) => isGranted({ name: "sys", kind }))) return named;
  return attempt(() => builtin("os").userInfo().username) || undefined;
}

export function currentDirectory(): string | undefined {
  return hasSystem ? attempt(() => builtin("process").cwd()) : undefined;
}

/** The permission bits that new files do not get. */
export function fileCreationMask(): number | undefined {
  return isGranted({ name: "sys", kind: "umask" }) ? attempt(() => builtin("process").umask()) : undefined;
}
