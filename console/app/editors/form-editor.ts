// Edits the form of a user, a group or a workspace. Only the fields that were edited are saved.
import type { P4, Spec } from "../../../mod.ts";
import { type Child, h } from "../parts/dom.ts";
import { link } from "../parts/links.ts";
import { later } from "../parts/loading.ts";
import { button, card, form } from "../parts/widgets.ts";
import { FormSave, withoutLineNumber } from "../saving/form-save.ts";
import { Outcome, type Verdict } from "../saving/outcome.ts";
import { ask } from "../saving/question.ts";
import { write } from "../saving/write.ts";
import { type Editor, editorFor } from "./drafts.ts";
import { type Edit, Field } from "./field.ts";
import type { FormKind } from "./form-kinds.ts";

/** `actions` are offered for as long as the server has something of this name. */
export function formEditor(p4: P4, kind: FormKind, name: string, actions: Child): HTMLElement {
  const address = location.hash;
  async function load(): Promise<HTMLElement> {
    const held = await new FormSave(kind.type, name).fetch(p4);
    return editorFor(`${kind.type} ${name}`, held, () => new FormEditor(kind, name, held, address, actions)).element;
  }
  return card(undefined, later(load));
}

/** Why a save was not sent, or cannot be called saved. */
type Obstacle = "doubt" | "clash" | "existence" | "deletes" | "no members" | "no change";

class FormEditor implements Editor<Spec> {
  readonly element: HTMLElement;
  readonly #kind: FormKind;
  readonly #name: string;
  readonly #title: string;
  readonly #outcome: Outcome;
  readonly #fields = new Map<string, Field>();
  readonly #rows = h("div", { className: "fields" });
  readonly #isNew = h("p", { className: "aside" }, "Nothing has this name now. Saving creates it.");
  readonly #actions: HTMLElement;
  #held: Spec = {};

