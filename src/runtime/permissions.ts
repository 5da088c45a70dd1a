// What the runtime lets this program do. Asking never makes Deno prompt.
import { hasSystem, isDeno } from "./abilities.ts";

type Permission =
  | { name: "read" | "write"; path?: string }
  | { name: "env"; variable?: string }
  | { name: "run"; command?: string }
  | { name: "sys"; kind: string };

const scope = globalThis as {
  Deno?: { permissions?: { querySync?(permission: Permission): { state: string; partial?: boolean } } };
  process?: { permission?: { has(scope: string, path?: string): boolean } };
};

export function attempt<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

export function isGranted(permission: Permission): boolean {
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

/** Whether the runtime lets this program start another. Deno's `child_process` also reads the environment. */
export function canRun(command: string): boolean {
  if (isDeno) return isGranted({ name: "run", command }) && isGranted({ name: "env" });
  return hasSystem && (scope.process?.permission?.has("child") ?? true);
}

/** Whether the runtime lets this program send signals. */
export function canSignal(): boolean {
  return isGranted({ name: "run" });
}
