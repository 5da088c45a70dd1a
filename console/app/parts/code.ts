// Text and diffs, with line numbers.
import type { P4 } from "../../../mod.ts";
import { type Child, h } from "./dom.ts";
import { ownFrame } from "./pace.ts";
import { kept } from "./place.ts";
import { state } from "./widgets.ts";

/** More text than this is only offered as a download. */
export const MAX_TEXT = 20_000_000;
const ROWS_AT_FIRST = 1000;
const ROWS_IN_A_FRAME = 100;
/** A longer line goes on in further rows. */
const PIECE = /[^]{1,1000}/gu;

/** What a change did to a line. */
export type Fate = "same" | "added" | "removed";

export interface Line {
  readonly kind: Fate | "hunk";
  readonly numbers: (number | false)[];
  readonly text: string;
}

function* rowsOf(lines: Iterable<Line>): Generator<HTMLElement, void> {
  for (const { kind, numbers, text } of lines) {
    let isFirst = true;
    for (const [piece] of text ? text.matchAll(PIECE) : [[""]]) {
      const cells = numbers.map((number) => h("td", { className: "number" }, isFirst && !!number && String(number)));
      yield h("tr", { className: kind }, cells, h("td", { className: "text" }, piece));
      isFirst = false;
    }
  }
}

/** Each frame adds a table of its own, so that the browser never lays out the earlier rows again. */
export function listing(key: string, className: string, lines: Iterable<Line>): HTMLElement {
  const rows = rowsOf(lines), place = kept(key, { limit: ROWS_AT_FIRST });
  const more = h("button", { className: "more", hidden: true }, "Show more lines");
  const root = h("div", {}, more);
  let next = rows.next(), drawn = 0;
  async function draw(): Promise<void> {
    if (root.ariaBusy === "true") return;
    root.ariaBusy = "true";
    while (!next.done && drawn < place.limit) {
      await ownFrame();
      if (drawn > 0 && !root.isConnected) break;
      const body = h("tbody"), end = drawn + ROWS_IN_A_FRAME;
      for (; !next.done && drawn < end; drawn++, next = rows.next()) body.append(next.value);
      more.before(h("table", { className }, body));
    }
    more.hidden = Boolean(next.done);
    root.ariaBusy = "false";
  }
  more.onclick = () => {
    place.limit += Math.min(place.limit * 3, 20 * ROWS_AT_FIRST);
    draw();
  };
  draw();
  return root;
}

/** A whole revision: as it is, or as a diff in which every line came or went. */
export async function wholeText(p4: P4, revision: string, fate: Fate): Promise<Child> {
  let text = "";
  for await (const piece of p4.stream("print", revision)) {
    if (typeof piece === "string") text += piece;
    // Leaving the loop ends the command.
    if (text.length > MAX_TEXT) break;
  }
  if (!text) return state("This file is empty.");
  function* lines(): Iterable<Line> {
    let n = 0;
    for (const [line] of text.matchAll(/[^\n]*\n|[^\n]+/g)) {
      n++;
      const numbers = fate === "same" ? [n] : [fate === "removed" && n, fate === "added" && n];
      yield { kind: fate, numbers, text: line.replace(/\r?\n$/, "") };
    }
  }
  const rest = text.length > MAX_TEXT && state("The rest is too long to show here. Download the file to see it all.");
  return [listing(revision, fate === "same" ? "code" : "code diff", lines()), rest];
}

/** What changed between two revisions. */
export async function textDiff(p4: P4, from: string, to: string): Promise<Child> {
  const { left, right, binary, identical, hunks } = await p4.compare(from, to);
  if (identical) return state(left?.type === right?.type ? "The text is the same." : "Only the file's type changed.");
  if (binary) return state("The content differs, and is not text.");
  function* lines(): Iterable<Line> {
    for (const { oldStart, oldLines, newStart, newLines, lines } of hunks) {
      const note = (text: string): Line => ({ kind: "hunk", numbers: [false, false], text });
      yield note(`@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`);
      let before = oldStart, after = newStart;
      for (const line of lines) {
        const kind = line[0] === "+" ? "added" : line[0] === "-" ? "removed" : "same", text = line.slice(1);
        if (line[0] === "\\") yield note(line);
        else yield { kind, numbers: [kind !== "added" && before++, kind !== "removed" && after++], text };
      }
    }
  }
  return listing(to, "code diff", lines());
}
