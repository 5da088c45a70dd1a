// Asks the server whether a login still holds. p4d believes a proved connection for as long as it is open, so each
// question has a new one. And it creates a user for nearly any command, `login -s` included, so `info` goes first.
import { memoryTicketStore, P4, P4Error, type P4Options, type Ticket } from "../../mod.ts";

/** What a login leaves. It never holds the password. */
export interface Account {
  readonly user: string;
  /** There are none for a user without a password. */
  readonly tickets: Ticket[];
  /** What `p4 info` said of the server. */
  readonly server: Readonly<Record<string, unknown>>;
}

/** `expired` is mended by the password. `gone` is not: the user was deleted, or this is another server. */
export type Standing = "valid" | "expired" | "gone";

const SERVER_FIELDS = ["ServerID", "serverName", "serverRoot", "serverAddress"];
const SILENCE_MS = 10_000;

async function onNewConnection<T>(options: P4Options, ask: (p4: P4) => Promise<T>): Promise<T> {
  const p4 = await new P4({ ...options, connectTimeout: SILENCE_MS }).connect();
  // Nobody has to wait for the goodbye.
  return ask(p4).finally(() => void p4.disconnect().catch(() => {}));
}

/** Gives nothing if the server does not have the user. */
async function describeServer(p4: P4): Promise<Account["server"] | undefined> {
  const info = (await p4.with({ idleTimeout: SILENCE_MS }).runInfo()).find((one) => typeof one === "object") ?? {};
  const fields = Object.entries(info);
  if (fields.some(([name, value]) => name === "userName" && value === "*unknown*")) return undefined;
  return Object.fromEntries(fields.filter(([name]) => SERVER_FIELDS.includes(name)));
}

/** A server may hide some of its fields until the login. */
export function isSameServer(a: Account["server"], b: Account["server"]): boolean {
  return Object.keys(a).every((name) => !(name in b) || a[name] === b[name]);
}

export function logIn(options: P4Options, user: string, password: string): Promise<Account> {
  return onNewConnection({ ...options, user, ticketStore: memoryTicketStore() }, async (p4) => {
    const server = await describeServer(p4);
    if (!server) throw new Error(`User ${user} doesn't exist.`);
    await p4.with({ input: password }).runLogin();
    return { user, tickets: await p4.runTickets(), server };
  });
}

export function standingOf(options: P4Options, { user, tickets, server }: Account): Promise<Standing> {
  const settings = { ...options, user, ticketStore: memoryTicketStore(tickets), idleTimeout: SILENCE_MS };
  return onNewConnection(settings, async (p4) => {
    const now = await describeServer(p4);
    if (!now) return "gone";
    try {
      const status = await p4.run("login", "-s");
      // A server that takes the ticket is the right one, even if it is another replica.
      if (status.some((one) => typeof one === "object" && "TicketExpiration" in one)) return "valid";
      return tickets.length === 0 && isSameServer(server, now) ? "valid" : "gone";
    } catch (error) {
      if (!(error instanceof P4Error && error.needsLogin)) throw error;
      return isSameServer(server, now) ? "expired" : "gone";
    }
  });
}
