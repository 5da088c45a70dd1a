// Edits any form. A spec is a plain object, so each field becomes a control, and goes back the same way.
import type { P4, Spec } from "../../../mod.ts";
import { fill, h } from "./dom.ts";
import { failure, later } from "./loading.ts";
import { card, form } from "./widgets.ts";

export interface FormKind {
  readonly type: "user" | "group" | "client";
  readonly fetch: (p4: P4, name: string) => Promise<Spec>;
  /** Fields to offer although the server leaves them out while they are empty. */
  readonly optional: Spec;
  /** Whether saving takes `-f`, and with it an administrator's rights. */
  readonly needsForce: (spec: Spec, me: string) => boolean;
}

const READ_ONLY = /^(User|Group|Client|Update|Access|passwordChange)$/;

export function editor(p4: P4, kind: FormKind, name: string): HTMLElement {
  return card(undefined, later(async () => specForm(p4, kind, await kind.fetch(p4, name))));
}

function specForm(p4: P4, { type, optional, needsForce }: FormKind, spec: Spec): HTMLElement {
  // The password's mask goes back as it came, which leaves the password as it is.
  const fields = Object.entries({ ...spec, ...optional, ...spec }).filter(([name]) => name !== "Password");
  const controls = fields.map(([name, value = ""]) => control(name, value));
  const outcome = h("div", { className: "outcome", role: "status" });
  // For a name that it does not know, the server makes up a form without dates. A group's form never has any.
  const unsaved = h("p", { className: "aside", hidden: type === "group" || "Update" in spec });
  unsaved.append("Nothing has this name now. Saving creates it.");

  async function save(): Promise<void> {
    fill(outcome, "Saving…");
    // With -f, the server would take the old dates for new ones.
    const edited = { ...spec, ...Object.fromEntries(controls.map(({ entry }) => entry())) };
    const input = { ...edited, Update: undefined, Access: undefined };
    try {
      // Leaving the page must not cut a save short.
      const output = await p4.with({ input, signal: null }).run(type, "-i", needsForce(spec, p4.user) ? ["-f"] : []);
      for (const { field } of controls) field.defaultValue = field.value;
      unsaved.hidden = true;
      fill(outcome, output.join("\n"));
    } catch (error) {
      fill(outcome, failure(error));
    }
  }

  const buttons = [h("button", { className: "primary" }, "Save"), h("button", { type: "reset" }, "Reset")];
  const actions = h("div", { className: "actions" }, buttons, outcome);
  const element = form("editor", save, unsaved, controls.map(({ row }) => row), actions);
  element.oninput = element.onreset = () => fill(outcome);
  return element;
}

function control(name: string, value: string | string[]) {
  const isList = Array.isArray(value), text = isList ? value.join("\n") : value.replace(/\n$/, "");
  const shared = { name, defaultValue: text, readOnly: READ_ONLY.test(name), spellcheck: false };
  const field = isList || name === "Description" || text.includes("\n")
    ? h("textarea", {
      ...shared,
      rows: Math.min(text.split("\n").length + 1, 20),
      placeholder: isList ? "One on each line" : "",
    })
    : h("input", shared);
  const read = () => isList ? field.value.split("\n").map((line) => line.trim()).filter(Boolean) : field.value;
  return { field, row: h("label", {}, h("span", {}, name), field), entry: () => [name, read()] as const };
}
