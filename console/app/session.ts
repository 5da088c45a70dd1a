// The tab's one client. It connects again by itself after a drop, and asks for the password when its ticket has ended.
import { memoryTicketStore, P4, type Ticket } from "../../mod.ts";
import type { Config } from "./config.ts";
import { askForLogin } from "./login.ts";

/** The ticket, never the password, is kept for as long as the tab is open. */
const STORAGE_KEY = "p4wire-console";

interface Stored {
  readonly user: string;
  readonly tickets?: Ticket[];
}

function clientFor(config: Config, { user, tickets }: Stored): P4 {
  return new P4({
    port: config.port,
    user,
    ticketStore: memoryTicketStore(tickets),
    prog: "p4wire-console",
    poolSize: 4,
    // The refused calls wait for this and are then sent again, so the page behind the dialog stays as it is.
    onLoginRequired: (view) => askForLogin(config, user, (_, password) => logIn(view, password)),
  });
}

async function logIn(p4: P4, password: string): Promise<P4> {
  await p4.with({ input: password }).runLogin();
  const stored: Stored = { user: p4.user, tickets: await p4.runTickets() };
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify(stored));
  return p4;
}

/** Resolves to a client with this tab's ticket, or else with one from the login form. */
export function openSession(config: Config): Promise<P4> {
  const stored = sessionStorage.getItem(STORAGE_KEY);
  if (stored) return clientFor(config, JSON.parse(stored)).connect();
  return askForLogin(config, undefined, async (user, password) => {
    const p4 = clientFor(config, { user });
    try {
      return await logIn(await p4.connect(), password);
    } catch (error) {
      await p4.disconnect();
      throw error;
    }
  });
}

/** Only forgets the ticket. `p4 logout` would end every session that came through the same relay. */
export function logOut(): void {
  sessionStorage.removeItem(STORAGE_KEY);
  location.reload();
}
