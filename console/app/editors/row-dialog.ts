// Asks for one row of a table, cell by cell, and for its place.
import { P4Error } from "../../../mod.ts";
import { readBytes, spellBytes } from "../parts/bytes.ts";
import { h } from "../parts/dom.ts";
import { reasonFor } from "../parts/loading.ts";
import { ask } from "../saving/question.ts";
import { type Cell, lineOf, type Row, rowOf, type TableKind } from "./table-kinds.ts";

const COMMENT: Cell = { key: "comment", label: "Comment", example: "Optional" };

function control({ key, label, initial, example, suggestions, choices }: Cell, row: Row | undefined) {
  const value = row ? row[key] : initial;
  if (choices) {
    const options = choices.map((word, at) => h("option", { selected: at === Number(Boolean(value)) }, word));
    const select = h("select", { ariaLabel: label }, options);
    return { key, label, element: h("label", {}, label, select), read: () => select.selectedIndex === 1 };
  }
  const text = spellBytes(String(value ?? ""));
  const input = h("input", { value: text, placeholder: example ?? "", spellcheck: false, autocapitalize: "none" });
  input.ariaLabel = label;
  const list = suggestions && h("datalist", { id: `cell-${key}` }, suggestions.map((value) => h("option", { value })));
  if (list) input.setAttribute("list", list.id);
  return { key, label, element: h("label", {}, label, input, list), read: () => readBytes(input.value.trim()) };
}

/** `old` is the line to edit, if any. The answer's `index` is at most `last`. */
export async function askForRow(
  kind: TableKind,
  old: string | undefined,
  index: number,
  last: number,
): Promise<{ line: string; index: number } | undefined> {
  const before = old === undefined ? undefined : rowOf(kind, old);
  const controls = [...kind.cells, COMMENT].map((cell) => control(cell, before));
  const excludes = h("input", { type: "checkbox", checked: Boolean(before?.unmap) });
  const place = h("input", { type: "number", min: "1", max: String(last + 1), value: String(index + 1) });
  place.required = true;

  function read(): Row {
    const row: Row = Object.fromEntries(controls.map(({ key, read }) => [key, read()]));
    const comment = row.comment || undefined, path = String(row[kind.path]);
    if (comment && kind.cells.every(({ key, choices }) => choices || !row[key])) return { comment };
    return { ...row, comment, [kind.path]: path.replace(/^-/, ""), unmap: excludes.checked || path.startsWith("-") };
  }
  function validate(): void {
    try {
      lineOf(kind, read());
    } catch (error) {
      const cell = error instanceof P4Error && controls.find(({ key }) => error.message.includes(`].${key} `));
      if (!cell) throw error;
      const advice = cell.key === "command" && error.message.includes("%quote%") ? " Write %quote% for one." : "";
      throw new Error(reasonFor(error).replace(/^\w+/, cell.label) + advice);
    }
  }

  const content = [
    old !== undefined && !before && h("p", {}, "This line does not fit the columns: ", h("code", {}, old)),
    h("div", { className: "cells" }, controls.map(({ element }) => element), h("label", {}, "Line", place)),
    h("label", { className: "check" }, excludes, "Exclude this path"),
  ];
  const [title, action] = old === undefined ? ["Add a line", "Add"] : [`Edit line ${index + 1}`, "Apply"];
  if (!await ask({ title, content, action, validate })) return undefined;
  // A line that was only moved keeps its spelling.
  const row = read(), isSame = before && Object.keys({ ...row, ...before }).every((key) => row[key] === before[key]);
  return { line: isSame ? old! : lineOf(kind, row), index: place.valueAsNumber - 1 };
}
