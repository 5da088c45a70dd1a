// One field of a form. It knows the server's value that its text started from, and marks itself when they differ.
import { mergeSpec, type Spec } from "../../../mod.ts";
import { type Child, fill, h } from "../parts/dom.ts";
import { button } from "../parts/widgets.ts";
import { linesOf } from "../saving/form-save.ts";

type Value = Spec[string];

const READ_ONLY = /^(User|Group|Client|Update|Access|passwordChange)$/;
const MOST_QUOTED = 2000;

const textOf = (value: Value = "") => Array.isArray(value) ? value.join("\n") : value.replace(/\n$/, "");

function quoted(value: Value): Child {
  const text = textOf(value), shown = text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}…` : text;
  return text ? h(text.includes("\n") ? "pre" : "code", {}, shown) : "nothing";
}

/** A field's edit, as it was when Save was pressed. */
export interface Edit {
  readonly field: Field;
  readonly base: Value;
  readonly value: Value;
}

export class Field {
  readonly name: string;
  readonly row: HTMLElement;
  readonly #control: HTMLInputElement | HTMLTextAreaElement;
  readonly #note = h("div", { className: "note" });
  readonly #isList: boolean;
  readonly #isSet: boolean;
  #base: Value;
  /** It differs from `#base` only while someone else's edit clashes with this one. */
  #held: Value;

  constructor(name: string, value: Value, isSet: boolean) {
    this.name = name;
    this.#isList = Array.isArray(value);
    this.#isSet = isSet;
    const shared = { name, id: `field-${name}`, readOnly: READ_ONLY.test(name), spellcheck: false };
    if (this.#isList) this.#control = h("textarea", { ...shared, wrap: "off", placeholder: "One on each line" });
    else this.#control = h(name === "Description" || textOf(value).includes("\n") ? "textarea" : "input", shared);
    this.#control.oninput = () => this.#mark();
    this.#note.id = `note-${name}`;
    this.#control.setAttribute("aria-describedby", this.#note.id);
    this.row = h("div", {}, h("label", { htmlFor: shared.id }, name), this.#control, this.#note);
    this.#show(value, value);
  }

  get #value(): Value {
    const text = this.#control.value;
    return this.#isList ? text.split("\n").map((line) => line.trim()).filter(Boolean) : text;
  }

  get edit(): Edit | undefined {
    const value = this.#value;
    return this.same(value, this.#base) ? undefined : { field: this, base: this.#base, value };
  }

  same(a: Value, b: Value): boolean {
    const content = (value: Value) =>
      this.#isSet ? [...new Set(linesOf(value))].sort().join("\n") : textOf(value).replace(/\r/g, "").trim();
    return content(a) === content(b);
  }

  /** An edit on top of `held`. Gives nothing if someone else has changed the field in another way. */
  merge({ base, value }: Edit, held: Value): Value {
    if (this.#isSet) {
      const [before, mine] = [new Set(linesOf(base)), new Set(linesOf(value))];
      const kept = linesOf(held).filter((line) => mine.has(line) || !before.has(line));
      return [...new Set([...kept, ...linesOf(value).filter((line) => !before.has(line))])];
    }
    try {
      return mergeSpec({ value: base }, { value }, { value: held }).value ?? value;
    } catch {
      return undefined;
    }
  }

  /** Takes in what the server holds now, and keeps an unsaved edit. */
  refresh(held: Value): void {
    const { edit } = this, merged = edit ? this.merge(edit, held) : held;
    if (!edit || merged !== undefined) return this.#show(held, merged);
    this.#held = held;
    this.#mark();
  }

  /** Takes in what the server holds after it was sent `sent`. What was typed since then stays, as an edit. */
  saved(sent: Value, wanted: Value, held: Value): void {
    const since = { field: this, base: sent, value: this.#value };
    if (!this.same(sent, since.value)) return this.#show(held, this.merge(since, held) ?? since.value);
    this.#show(held, held);
    if (!this.same(wanted, held)) this.#say("unsaved", "The server holds this in place of ", quoted(wanted));
  }

  /** Keeps the text, as an edit of `held`. */
  keepOver(held: Value): void {
    this.#show(held, this.#control.readOnly ? held : this.#value);
  }

  reset(): void {
    this.#show(this.#held, this.#held);
  }

  /** Marks the field, or one of its lines, as what the server refused. */
  blame(reason: string, line?: string): void {
    const lines = this.#control.value.split("\n"), at = lines.findIndex((one) => one.trim() === line);
    this.#say("refused", at >= 0 && [`Line ${at + 1}, `, h("code", {}, line), ": "], reason);
    this.#control.focus();
    if (at < 0) return;
    const start = lines.slice(0, at).reduce((sum, { length }) => sum + length + 1, 0);
    this.#control.setSelectionRange(start, start + lines[at].length);
    this.#control.style.setProperty("--marked-line", String(at));
    this.#control.scrollTop = this.#control.scrollHeight * (at - 1) / lines.length;
  }

  #show(held: Value, value: Value): void {
    this.#base = this.#held = held;
    // Setting the text would move the caret of someone who is typing.
    if (!this.same(value, this.#value)) this.#control.value = textOf(value);
    this.#mark();
  }

  #mark(): void {
    if ("rows" in this.#control) this.#control.rows = Math.min(this.#control.value.split("\n").length + 1, 20);
    if (!this.same(this.#base, this.#held)) {
      const mine = button("Keep mine", () => this.keepOver(this.#held));
      const answers = h("div", { className: "answers" }, mine, button("Take theirs", () => this.reset()));
      this.#say("refused", "On the server, this has changed to ", quoted(this.#held), answers);
    } else if (!this.edit) this.#say("");
    else if (this.#control instanceof HTMLTextAreaElement) this.#say("unsaved", "Not saved.");
    else this.#say("unsaved", "Not saved. The server holds ", quoted(this.#held));
  }

  #say(state: "" | "unsaved" | "refused", ...words: Child[]): void {
    this.row.className = `field ${state}`;
    this.#control.ariaInvalid = String(state === "refused");
    this.#control.style.removeProperty("--marked-line");
    fill(this.#note, words);
  }
}
