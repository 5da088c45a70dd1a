// File content and diffs, with line numbers.
import type { P4 } from "../../../mod.ts";
import { type Child, h, state } from "./dom.ts";

const MAX_CHARACTERS = 500_000;
const MAX_LINES = 5000;

type Kind = "same" | "added" | "removed" | "hunk";

/** Reads no more of a command's text than a page can show. `undefined` stands for binary data. */
async function readText(output: AsyncIterable<unknown>): Promise<{ lines: string[]; cut: boolean } | undefined> {
  let text = "";
  for await (const piece of output) {
    if (piece instanceof Uint8Array && piece.length > 0) return undefined;
    if (typeof piece === "string") text += piece;
    if (text.length > MAX_CHARACTERS) break;
  }
  const lines = text ? text.replace(/\r?\n$/, "").split(/\r?\n/) : [];
  return { lines: lines.slice(0, MAX_LINES), cut: text.length > MAX_CHARACTERS || lines.length > MAX_LINES };
}

function line(kind: Kind, numbers: (number | false)[], text: string): HTMLElement {
  const cells = numbers.map((number) => h("td", { className: "number" }, number !== false && String(number)));
  return h("tr", { className: kind }, cells, h("td", { className: "text" }, text));
}

function listing(className: string, lines: HTMLElement[], cut: boolean): Child {
  return [h("table", { className }, h("tbody", {}, lines)), cut && state("The rest is too long to show here.")];
}

/** A whole revision: as it is, or as a diff in which every line came or went. */
export async function content(p4: P4, revision: string, kind: Exclude<Kind, "hunk"> = "same"): Promise<Child> {
  const text = await readText(p4.stream("print", revision));
  if (!text) return state("This is a binary file.");
  if (text.lines.length === 0) return state("This file is empty.");
  const numbers = (n: number) => kind === "same" ? [n] : [kind === "removed" && n, kind === "added" && n];
  const lines = text.lines.map((text, at) => line(kind, numbers(at + 1), text));
  return listing(kind === "same" ? "code" : "code diff", lines, text.cut);
}

/** What changed between two revisions. */
export async function diff(p4: P4, from: string, to: string): Promise<Child> {
  const text = await readText(withoutHeader(p4.with({ tagged: false }).stream("diff2", "-du", from, to)));
  if (!text) return state("This is a binary file.");
  if (text.lines.length === 0) return state("The content is the same.");
  if (!text.lines[0].startsWith("@@")) return state("The content differs, and is not text.");
  let before = 0, after = 0;
  const lines = text.lines.map((text) => {
    const hunk = /^@@ -(\d+)\S* \+(\d+)/.exec(text);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    if (hunk || text.startsWith("\\")) return line("hunk", [false, false], text);
    const kind = text.startsWith("+") ? "added" : text.startsWith("-") ? "removed" : "same";
    return line(kind, [kind !== "added" && before++, kind !== "removed" && after++], text.slice(1));
  });
  return listing("code diff", lines, text.cut);
}

async function* withoutHeader(output: AsyncIterable<unknown>): AsyncIterable<unknown> {
  let count = 0;
  for await (const piece of output) if (count++ > 0) yield piece;
}