  constructor(kind: FormKind, name: string, held: Spec, address: string, actions: Child) {
    this.#kind = kind;
    this.#name = name;
    this.#title = `${kind.noun} ${name}`;
    this.#outcome = new Outcome(link(this.#title, address));
    this.#actions = h("div", { className: "others" }, actions);
    const reset = button("Reset", () => {
      for (const field of this.#fields.values()) field.reset();
      this.#outcome.clear();
    });
    const save = h("button", { className: "primary" }, "Save");
    const bar = h("div", { className: "actions" }, save, reset, this.#actions, this.#outcome.element);
    this.element = form("editor", () => this.#save(), this.#isNew, this.#rows, bar);
    this.element.oninput = () => this.#outcome.clear();
    this.#show(held, () => {});
  }

  get #edits(): Edit[] {
    return [...this.#fields.values()].flatMap(({ edit }) => edit ?? []);
  }

  get hasWork(): boolean {
    return this.#outcome.isPending || this.#edits.length > 0;
  }

  refresh(held: Spec): void {
    // A save that is under way has the last word, and must see for itself that something was created or deleted.
    if (this.#outcome.isPending || this.#kind.exists(held) !== this.#kind.exists(this.#held)) return;
    this.#show(held, (field) => field.refresh(held[field.name]));
  }

  #show(held: Spec, update: (field: Field) => void): void {
    const { optional, sets, exists } = this.#kind;
    this.#held = held;
    this.#isNew.hidden = exists(held);
    this.#actions.hidden = !exists(held);
    this.#fields.forEach(update);
    // The password's mask goes back as it came, which leaves the password as it is.
    const shown = Object.entries({ ...held, ...optional, ...held }).filter(([name]) => name !== "Password");
    for (const [name, value] of shown) {
      if (this.#fields.has(name)) continue;
      const field = new Field(name, value, sets.includes(name));
      this.#fields.set(name, field);
      this.#rows.append(field.row);
    }
  }

  async #save(mayDelete = false): Promise<void> {
    const { type, exists, needsForce } = this.#kind, edits = this.#edits, existed = exists(this.#held);
    const save = new FormSave(type, this.#name);
    let obstacle = undefined as Obstacle | undefined, answer: Spec | undefined;

    function change(current: Spec): Promise<Spec | undefined> {
      const values = edits.map((edit) => [edit.field.name, edit.field.merge(edit, current[edit.field.name])] as const);
      const merged = { ...current, ...Object.fromEntries(values) };
      if (exists(current) !== existed) obstacle = "existence";
      else if (values.some(([, value]) => value === undefined)) obstacle = "clash";
      else if (existed && !differs(edits, current, merged)) obstacle = "no change";
      else if (type === "group" && !exists(merged) && !mayDelete) obstacle = existed ? "deletes" : "no members";
      return Promise.resolve(obstacle ? undefined : merged);
    }

    await write<Spec>({
      doing: "Saving…",
      send: async (p4) => answer = await save.send(p4, change, needsForce(this.#held, p4.user) ? ["-f"] : []),
      async check(p4) {
        if (!save.sent) return undefined;
        const { before } = save.sent, held = await save.fetch(p4);
        return exists(held) !== existed || differs(edits, before, held) ? held : undefined;
      },
      done: (held) => {
        if (obstacle) return this.#stopped(obstacle, held);
        const { wanted } = save.sent!;
        // Without the server's answer, another value can be its spelling of ours, or someone else's work.
        if (held !== answer && differs(edits, wanted, held)) return this.#stopped("doubt", held);
        return this.#saved(edits, wanted, held);
      },
      failed: (reason, error) => {
        const culprit = save.culpritOf(error), field = culprit && this.#fields.get(culprit.field);
        if (!field) return { tone: "bad", text: `Not saved. ${withoutLineNumber(reason)}` };
        field.blame(withoutLineNumber(reason), culprit.line);
        return { tone: "bad", text: `Not saved. ${field.name}: ${withoutLineNumber(reason)}` };
      },
    }, this.#outcome);

    if (obstacle === "deletes" && this.element.isConnected && await this.#askToDelete()) await this.#save(true);
  }

  #askToDelete(): Promise<boolean> {
    const text = "This save leaves the group without users, owners and subgroups, so the server deletes it with its " +
      "limits and timeouts. Lines of the protections table that name it stay.";
    const title = `Delete the group ${this.#name}?`;
    return ask({ title, content: h("p", {}, text), action: "Delete group", destroys: true });
  }

  #stopped(obstacle: Obstacle, held: Spec): Verdict {
    const isGone = obstacle === "existence" && !this.#kind.exists(held);
    this.#show(held, (field) => isGone ? field.keepOver(held[field.name]) : field.refresh(held[field.name]));
    const clashes = this.#edits.filter((edit) => edit.field.merge(edit, held[edit.field.name]) === undefined);
    if (obstacle === "no change") return { tone: "good", text: "Nothing to save. The server holds what you see." };
    if (obstacle === "doubt") {
      const text = "The server did not confirm the save, and now holds other values than you typed. They are marked.";
      return { tone: "mixed", text };
    }
    const reasons = {
      "clash": `Someone else has also changed ${namesOf(clashes)}. Choose which to keep, and save again.`,
      "existence": isGone
        ? "Someone else has deleted it. Saving again creates it."
        : "Someone else has created it meanwhile. Look it over, and save again.",
      "deletes": "It would delete the group.",
      "no members": "A group needs a user, an owner or a subgroup.",
    };
    return { tone: "bad", text: `Not saved. ${reasons[obstacle]}` };
  }

  #saved(edits: Edit[], wanted: Spec, held: Spec): Verdict {
    const { exists } = this.#kind, existed = exists(this.#held);
    if (!exists(held)) {
      if (!existed) return { tone: "bad", text: "Not saved. The server took the form, but has nothing of this name." };
      this.#show(held, (field) => field.keepOver(held[field.name]));
      for (const field of this.#fields.values()) field.reset();
      return { tone: "good", text: `${this.#title} deleted.` };
    }
    this.#show(held, (field) => {
      const edit = edits.find((one) => one.field === field), { name } = field;
      if (edit) field.saved(edit.value, wanted[name], held[name]);
      else field.refresh(held[name]);
    });
    const altered = edits.filter((edit) => differs([edit], wanted, held)), unsaved = this.#edits;
    const remarks = [
      altered.length > 0 && `The server holds another value than you typed for ${namesOf(altered)}.`,
      unsaved.length > 0 && `What you typed since in ${namesOf(unsaved)} is not saved.`,
      !existed && this.#kind.type === "user" && !held.Password && "It has no password yet.",
    ].filter(Boolean);
    const text = [`${this.#title} ${existed ? "saved" : "created"}.`, ...remarks].join(" ");
    return { tone: remarks.length > 0 ? "mixed" : "good", text };
  }
}

const namesOf = (edits: Edit[]) => edits.map(({ field }) => field.name).join(", ");

function differs(edits: Edit[], a: Spec, b: Spec): boolean {
  return edits.some(({ field }) => !field.same(a[field.name], b[field.name]));
}
