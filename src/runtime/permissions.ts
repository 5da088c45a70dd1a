// What the runtime lets this program do. Asking never makes Deno prompt.
import { attempt, builtin, globalNamed, hasSystem } from "./abilities.ts";

type Permission =
  | { name: "read" | "write"; path?: string }
  | { name: "net" }
  | { name: "env"; variable?: string }
  | { name: "run"; command?: string }
  | { name: "sys"; kind: string };

interface Asking {
  permissions?: { querySync?(permission: Permission): { state: string } };
}

/** Node's permission model, which is off unless a flag turns it on. */
function nodeAllows(scope: string, path?: string): boolean {
  if (globalNamed("Deno")) return true;
  return (builtin("process") as { permission?: { has(scope: string, path?: string): boolean } })
    .permission?.has(scope, path) ?? true;
}

/** Whether using this would make the runtime prompt, or refuse. */
export function isWithheld(permission: Permission): boolean {
  const deno = globalNamed<Asking>("Deno");
  return !!deno && attempt(() => deno.permissions?.querySync?.(permission).state) !== "granted";
}

export function isGranted(permission: Permission): boolean {
  return hasSystem() && !isWithheld(permission);
}

/** Whether the runtime lets this program read a path. The file's own permissions are another matter. */
export function canRead(path: string): boolean {
  return isGranted({ name: "read", path }) && nodeAllows("fs.read", path);
}

/** Whether the runtime lets this program write a path. The file's own permissions are another matter. */
export function canWrite(path: string): boolean {
  return isGranted({ name: "write", path }) && nodeAllows("fs.write", path);
}

/** Whether the runtime lets this program start another. Deno's `child_process` also reads the environment. */
export function canRun(command: string): boolean {
  return isGranted({ name: "run", command }) && isGranted({ name: "env" }) && nodeAllows("child");
}

/** Whether the runtime lets this program send signals. */
export function canSignal(): boolean {
  return isGranted({ name: "run" });
}
