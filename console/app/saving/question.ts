// Asks before something is done. Escape, Cancel and leaving the page all mean no.
import { type Child, fill, h } from "../parts/dom.ts";
import { failure } from "../parts/loading.ts";
import { button, form } from "../parts/widgets.ts";

export interface Question {
  readonly title: string;
  readonly content: Child;
  /** The label of the button that says yes. */
  readonly action: string;
  readonly destroys?: boolean;
  /** Throws to keep the dialog open, with the error's message. */
  readonly validate?: () => void;
}

export function ask({ title, content, action, destroys, validate }: Question): Promise<boolean> {
  const { promise, resolve } = Promise.withResolvers<boolean>();
  const decline = () => resolve(false), problem = h("div");
  function accept(): void {
    try {
      validate?.();
      resolve(true);
    } catch (error) {
      fill(problem, failure(error));
    }
  }
  const cancel = button("Cancel", decline), yes = h("button", { className: destroys ? "danger" : "primary" }, action);
  const body = h("div", { className: "body" }, content);
  const dialog = h(
    "dialog",
    { className: "question", ariaLabel: title, onclose: decline },
    form("", accept, h("h2", {}, title), body, problem, h("div", { className: "answers" }, cancel, yes)),
  );
  document.body.append(dialog);
  dialog.showModal();
  // A second Enter must not answer a question that nobody has read.
  (body.querySelector<HTMLElement>("input, select") ?? cancel).focus();
  addEventListener("hashchange", decline);
  return promise.finally(() => {
    removeEventListener("hashchange", decline);
    dialog.close();
    dialog.remove();
  });
}
