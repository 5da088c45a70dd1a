// Spec to form text. Forms have no escapes, so a value that the server would read as something else is refused.
// Messages never quote a value: it may be a password.
import { P4Error } from "../errors.ts";
import { excerpt, type FieldDefinition, type SpecDefinition } from "./definition.ts";
import { isExtraField } from "./extra-fields.ts";
import { scanValue, trimBlanks } from "./syntax.ts";

function refusal(place: string, reason: string): P4Error {
  return new P4Error("FormError", `Cannot write ${place} into the form: ${reason}.`);
}

function textOf(place: string, value: unknown): string {
  if (typeof value === "bigint" || Number.isFinite(value)) return String(value);
  if (typeof value !== "string") {
    const found = Array.isArray(value) ? "an array" : typeof value === "number" || value == null ? value : typeof value;
    throw refusal(place, `expected a string or a number, not ${found}`);
  }
  if (value.includes("\0")) throw refusal(place, "it holds a NUL character, where the server would stop reading");
  return value;
}

/** Checks that the server will read all of `line` as one value, and nothing after it. */
function checkedLine(place: string, line: string, inList: boolean): string {
  const { end, quoted } = scanValue(line);
  if (quoted) throw refusal(place, "a double quote is not closed");
  // Only a list's line may go on inside its quotes, as the command of a trigger does. The server puts those quotes
  // back only around a space; without one, the next fetch would show two lines.
  const outside = line.slice(0, end).replace(/"[^"]*"/g, (word) => inList && word.includes(" ") ? "" : word);
  if (/[\r\n]/.test(outside + line.slice(end))) {
    throw refusal(place, `it holds a line break${inList ? "; give each line as an array item of its own" : ""}`);
  }
  const isComment = inList && line.startsWith("##", end) && (end === 0 || " \t".includes(line[end - 1]));
  if (end < line.length && !isComment) {
    const advice = `put it in double quotes${inList ? ', or start a comment with " ##"' : ""}`;
    throw refusal(place, `the server would drop everything from "#" on; ${advice}`);
  }
  return line.replace(/\n(?!\t)/g, "\n\t");
}

function formatField({ name, kind, alwaysShown }: FieldDefinition, value: unknown): string {
  if (value === undefined || value === null) return alwaysShown ? `${name}:\n` : "";
  if (kind === "list") {
    const lines = Array.from(Array.isArray(value) ? value : [value], (item, i) => {
      const place = `${name}[${i}]`;
      return checkedLine(place, trimBlanks(textOf(place, item)), true);
    }).filter(Boolean);
    return lines.length > 0 || alwaysShown ? `${name}:\n${indent(lines)}` : "";
  }
  const text = textOf(name, value);
  if (kind === "text") return `${name}:\n${indent(linesOf(text))}`;
  const line = trimBlanks(text);
  // P4Python sends a label's bare `#head` as it is, which leaves the label static. Ported code gets the same label.
  if (name === "Revision" && /^#\w+$/.test(line)) return `${name}:\t${line}\n`;
  const needsQuotes = kind === "word" && line.includes("#") && !line.includes('"');
  return `${name}:\t${checkedLine(name, needsQuotes ? `"${line}"` : line, false)}\n`;
}

function linesOf(text: string): string[] {
  const lines = text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

function indent(lines: readonly string[]): string {
  return lines.map((line) => `\t${line}\n`).join("");
}

function formatComment(comment: unknown): string {
  const lines = linesOf(textOf("the comment", comment ?? ""));
  return lines.map((line) => line.startsWith("#") ? `${line}\n` : `# ${line}\n`).join("");
}

function checkName(definition: SpecDefinition, name: string): void {
  const similar = definition.find(name)?.name;
  if (similar === name || isExtraField(definition, name) || (name === "comment" && !similar)) return;
  const advice = similar
    ? `Did you mean "${similar}"?`
    : `Its fields are ${definition.fields.map((field) => field.name).join(", ")}.`;
  throw new P4Error("FormError", `The form has no field ${excerpt(name)}. ${advice}`);
}

/** Writes a spec as form text, below its `comment` if it has one. `undefined` and `null` leave a field out. */
export function formatForm(definition: SpecDefinition, spec: Readonly<Record<string, unknown>>): string {
  if (Object.prototype.toString.call(spec) !== "[object Object]") {
    throw new P4Error("FormError", "A spec must be a plain object with a property for each field.");
  }
  const values = new Map(Object.entries(spec));
  for (const [name, value] of values) if (value !== undefined) checkName(definition, name);
  const comment = definition.find("comment")?.name === "comment" ? "" : formatComment(spec.comment);
  const fields = definition.fields.map((field) => formatField(field, values.get(field.name)));
  return [comment, ...fields].filter(Boolean).join("\n");
}
