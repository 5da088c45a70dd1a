// The tab's clients. No call of theirs is sent unless the server has just said that the login still holds.
import { memoryTicketStore, P4, type P4Options, type TicketStore } from "../../mod.ts";
import { isSameServer, logIn, standingOf } from "./account.ts";
import type { Config } from "./config.ts";
import { type Guard, guarded } from "./guard.ts";
import { askForLogin } from "./login.ts";
import { endSession, keepSession, type Session, storedSession } from "./tab.ts";

export { endSession as logOut };

/** For how long the calls that follow from one action of the user share a check. */
const CHECK_LASTS_MS = 1000;
const ACTIONS = ["click", "submit", "popstate", "hashchange", "pageshow"];

const optionsFor = ({ port, encoding }: Config): P4Options => ({ port, encoding, prog: "p4wire-console" });

/** Resolves to a maker of clients with this tab's ticket, or else with one from the login form. */
export async function openSession(config: Config): Promise<() => P4> {
  const options = optionsFor(config);
  const session = storedSession() ?? {
    ...await askForLogin(config, undefined, (user, password) => logIn(options, user, password)),
    id: crypto.randomUUID(),
  };
  keepSession(session);
  const guard = new SessionGuard(config, session);
  await guard.admit();
  for (const action of ACTIONS) addEventListener(action, () => guard.doubt(), { capture: true });

  const settings: P4Options = {
    ...options,
    user: session.user,
    ticketStore: guard.ticketStore,
    poolSize: 4,
    // Each page gets new connections.
    autoConnect: true,
    // The ticket ended just after a check.
    onLoginRequired: () => (guard.doubt(), guard.admit()),
  };
  return () => guarded(new P4(settings), guard);
}

class SessionGuard implements Guard {
  readonly ticketStore: TicketStore;
  readonly #config: Config;
  #session: Session;
  #check: Promise<void> | undefined;
  #renewal: Promise<void> | undefined;

  constructor(config: Config, session: Session) {
    this.#config = config;
    this.#session = session;
    this.ticketStore = memoryTicketStore(session.tickets);
  }

  admit(): Promise<void> {
    if (this.#check) return this.#check;
    const check = this.#check = this.#renewal ?? this.#ask();
    const drop = () => void (this.#check === check && this.doubt());
    check.then(() => setTimeout(drop, CHECK_LASTS_MS), drop);
    return check;
  }

  doubt(): void {
    this.#check = undefined;
  }

  async #ask(): Promise<void> {
    const asked = this.#session;
    const standing = this.#config.isRecording ? "valid" : await standingOf(optionsFor(this.#config), asked);
    if (storedSession()?.id !== asked.id) return await nothingMore();
    if (standing === "gone") return await end();
    // The calls wait for the password and then go on, so the page behind the dialog stays as it is.
    if (standing === "expired" && asked === this.#session) {
      await (this.#renewal ??= this.#renew().finally(() => this.#renewal = undefined));
    }
  }

  async #renew(): Promise<void> {
    const { id, user, server } = this.#session, options = optionsFor(this.#config);
    const account = await askForLogin(this.#config, user, (_, password) => logIn(options, user, password));
    if (!isSameServer(server, account.server)) return await end();
    keepSession(this.#session = { ...account, id });
    for (const ticket of account.tickets) await this.ticketStore.set(ticket);
  }
}

/** The document is being replaced, and its calls are neither sent nor reported. */
function nothingMore(): Promise<never> {
  return new Promise(() => {});
}

function end(): Promise<never> {
  endSession();
  return nothingMore();
}
