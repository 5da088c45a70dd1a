// Edits protections, triggers or the typemap as rows. The draft is a list of lines, so that a line which nobody edits
// goes back as it came. What is saved is exactly the difference that was shown.
import type { P4, Spec } from "../../../mod.ts";
import { type Line, listing } from "../parts/code.ts";
import { type Child, fill, h } from "../parts/dom.ts";
import { link } from "../parts/links.ts";
import { isForbidden, later, reasonFor } from "../parts/loading.ts";
import { type Columns, table } from "../parts/table.ts";
import { badge, button, counted, state } from "../parts/widgets.ts";
import { FormSave, linesOf, withoutLineNumber } from "../saving/form-save.ts";
import { Outcome, type Verdict } from "../saving/outcome.ts";
import { ask } from "../saving/question.ts";
import { apart, write } from "../saving/write.ts";
import { type Editor, editorFor } from "./drafts.ts";
import { entriesOf, type Entry, mergeLines, sameLines } from "./lines.ts";
import { askForRow } from "./row-dialog.ts";
import { type Cell, rowOf, rulesOf, type TableKind } from "./table-kinds.ts";

const CONTEXT = 2;

async function linesIn(p4: P4, kind: TableKind, spec: Spec): Promise<string[]> {
  return await kind.isProposal?.(p4, spec) ? [] : linesOf(spec[kind.field]);
}

async function fetchLines(p4: P4, kind: TableKind): Promise<string[]> {
  return await linesIn(p4, kind, await new FormSave(kind.type).fetch(p4));
}

export function tableEditor(p4: P4, kind: TableKind): HTMLElement {
  const address = location.hash;
  return later(async () => {
    try {
      const spec = await new FormSave(kind.type).fetch(p4), held = await linesIn(p4, kind, spec);
      const proposal = held.length === 0 ? linesOf(spec[kind.field]) : [];
      return editorFor(kind.type, held, () => new TableEditor(kind, held, proposal, address)).element;
    } catch (error) {
      if (!isForbidden(error)) throw error;
      return state("You do not have the right to see or edit this table.");
    }
  });
}

/** The changed lines, with a few around each. */
function difference(from: string[], to: string[]): HTMLElement {
  const entries = entriesOf(from, to);
  const isShown = (at: number) =>
    entries.slice(Math.max(0, at - CONTEXT), at + CONTEXT + 1).some(({ fate }) => fate !== "same");
  function* lines(): Iterable<Line> {
    let previous = -1;
    for (const [at, { fate, line, index, oldIndex }] of entries.entries()) {
      if (!isShown(at)) continue;
      if (at > previous + 1) yield { kind: "hunk", numbers: [false, false], text: "⋯" };
      previous = at;
      yield {
        kind: fate,
        numbers: [oldIndex !== undefined && oldIndex + 1, fate !== "removed" && index + 1],
        text: line,
      };
    }
  }
  return h("div", { className: "difference" }, listing("difference", "code diff", lines()));
}

/** `held` is missing if the user may no longer read the table. */
interface Saved {
  readonly held?: string[];
}

class TableEditor implements Editor<string[]> {
  readonly element: HTMLElement;
  readonly #kind: TableKind;
  readonly #outcome: Outcome;
  readonly #rows = h("div");
  readonly #tally = h("span", { className: "aside" });
  readonly #add = button("Add line…", () => this.#edit());
  readonly #review = button("Review and save…", () => this.#reviewAndSave(), "primary");
  readonly #discard = button("Discard edits…", () => this.#askToDiscard());
  readonly #propose: HTMLElement;
  #base: string[];
  #draft: string[];
  /** The line that the server refused. */
  #blamed: string | undefined;

