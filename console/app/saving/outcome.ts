// Where the console says what became of a write: beside its form while that is on the page, and otherwise in a notice.
import { type Child, fill, h } from "../parts/dom.ts";
import { button } from "../parts/widgets.ts";

export type Tone = "pending" | "good" | "mixed" | "bad";

export interface Verdict {
  readonly tone: Tone;
  readonly text: string;
  /** Goes below the text, beside the form only. */
  readonly detail?: Child;
}

/** It lies outside every page. A notice stays until it is dismissed. */
export const notices: HTMLElement = h("div", { className: "notices", ariaLive: "polite" });

export class Outcome {
  readonly element: HTMLElement = h("div", { className: "outcome", role: "status" });
  readonly #notice = h("div");
  readonly #subject: Child;
  #verdict: Verdict | undefined;
  /** Counts the writes, so that an earlier one can tell that it has nothing more to say. */
  turn = 0;

  /** `subject` heads the notice. */
  constructor(subject: Child) {
    this.#subject = subject;
  }

  get isPending(): boolean {
    return this.#verdict?.tone === "pending";
  }

  say(verdict: Verdict): void {
    this.#verdict = verdict;
    this.element.className = `outcome ${verdict.tone}`;
    fill(this.element, h("p", {}, verdict.text), verdict.detail);
    this.#place();
    if (this.isPending) addEventListener("hashchange", this.#place);
    else removeEventListener("hashchange", this.#place);
  }

  /** Drops words that an edit has outdated. */
  clear(): void {
    if (this.isPending) return;
    fill(this.element);
    this.#notice.remove();
  }

  readonly #place = (): void => {
    if (this.element.isConnected) return this.#notice.remove();
    const { tone, text } = this.#verdict!, dismiss = button("Dismiss", () => this.#notice.remove());
    this.#notice.className = `notice ${tone}`;
    fill(this.#notice, h("div", {}, h("strong", {}, this.#subject), h("p", {}, text)), !this.isPending && dismiss);
    if (!this.#notice.isConnected) notices.append(this.#notice);
  };
}
