import { memoryTicketStore, P4 } from "../../../mod.ts";
import type { Config } from "./config.ts";
import { failure, fill, h } from "./dom.ts";

/** The ticket, never the password, is kept for as long as the tab is open. */
const STORAGE_KEY = "p4wire-console";

function clientFor(port: string, user: string, ticketStore = memoryTicketStore()): P4 {
  // An empty folder is a warning to Perforce, and no failure here. A pool replaces connections that drop.
  return new P4({ port, user, ticketStore, prog: "p4wire-console", exceptionLevel: P4.RAISE_ERRORS, poolSize: 4 });
}

/** Resolves to a client that has logged in: with this tab's ticket, or else through the form. */
export async function logIn(config: Config): Promise<P4> {
  const stored = sessionStorage.getItem(STORAGE_KEY);
  if (!stored) return await askUser(config);
  const { user, tickets } = JSON.parse(stored);
  const p4 = clientFor(config.port, user, memoryTicketStore(tickets));
  try {
    await (await p4.connect()).runLogin("-s");
    return p4;
  } catch (error) {
    await p4.disconnect();
    return await askUser(config, error);
  }
}

/** Only forgets the ticket. `p4 logout` would end every session that came through the same relay. */
export function logOut(): void {
  sessionStorage.removeItem(STORAGE_KEY);
  location.reload();
}

function askUser({ port, note, login }: Config, problem?: unknown): Promise<P4> {
  const user = h("input", { value: login?.user ?? "", required: true, autocomplete: "username" });
  const password = h("input", { value: login?.password ?? "", type: "password", autocomplete: "current-password" });
  const button = h("button", { className: "primary" }, "Log in");
  const outcome = h("div", {}, problem !== undefined && failure(problem));
  const form = h(
    "form",
    { className: "card login" },
    h("h1", { className: "brand" }, "p4wire console"),
    h("p", {}, note, login && " Its login is filled in."),
    h("label", {}, "User", user),
    h("label", {}, "Password", password),
    outcome,
    button,
  );
  fill(document.body, h("main", { className: "centred" }, form));
  user.focus();

  return new Promise((resolve) => {
    form.onsubmit = async (event) => {
      event.preventDefault();
      if (form.ariaBusy === "true") return;
      [form.ariaBusy, button.textContent] = ["true", "Logging in…"];
      const p4 = clientFor(port, user.value.trim());
      try {
        await (await p4.connect()).with({ input: password.value }).runLogin();
        sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ user: p4.user, tickets: await p4.runTickets() }));
        resolve(p4);
      } catch (error) {
        await p4.disconnect();
        fill(outcome, failure(error));
        password.select();
        password.focus();
      }
      [form.ariaBusy, button.textContent] = ["false", "Log in"];
    };
  });
}
