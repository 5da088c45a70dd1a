// Saves a form on top of what the server holds, and finds the place in it that a refusal means.
import { type P4, P4Error, type Spec } from "../../../mod.ts";

/** A field, and for a list the text of one of its lines. */
export interface Culprit {
  readonly field: string;
  readonly line?: string;
  /** The line's position in the list, from 0. */
  readonly index?: number;
}

const AT_LINE = /Error detected at line (\d+)\.\s*/;
const PREAMBLE = /^Error in \w+ specification\.\s*/;

/** A line number means nothing to someone who never sees the form's text. */
export const withoutLineNumber = (reason: string): string => reason.replace(PREAMBLE, "").replace(AT_LINE, "");

export const linesOf = (value: Spec[string]): string[] => Array.isArray(value) ? value : [];

export class FormSave {
  /** What the server held, and what was sent in its place. */
  sent: { readonly before: Spec; readonly wanted: Spec } | undefined;
  #text = "";
  readonly #type: string;
  readonly #name: string | undefined;

  constructor(type: string, name?: string) {
    this.#type = type;
    this.#name = name;
  }

  /** Saves what `change` makes of the current form, unless it gives nothing. Resolves to what the server then holds. */
  async send(p4: P4, change: (current: Spec) => Promise<Spec | undefined>, flags: string[] = []): Promise<Spec> {
    return await p4.updateSpec(this.#type, this.#name, async (before: Spec) => {
      this.sent = undefined;
      const merged = await change(before);
      if (!merged) return before;
      // With -f, the server would take the old dates for new ones. And it makes up a form for what does not exist yet:
      // the comment lets `updateSpec` see a difference from that.
      const wanted = { ...merged, Update: undefined, Access: undefined, comment: "Saved by p4wire-console" };
      this.sent = { before, wanted };
      this.#text = p4.formatSpec(this.#type, wanted);
      return wanted;
    }, flags);
  }

  async fetch(p4: P4): Promise<Spec> {
    return await p4.updateSpec(this.#type, this.#name, () => {});
  }

  culpritOf(error: unknown): Culprit | undefined {
    if (!(error instanceof P4Error) || !this.sent) return undefined;
    const [, field, item] = /^Cannot write (\w+)(?:\[(\d+)\])?/.exec(error.message) ?? [];
    if (field) return this.#culprit(field, item === undefined ? -1 : Number(item));

    const said = error.errors.join("\n"), named = /field '(\w+)'/.exec(said)?.[1];
    const above = this.#text.split("\n").slice(0, Number(AT_LINE.exec(said)?.[1] ?? 0));
    const start = above.findLastIndex((line) => /^\w+:/.test(line)), found = above[start]?.split(":")[0];
    // The server misses a field only at the form's end, so then the line says nothing.
    if (named && named !== found) return { field: named };
    return found ? this.#culprit(found, above.length - start - 2) : undefined;
  }

  #culprit(field: string, index: number): Culprit {
    const line = linesOf(this.sent?.wanted[field])[index];
    return line === undefined ? { field } : { field, line, index };
  }
}
