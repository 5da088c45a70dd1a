import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { P4Error } from "../../src/errors.ts";
import { builtinDefinition } from "../../src/forms/builtin.ts";
import { parseDefinition, type SpecDefinition } from "../../src/forms/definition.ts";

export const definitionOf = (type: string): SpecDefinition => parseDefinition(builtinDefinition(type)!);

export function refuses(action: () => unknown, message: RegExp): void {
  assert.throws(action, { name: "P4Error", _tag: "FormError", message });
}

/** The result, or `undefined` after a FormError. Any other failure is thrown. */
export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof P4Error && error._tag === "FormError")) throw error;
  }
}

/** Short strings made of all that has a meaning in a form. */
export const trickyText = fc.array(
  fc.constantFrom(
    "a",
    "b",
    "é",
    " ",
    "\t",
    "\n",
    "\r",
    "\r\n",
    "#",
    " ##",
    '"',
    '"x \ny"',
    ":",
    "Host: evil",
    "\u2028",
  ),
  { maxLength: 6 },
).map((parts) => parts.join(""));

export const visible = (value: unknown): string => [value ?? ""].flat().join("").replace(/[ \t\r\n]/g, "");
