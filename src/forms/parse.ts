// Form text to spec. A field's name starts a line, its further lines are indented, and `#` starts a comment.
import { P4Error } from "../errors.ts";
import { excerpt, type FieldDefinition, setField, type Spec, type SpecDefinition } from "./definition.ts";
import { checkFormText } from "./form-text.ts";
import { joinText, scanValue, trimBlanks, withComment } from "./syntax.ts";

interface Line {
  readonly number: number;
  readonly text: string;
}

/** A field and its lines. The first is what follows the colon. */
interface Section {
  readonly field: FieldDefinition;
  readonly lines: Line[];
}

function mistake(lineNumber: number, reason: string): P4Error {
  return new P4Error("FormError", `Line ${lineNumber} of the form: ${reason}.`);
}

function splitLines(form: string): Line[] {
  return checkFormText(form).split("\n").map((text, i) => ({ number: i + 1, text }));
}

/** The name before the first colon. */
function nameIn(text: string): string | undefined {
  const colon = text.indexOf(":");
  return colon < 0 ? undefined : trimBlanks(text.slice(0, colon));
}

function startSection(definition: SpecDefinition, { number, text }: Line): Section {
  const name = nameIn(text), field = definition.find(name ?? "");
  if (field) return { field, lines: [{ number, text: text.slice(text.indexOf(":") + 1) }] };
  if (/^[^\S \t\r]/.test(text)) {
    const code = text.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
    throw mistake(number, `it is indented with the character U+${code}; use a tab`);
  }
  if (name && !/[ \t]/.test(name)) throw mistake(number, `there is no field ${excerpt(name)}`);
  throw mistake(number, 'expected a field such as "Name:", or a value that is indented with a tab');
}

/** The server would take a field's name behind a stray space for a value of the field above. */
function checkIndent(definition: SpecDefinition, section: Section, { number, text }: Line): void {
  const field = text.startsWith(" ") && definition.find(nameIn(text) ?? "");
  if (!field || (section.field.kind === "text" && !section.lines[1]?.text.startsWith("\t"))) return;
  throw mistake(number, `the name of the field "${field.name}" must start its line`);
}

function splitSections(definition: SpecDefinition, form: string): { sections: Section[]; comment: string } {
  const sections: Section[] = [];
  let comment = "";
  for (const line of splitLines(form)) {
    const section = sections.at(-1), bare = trimBlanks(line.text);
    const indented = section !== undefined && /^[ \t\r]/.test(line.text);
    if (bare === "" || (section?.field.kind === "list" && bare.startsWith("##"))) {
      section?.lines.push(line);
    } else if (indented) {
      checkIndent(definition, section, line);
      section.lines.push(line);
    } else if (bare.startsWith("#")) {
      comment += `${bare}\n`;
    } else {
      sections.push(startSection(definition, line));
    }
  }
  return { sections, comment };
}

function readText([first, ...rest]: readonly Line[]): string {
  // A carriage return is part of the text, unless the line with the field's name has one too.
  const content = (text: string) => first.text.endsWith("\r") && text.endsWith("\r") ? text.slice(0, -1) : text;
  // The server takes one character for the indent, be it a tab or a space.
  const lines = rest.map(({ text }) => content(text).slice(1));
  const opening = content(first.text).replace(/^[ \t\r]+/, "");
  return joinText(opening === "" ? lines : [opening, ...lines]);
}

/** The values of a section, one for each line, except that a value goes on while a quote is open. */
function readValues({ field, lines }: Section): Line[] {
  const values: Line[] = [];
  let open: Line | undefined;
  for (const { number, text } of lines) {
    const { end, quoted } = scanValue(text, open !== undefined);
    const part = text.slice(0, end).replace(/\r$/, "");
    const value = open ? { number: open.number, text: `${open.text}\n${part}` } : { number, text: part };
    open = quoted ? value : undefined;
    if (open) continue;
    const comment = field.kind === "list" && text.startsWith("##", end) ? text.slice(end) : "";
    const whole = withComment(trimBlanks(value.text), comment);
    if (whole !== "") values.push({ number: value.number, text: whole });
  }
  if (open) throw mistake(open.number, `a double quote in the field "${field.name}" is not closed`);
  return values;
}

/** Reads form text. The lines that start with `#` are kept in a `comment` property that is not enumerable. */
export function parseForm(definition: SpecDefinition, text: string): Spec {
  if (typeof text !== "string") throw new P4Error("FormError", "A form must be a string. Decode a file's bytes first.");
  const { sections, comment } = splitSections(definition, text);
  const spec: Spec = {};
  for (const section of sections) {
    const { field: { name, kind }, lines } = section;
    const values = kind === "text" ? [{ number: lines[0].number, text: readText(lines) }] : readValues(section);
    for (const value of values) {
      const earlier = Object.hasOwn(spec, name) ? spec[name] : undefined;
      if (earlier === undefined) setField(spec, name, kind === "list" ? [value.text] : value.text);
      else if (Array.isArray(earlier)) earlier.push(value.text);
      else throw mistake(value.number, `the field "${name}" already has a value, and takes only one`);
    }
  }
  if (comment !== "" && definition.find("comment")?.name !== "comment") {
    Object.defineProperty(spec, "comment", { value: comment, writable: true, configurable: true });
  }
  return spec;
}
