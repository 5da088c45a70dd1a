// The server describes each form in a "specdef": `Name;type:text;rq;;Next;...;;`.
import { P4Error } from "../errors.ts";

/** A form as plain data: a string for each single value or text, and an array of lines for each list. */
export interface Spec {
  [field: string]: string | string[] | undefined;
}

/** One field of a form. */
export interface FieldDefinition {
  readonly name: string;
  /** The server takes the quotes off a `word`, and keeps them in a `line`. */
  readonly kind: "word" | "line" | "list" | "text";
  /** Whether a form shows the field's name even when it has no value. */
  readonly alwaysShown: boolean;
  /** Whether a comment after a list's line is the user's own, rather than a remark of the server. */
  readonly keepsComments: boolean;
}

/** The fields of one type of form. */
export interface SpecDefinition {
  /** In the order of the form. Never empty. */
  readonly fields: readonly FieldDefinition[];
  /** Finds a field by its name, in any case. */
  find(name: string): FieldDefinition | undefined;
}

const KINDS = new Map<string, FieldDefinition["kind"]>([
  ["word", "word"],
  ["select", "word"],
  ["line", "line"],
  ["date", "line"],
  ["wlist", "list"],
  ["llist", "list"],
  ["text", "text"],
  ["bulk", "text"],
]);

const CACHE_SIZE = 32;
const cache = new Map<string, SpecDefinition>();

/** Quotes foreign text for a message, and keeps it short. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Sets an own property, so that a field named `__proto__` is data like any other. */
export function setField(spec: Spec, name: string, value: string | string[]): void {
  Object.defineProperty(spec, name, { value, enumerable: true, writable: true, configurable: true });
}

function nonsense(reason: string): P4Error {
  return new P4Error("FormError", `The spec definition is not valid: ${reason}.`);
}

function parseField(entry: string): FieldDefinition {
  const [name, ...attributes] = entry.split(";");
  if (!/^[^\0\t\n\r :#]+$/.test(name)) throw nonsense(`${excerpt(name)} cannot be the name of a field`);
  const type = attributes.find((attribute) => attribute.startsWith("type:"))?.slice(5) ?? "word";
  const kind = KINDS.get(type);
  if (!kind) throw nonsense(`the field ${excerpt(name)} has the unknown type ${excerpt(type)}`);
  const severalWords = attributes.some((attribute) => /^(max)?words:(?![01]$)/.test(attribute));
  return {
    name,
    kind: kind === "word" && severalWords ? "line" : kind,
    alwaysShown: attributes.includes("opt:default") || attributes.includes("z"),
    keepsComments: attributes.includes("fmt:C"),
  };
}

/** Reads a specdef. Attributes that only the server acts on, such as `rq` and `val`, are passed over. */
export function parseDefinition(specdef: string): SpecDefinition {
  let definition = cache.get(specdef);
  if (definition) return definition;

  const fields = specdef.split(";;").filter(Boolean).map(parseField);
  if (fields.length === 0) throw nonsense("it has no fields");
  const byName = new Map(fields.map((field) => [field.name.toLowerCase(), field]));
  if (byName.size < fields.length) throw nonsense("two fields have the same name");
  definition = { fields, find: (name) => byName.get(name.toLowerCase()) };

  if (cache.size >= CACHE_SIZE) cache.clear();
  cache.set(specdef, definition);
  return definition;
}

/** For a specdef from the user. `parseDefinition` passes over what a newer server may add, and so reads any word. */
export function checkDefinition(specdef: string): void {
  if (!specdef.includes(";")) throw nonsense(`${excerpt(specdef)} is not of the form "Name;code:101;type:line;;"`);
  parseDefinition(specdef);
  const attributes = specdef.split(";;").flatMap((entry) => entry.split(";").slice(1));
  const odd = attributes.find((attribute) => !/^(rq|ro|z|)$|^\w+:/.test(attribute));
  if (odd) throw nonsense(`${excerpt(odd)} is not an attribute of a field, and two semicolons end a field`);
}
