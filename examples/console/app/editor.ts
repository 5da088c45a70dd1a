// Edits any form. A spec is a plain object, so each field becomes a control, and goes back the same way.
import type { P4, Spec } from "../../../mod.ts";
import { card, failure, fill, h, later } from "./dom.ts";

export interface FormKind {
  readonly type: "user" | "group" | "client";
  /** Fields to offer although the server leaves them out while they are empty. */
  readonly optional: Spec;
  /** Whether saving takes `-f`, and with it an administrator's rights. */
  readonly needsForce: (spec: Spec, me: string) => boolean;
}

const READ_ONLY = /^(User|Group|Client|Update|Access)$/;

export function editor(p4: P4, kind: FormKind, name: string): HTMLElement {
  return card(
    undefined,
    later(async () => {
      const output = await p4.run(kind.type, "-o", name);
      const spec = output.find((item) => typeof item !== "string") as Spec;
      return form(p4, kind, spec);
    }),
  );
}

function form(p4: P4, { type, optional, needsForce }: FormKind, spec: Spec): HTMLElement {
  // The password's mask goes back as it came, which leaves the password as it is.
  const fields = Object.entries({ ...spec, ...optional, ...spec }).filter(([name]) => name !== "Password");
  const controls = fields.map(([name, value = ""]) => control(name, value));
  const outcome = h("div", { className: "outcome", role: "status" });
  const save = h("button", { className: "primary" }, "Save");
  const element = h(
    "form",
    { className: "editor" },
    controls.map(({ row }) => row),
    h("div", { className: "actions" }, save, h("button", { type: "reset" }, "Reset"), outcome),
  );
  element.oninput = element.onreset = () => fill(outcome);
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    fill(outcome, "Saving…");
    // With -f, the server would take the old dates for new ones.
    const edited = { ...spec, ...Object.fromEntries(controls.map(({ entry }) => entry())) };
    const input = { ...edited, Update: undefined, Access: undefined };
    try {
      // Leaving the page must not cut a save short.
      const output = await p4.with({ input, signal: null }).run(type, "-i", needsForce(spec, p4.user) ? ["-f"] : []);
      for (const { field } of controls) field.defaultValue = field.value;
      fill(outcome, output.join("\n"));
    } catch (error) {
      fill(outcome, failure(error));
    }
    element.ariaBusy = "false";
  };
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
