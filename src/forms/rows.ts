// The lines of protections, triggers and the typemap to rows, and back.
import { P4Error } from "../errors.ts";
import { excerpt } from "./definition.ts";
import type { RowOf, RowTypes } from "./row-types.ts";
import { trimBlanks, withComment } from "./syntax.ts";

type Row = Record<string, unknown>;

interface Layout {
  readonly field: string;
  readonly cells: readonly string[];
  /** The cell that a `-` can stand before. */
  readonly path: string;
}

const LAYOUTS: Readonly<Record<string, Layout>> = {
  protect: { field: "Protections", cells: ["perm", "isgroup", "user", "host", "depotFile"], path: "depotFile" },
  triggers: { field: "Triggers", cells: ["name", "type", "path", "command"], path: "path" },
  typemap: { field: "TypeMap", cells: ["type", "path"], path: "path" },
};

function layoutOf(table: string, list: unknown): Layout {
  if (!Object.hasOwn(LAYOUTS, table)) {
    throw new P4Error("UsageError", `${excerpt(String(table))} is not "protect", "triggers" or "typemap".`);
  }
  if (Array.isArray(list)) return LAYOUTS[table];
  throw new P4Error("UsageError", `Give ${LAYOUTS[table].field} as an array, with an item for each line.`);
}

function mistake(place: string, reason: string): P4Error {
  return new P4Error("FormError", `${place} ${reason}.`);
}

/** The words of a line, still in their quotes, and its comment. */
function splitLine(place: string, line: string): { words: string[]; comment: string } {
  const words: string[] = [];
  for (const { 0: word, index } of line.matchAll(/(?:"[^"]*"?|[^ \t\r\n"])+/g)) {
    if (word.startsWith("##")) return { words, comment: trimBlanks(line.slice(index)) };
    if (word.split('"').length % 2 === 0) throw mistake(place, "has a double quote that is not closed");
    words.push(word);
  }
  return { words, comment: "" };
}

/** The server reads two quotes in a row as one that belongs to the value. */
function unquote(word: string): string {
  return word.replace(/"("?)/g, "$1");
}

function parseRow({ cells, path }: Layout, place: string, line: unknown): Row[] {
  if (typeof line !== "string") throw mistake(place, "must be a string");
  const { words, comment } = splitLine(place, line);
  // A comment that does not start in the usual way, such as a row of "#", keeps its marks and so its look.
  const remark = comment ? { comment: comment.replace(/^## (?!##|[ \t])/, "") } : undefined;
  if (words.length === 0) return remark ? [remark] : [];
  if (words.length !== cells.length) {
    const expected = `${cells.length} (${cells.join(", ").replace("isgroup", '"user" or "group"')})`;
    throw mistake(
      place,
      `has ${words.length} values in place of ${expected}; a value with a space needs double quotes`,
    );
  }
  const row: Row = { unmap: false };
  words.map(unquote).forEach((value, i) => {
    if (cells[i] === "isgroup") {
      if (!/^(user|group)$/i.test(value)) throw mistake(place, `has ${excerpt(value)} in place of "user" or "group"`);
      row.isgroup = value.toLowerCase() === "group";
    } else if (cells[i] === path && value.startsWith("-")) {
      Object.assign(row, { [path]: value.slice(1), unmap: true });
    } else row[cells[i]] = value;
  });
  return [{ ...row, ...remark }];
}

function checkedFlag(place: string, value: unknown): boolean {
  if (typeof value !== "boolean") throw mistake(place, "must be true or false");
  return value;
}

function checkedText(place: string, value: unknown): string {
  if (typeof value !== "string") throw mistake(place, "must be a string");
  if (/[\0\n\v\f\r]/.test(value)) throw mistake(place, "cannot hold a line break or a NUL character");
  return value;
}

function formatCell({ path }: Layout, place: string, row: Row, cell: string): string {
  const at = `${place}.${cell}`;
  if (cell === "isgroup") return checkedFlag(at, row.isgroup) ? "group" : "user";
  let value = checkedText(at, row[cell]);
  if (trimBlanks(value) === "") throw mistake(at, "cannot be empty");
  // The server would take these, but show them unprotected in the next form, which then means something else.
  if (value.includes('"')) throw mistake(at, `cannot hold a double quote${cell === "command" ? "; use %quote%" : ""}`);
  if (value.includes("\t") && !value.includes(" ")) throw mistake(at, "cannot hold a tab");
  if (cell === path) {
    if (value.startsWith("-")) throw mistake(at, 'cannot start with "-"; set unmap to exclude a path');
    if (checkedFlag(`${place}.unmap`, row.unmap)) value = `-${value}`;
  }
  return /[ #]/.test(value) ? `"${value}"` : value;
}

function formatRow(layout: Layout, place: string, row: Row): string {
  if (typeof row !== "object" || !row) throw mistake(place, "must be an object");
  const text = trimBlanks(checkedText(`${place}.comment`, row.comment ?? ""));
  const comment = text === "" || text.startsWith("##") ? text : `## ${text}`;
  if (row.comment !== undefined && layout.cells.every((cell) => row[cell] === undefined)) return comment || "##";
  return withComment(layout.cells.map((cell) => formatCell(layout, place, row, cell)).join(" "), comment);
}

/**
 * Reads the lines of `Protections`, `Triggers` or `TypeMap` as rows with named cells. A form that lacks the field has
 * no rows. Throws a `FormError` that names a line which does not fit the table.
 *
 * ```ts
 * for (const { perm, user } of parseRows("protect", (await p4.fetchProtect()).Protections)) console.log(user, perm);
 * ```
 */
export function parseRows<Table extends keyof RowTypes>(
  table: Table,
  lines: readonly string[] | undefined,
): RowOf<Table>[] {
  const list = lines ?? [], layout = layoutOf(table, list);
  return list.flatMap((line, i) => parseRow(layout, `${layout.field}[${i}]`, line)) as RowOf<Table>[];
}

/**
 * Writes rows as the lines of `Protections`, `Triggers` or `TypeMap`, with quotes where they are needed.
 * Throws a `FormError` that names the row and the cell of a value which would not stay in its cell.
 */
export function formatRows<Table extends keyof RowTypes>(table: Table, rows: readonly RowOf<Table>[]): string[] {
  const layout = layoutOf(table, rows);
  return Array.from(rows, (row, i) => formatRow(layout, `${layout.field}[${i}]`, row as Row));
}