  constructor(kind: TableKind, held: string[], proposal: string[], address: string) {
    this.#kind = kind;
    this.#outcome = new Outcome(link(kind.title, address));
    this.#base = this.#draft = held;
    const propose = proposal.length > 0 && button("Start with the usual lines", () => this.#change(proposal));
    this.#propose = h("span", {}, propose);
    const buttons = [this.#review, this.#add, this.#propose, this.#discard];
    const bar = h("div", { className: "actions" }, buttons, this.#tally, this.#outcome.element);
    this.element = h("div", { className: `table-editor ${kind.type}` }, this.#rows, bar);
    this.#draw();
  }

  get hasWork(): boolean {
    return this.#outcome.isPending || !sameLines(this.#base, this.#draft);
  }

  refresh(held: string[]): void {
    if (this.#outcome.isPending) this.#draw();
    else this.#rebase(this.#base, held);
  }

  /** Puts the edits since `since` on top of what the server holds. Says so, and gives false, if they clash with it. */
  #rebase(since: string[], held: string[]): boolean {
    const { lines, clashes } = mergeLines(since, this.#draft, held);
    this.#base = held;
    this.#draft = lines;
    this.#draw();
    const text = "Not saved. Someone else has changed a line that you changed too. The table now has their lines and " +
      "yours. Remove what should not stay, and save again.";
    if (clashes) this.#outcome.say({ tone: "bad", text, detail: difference(since, held) });
    return !clashes;
  }

  #change(draft: string[]): void {
    this.#draft = draft;
    this.#blamed = undefined;
    this.#outcome.clear();
    this.#draw();
    // The button that had the focus has gone with its row.
    this.#add.focus({ preventScroll: true });
  }

  #draw(): void {
    const entries = entriesOf(this.#base, this.#draft);
    const count = (wanted: string) => entries.filter(({ fate }) => fate === wanted).length;
    const [added, removed] = [count("added"), count("removed")];
    this.#review.disabled = this.#discard.hidden = added + removed === 0;
    this.#propose.hidden = this.#draft.length > 0 || !this.#propose.hasChildNodes();
    fill(this.#tally, added + removed > 0 && `Not saved: ${counted(added, "line")} added, ${removed} removed`);
    // The rows come a frame at a time, and the page must not jump meanwhile.
    const inView = innerHeight - this.#rows.getBoundingClientRect().top;
    this.#rows.style.minHeight = scrollY > 0 ? `${Math.min(inView, this.#rows.offsetHeight)}px` : "";
    const rows = table<Entry>({
      noun: "rows",
      rows: () => entries,
      search: ({ line }) => line,
      tools: h("small", {}, this.#kind.hint),
      columns: this.#columns(),
    });
    fill(this.#rows, rows);
  }

  #columns(): Columns<Entry> {
    const kind = this.#kind;
    const cell = ({ key, choices }: Cell, isLast: boolean) => ({ line }: Entry): Child => {
      const row = rowOf(kind, line), value = row?.[key];
      const comment = isLast && row?.comment && h("small", {}, `## ${row.comment}`);
      if (!row) return isLast && h("code", {}, line);
      if (value === undefined) return comment;
      if (choices) return choices[Number(value)];
      const isPath = key === kind.path, text = isPath && row.unmap ? `-${value}` : String(value);
      return [isPath || isLast ? h("code", {}, text) : text, comment];
    };
    return {
      "Line": ({ fate, index, line }) => [
        fate !== "removed" && `${index + 1} `,
        fate !== "removed" && line === this.#blamed ? badge("refused") : fate !== "same" && badge(fate),
      ],
      ...Object.fromEntries(kind.cells.map((one) => [one.label, cell(one, one === kind.cells.at(-1))])),
      "Edit": ({ fate, index, line }) =>
        fate === "removed" ? button("Restore", () => this.#change(this.#draft.toSpliced(index, 0, line))) : [
          button("Edit", () => this.#edit(index)),
          button("Remove", () => this.#change(this.#draft.toSpliced(index, 1))),
        ],
    };
  }

  /** Edits the line at `index`, or else a new one. */
  async #edit(index?: number): Promise<void> {
    const draft = this.#draft, others = index === undefined ? draft : draft.toSpliced(index, 1);
    const old = index === undefined ? undefined : draft[index];
    const answer = await askForRow(this.#kind, old, index ?? others.length, others.length);
    // A save may have ended while the dialog was open.
    if (answer) this.#change(mergeLines(draft, others.toSpliced(answer.index, 0, answer.line), this.#draft).lines);
  }

  async #askToDiscard(): Promise<void> {
    const content = difference(this.#base, this.#draft);
    if (await ask({ title: "Discard these edits?", content, action: "Discard", destroys: true })) {
      this.#change(this.#base);
    }
  }

  async #reviewAndSave(): Promise<void> {
    const seen = this.#base;
    this.#outcome.clear();
    try {
      if (!this.#rebase(seen, await apart((p4) => fetchLines(p4, this.#kind)))) return;
    } catch (error) {
      return this.#outcome.say({ tone: "bad", text: `Not saved. ${reasonFor(error)}` });
    }
    const [base, draft] = [this.#base, this.#draft];
    if (sameLines(base, draft)) return this.#outcome.say({ tone: "good", text: "The server holds this already." });
    if (!this.element.isConnected) return this.#outcome.say({ tone: "bad", text: "Not saved. You left the review." });
    const content = [
      !sameLines(seen, base) && h("p", {}, "Someone else has changed the table since you opened it. Their edits stay."),
      difference(base, draft),
    ];
    if (await ask({ title: `Save the ${this.#kind.title.toLowerCase()}?`, content, action: "Save" })) {
      await this.#save(base, draft);
    }
  }

  #save(base: string[], draft: string[]): Promise<void> {
    const kind = this.#kind, save = new FormSave(kind.type);
    return write<Saved>({
      doing: "Saving…",
      async send(p4) {
        const change = async (current: Spec) =>
          sameLines(await linesIn(p4, kind, current), base) ? { ...current, [kind.field]: draft } : undefined;
        return { held: await linesIn(p4, kind, await save.send(p4, change)) };
      },
      async check(p4) {
        if (!save.sent) return undefined;
        try {
          const held = await fetchLines(p4, kind), [before, wanted, now] = rulesOf(kind, base, draft, held);
          return !sameLines(base, held) && sameLines(mergeLines(before, wanted, now).lines, now) ? { held } : undefined;
        } catch (error) {
          if (kind.type === "protect" && isForbidden(error)) return {};
          throw error;
        }
      },
      done: ({ held }) => save.sent ? this.#saved(draft, held) : this.#overtaken(held!),
      failed: (reason, error) => this.#refused(withoutLineNumber(reason), save.culpritOf(error)?.line),
    }, this.#outcome);
  }

  #overtaken(held: string[]): Verdict {
    const detail = difference(this.#base, held);
    this.#rebase(this.#base, held);
    const text = "Not saved. Someone else changed the table while you were reviewing. It now has their edits and " +
      "yours, so review it again.";
    return { tone: "bad", text, detail };
  }

  #saved(sent: string[], held: string[] | undefined): Verdict {
    const saved = `${this.#kind.title} saved.`;
    this.#rebase(sent, held ?? sent);
    if (!held) return { tone: "mixed", text: `${saved} You are no longer a super user.` };
    const spelt = (lines: string[]) => lines.map((line) => line.replaceAll('"', ""));
    if (!sameLines(spelt(sent), spelt(held))) {
      const text = `${saved} What the server holds differs from what you sent.`;
      return { tone: "mixed", text, detail: difference(sent, held) };
    }
    if (sameLines(held, this.#draft)) return { tone: "good", text: saved };
    return { tone: "mixed", text: `${saved} What you edited since is not saved.` };
  }

  #refused(reason: string, line: string | undefined): Verdict {
    const index = line === undefined ? -1 : this.#draft.indexOf(line);
    if (index < 0) return { tone: "bad", text: `Not saved. ${reason}` };
    this.#blamed = line;
    this.#draw();
    const detail = [h("code", {}, line), " ", button(`Edit line ${index + 1}`, () => this.#edit(index))];
    return { tone: "bad", text: `Not saved. Line ${index + 1}: ${reason}`, detail };
  }
}
