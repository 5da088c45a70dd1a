// With a form, the server can send facts that are no fields of it, and that it would not take back.
import type { SpecDefinition } from "./definition.ts";

const MAX_NAMES = 1024;

/** The form's first field, then the name. Those listed let a spec be saved by a process that did not fetch it. */
const known = new Set([
  "Change:IsPromoted",
  "Change:shelveAccess",
  "Change:shelveUpdate",
  "Stream:baseParent",
  "Stream:firmerThanParent",
  "Stream:streamSpecDigest",
  "User:passwordChange",
]);

const keyOf = (definition: SpecDefinition, name: string): string => `${definition.fields[0].name}:${name}`;

/** Remembers that a server added this name to a form. */
export function noteExtraField(definition: SpecDefinition, name: string): void {
  const key = keyOf(definition, name);
  if (known.size < MAX_NAMES && key.length <= 256) known.add(key);
}

/** Whether servers add this name to the form. */
export function isExtraField(definition: SpecDefinition, name: string): boolean {
  return known.has(keyOf(definition, name));
}
