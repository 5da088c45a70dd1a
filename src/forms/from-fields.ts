// A form in tagged output: `Root`, `View0`, `View1`, `ViewComment1`.
import { type FieldDefinition, setField, type Spec, type SpecDefinition } from "./definition.ts";
import { noteExtraField } from "./extra-fields.ts";
import { joinText, trimBlanks, withComment } from "./syntax.ts";

function listOf({ name, keepsComments }: FieldDefinition, fields: ReadonlyMap<string, string>): string[] {
  // A list that a site added to its stream specs comes as one text.
  const whole = fields.has(`${name}0`) ? undefined : fields.get(name);
  const lines = whole?.split("\n").map(trimBlanks).filter(Boolean) ?? [];
  for (let i = 0; fields.has(name + i); i++) {
    const value = trimBlanks(fields.get(name + i)!), comment = fields.get(`${name}Comment${i}`);
    const line = comment && (keepsComments || value === "") ? withComment(value, comment.replace(/^#*/, "##")) : value;
    if (line !== "") lines.push(line);
  }
  return lines;
}

/** Builds a spec from tagged fields. The definition tells a list's `View0` from a job's own `Field1`. */
export function specFromFields(definition: SpecDefinition, fields: ReadonlyMap<string, string>): Spec {
  const spec: Spec = {};
  for (const field of definition.fields) {
    const sent = fields.get(field.name);
    if (field.kind === "text") {
      if (sent !== undefined || field.alwaysShown) setField(spec, field.name, joinText(sent?.split("\n") ?? []));
      continue;
    }
    const value = field.kind === "list" ? listOf(field, fields) : trimBlanks(sent ?? "");
    if (value.length > 0) setField(spec, field.name, value);
  }
  for (let i = 0; fields.has(`extraTag${i}`); i++) {
    const name = fields.get(`extraTag${i}`)!, value = fields.get(name);
    if (value === undefined || Object.hasOwn(spec, name)) continue;
    setField(spec, name, value);
    noteExtraField(definition, name);
  }
  return spec;
}
