import { P4Error, reasonOf } from "../errors.ts";
import { environmentVariable } from "../platform/host.ts";
import { isRegistryUnreadable, setRegistryVariable } from "../platform/windows/registry.ts";
import { keyOf, setFileVariable } from "./variable-file.ts";

function check(name: unknown, value: unknown): void {
  const refusal = (reason: string) => new P4Error("UsageError", `Cannot set the variable: ${reason}.`);
  if (typeof name !== "string" || !/^[^=#\s\0][^=\p{Cc}]*(?<!\s)$/u.test(name)) {
    throw refusal('its name must be text without "=", a line break or outer spaces');
  }
  if (typeof value !== "string" || /[\r\n\0]/.test(value)) {
    throw refusal(`the value of ${name} must be text without a line break or a NUL`);
  }
}

/**
 * Does what `p4 set name=value` does: writes the P4ENVIRO file, or the registry if there is none, and returns whether
 * it could. A value that a later reading would not find goes into `held`, also when this throws.
 */
export function setVariable(file: string | undefined, held: Map<string, string>, name: string, value: string): boolean {
  check(name, value);
  held.set(keyOf(name), value);
  if (name.toUpperCase() === "P4PASSWD" && value) return false;
  let isStored: boolean;
  try {
    isStored = file ? setFileVariable(file, name, value) : setRegistryVariable(name, value);
  } catch (cause) {
    const text = `Cannot store ${name} in ${file ?? "the registry"}, so it holds only for this instance`;
    throw new P4Error("FileError", `${text}: ${reasonOf(cause)}`, { cause });
  }
  const isFoundAgain = isStored && environmentVariable(name) === undefined && (file || !isRegistryUnreadable());
  if (isFoundAgain) held.delete(keyOf(name));
  return isStored;
}
