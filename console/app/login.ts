// The login form. It is a dialog, so that it can open over a page without disturbing it.
import type { Config } from "./config.ts";
import { fill, h } from "./parts/dom.ts";
import { failure } from "./parts/loading.ts";
import { form } from "./parts/widgets.ts";
import { endSession } from "./tab.ts";

/** Asks until `attempt` succeeds or the dialog is closed. `known` is the user whose ticket has ended. */
export function askForLogin<T>(
  { note, login }: Config,
  known: string | undefined,
  attempt: (user: string, password: string) => Promise<T>,
): Promise<T> {
  const { promise, resolve, reject } = Promise.withResolvers<T>();
  const name = known ?? login?.user ?? "";
  const user = h("input", { value: name, readOnly: Boolean(known), required: true, autocomplete: "username" });
  const password = h("input", { value: login?.password ?? "", type: "password", autocomplete: "current-password" });
  const button = h("button", { className: "primary" }, "Log in"), outcome = h("div");
  const intro = known ? "Your session has ended. Log in again, and the page goes on where it was." : note;

  async function submit(): Promise<void> {
    button.textContent = "Logging in…";
    try {
      resolve(await attempt(user.value.trim(), password.value));
    } catch (error) {
      fill(outcome, failure(error));
      password.select();
      password.focus();
    }
    button.textContent = "Log in";
  }

  const dialog = h(
    "dialog",
    { ariaLabel: "Log in", onclose: () => reject(new Error("You are not logged in.")) },
    form(
      "login",
      submit,
      h("h1", { className: "brand" }, "p4wire console"),
      h("p", {}, intro, login && " The sample's login is filled in."),
      h("label", {}, "User", user),
      h("label", {}, "Password", password),
      outcome,
      button,
      known && h("button", { type: "button", onclick: endSession }, "Use another account"),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  (known ? password : user).focus();
  // Closing gives the focus back to where it was.
  return promise.finally(() => (dialog.close(), dialog.remove()));
}
