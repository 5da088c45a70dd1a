// Text and diffs, with line numbers.
import type { P4 } from "../../../mod.ts";
import { type Child, h } from "./dom.ts";
import { state } from "./widgets.ts";

const MAX_CHARACTERS = 500_000;
const MAX_LINES = 5000;

/** What a change did to a line. */
export type Fate = "same" | "added" | "removed";

interface Text {
  readonly lines: string[];
  readonly cut: boolean;
}

/** Reads no more of a command's text than a page can show. Leaving the loop ends the command. */
async function readText(output: AsyncIterable<unknown>): Promise<Text> {
  let text = "";
  for await (const piece of output) {
    if (typeof piece === "string") text += piece;
    if (text.length > MAX_CHARACTERS) break;
  }
  const lines = text ? text.slice(0, MAX_CHARACTERS).replace(/\r?\n$/, "").split(/\r?\n/) : [];
  return { lines: lines.slice(0, MAX_LINES), cut: text.length > MAX_CHARACTERS || lines.length > MAX_LINES };
}

function line(kind: Fate | "hunk", numbers: (number | false)[], text: string): HTMLElement {
  const cells = numbers.map((number) => h("td", { className: "number" }, number !== false && String(number)));
  return h("tr", { className: kind }, cells, h("td", { className: "text" }, text));
}

function listing(className: string, lines: HTMLElement[], cut: boolean): Child {
  const rest = cut && state("The rest is too long to show here. Download the file to see it all.");
  return [h("table", { className }, h("tbody", {}, lines)), rest];
}

/** A whole revision: as it is, or as a diff in which every line came or went. */
export async function wholeText(p4: P4, revision: string, fate: Fate): Promise<Child> {
  const text = await readText(p4.stream("print", revision));
  if (text.lines.length === 0) return state("This file is empty.");
  const numbers = (n: number) => fate === "same" ? [n] : [fate === "removed" && n, fate === "added" && n];
  const lines = text.lines.map((text, at) => line(fate, numbers(at + 1), text));
  return listing(fate === "same" ? "code" : "code diff", lines, text.cut);
}

/** What changed between two revisions. */
export async function textDiff(p4: P4, from: string, to: string): Promise<Child> {
  let header = "";
  async function* afterHeader(): AsyncIterable<unknown> {
    for await (const piece of p4.with({ tagged: false }).stream<string>("diff2", "-du", from, to)) {
      if (header) yield piece;
      else if (typeof piece === "string" && piece.startsWith("==== ")) header = piece;
    }
  }
  const text = await readText(afterHeader());
  if (header.includes("<none>")) {
    return [state("The earlier revision has no content to compare with."), await wholeText(p4, to, "same")];
  }
  if (text.lines.length === 0) {
    return state(header.endsWith("types") ? "Only the file's type changed." : "The text is the same.");
  }
  if (!text.lines[0].startsWith("@@")) return state("The content differs, and is not text.");
  let before = 0, after = 0;
  const lines = text.lines.map((text) => {
    const hunk = /^@@ -(\d+)\S* \+(\d+)/.exec(text);
    if (hunk) [before, after] = [Number(hunk[1]), Number(hunk[2])];
    if (hunk || text.startsWith("\\")) return line("hunk", [false, false], text);
    const fate = text.startsWith("+") ? "added" : text.startsWith("-") ? "removed" : "same";
    return line(fate, [fate !== "added" && before++, fate !== "removed" && after++], text.slice(1));
  });
  return listing("code diff", lines, text.cut);
}
