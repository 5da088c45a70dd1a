// Two people's edits of one form, field by field.
import { P4Error } from "../errors.ts";
import { excerpt, setField, type Spec } from "./definition.ts";
import { joinText, trimBlanks } from "./syntax.ts";

/** A value without what the server would not keep, so that a missing field, `""` and `[]` are alike. */
function contentOf(value: unknown): string {
  const lines = Array.isArray(value) ? value.map((line) => trimBlanks(String(line))).filter(Boolean) : undefined;
  return joinText(lines ?? String(value ?? "").split("\n"));
}

/**
 * Merges two people's edits of a form. It gives a new spec with the fields that changed from `base` to `edited`, and
 * the other fields of `current`, which is the form as the server holds it now. A list counts as one field. Throws a
 * `FormError` that names each field which both changed in different ways. It needs no server.
 *
 * ```ts
 * const base = await p4.fetchGroup("artists"), edited = { ...base, Timeout: "3600" };
 * await p4.updateSpec("group", "artists", (current) => mergeSpec(base, edited, current));
 * ```
 */
export function mergeSpec<Form extends object>(base: Form, edited: Form, current: Form): Form {
  const [was, ours, theirs] = Object.entries({ base, edited, current }).map(([name, spec]) => {
    if (Object.prototype.toString.call(spec) === "[object Object]") return new Map(Object.entries(spec));
    throw new P4Error("UsageError", `To merge specs, give "${name}" as an object.`);
  });
  const merged: Spec = {}, conflicts: string[] = [];
  for (const name of new Set([...theirs.keys(), ...ours.keys(), ...was.keys()])) {
    const [before, wanted, held] = [was, ours, theirs].map((fields) => contentOf(fields.get(name)));
    const isOurChange = wanted !== before && wanted !== held;
    if (isOurChange && held !== before) conflicts.push(excerpt(name));
    const value = (isOurChange ? ours : theirs).get(name);
    if (value !== undefined) setField(merged, name, Array.isArray(value) ? [...value] : value);
  }
  if (conflicts.length === 0) return merged as Form;
  const fields = `field${conflicts.length > 1 ? "s" : ""} ${conflicts.join(", ")}`;
  throw new P4Error("FormError", `Someone else has also changed the ${fields} since the form was read.`);
}
