import type { Awaitable } from "../awaitable.ts";

/** A login ticket, as `runTickets` lists it. */
export interface Ticket {
  /** The server's address, or the name of its cluster, as `host:port`. */
  Host: string;
  /** Whom the ticket is for. */
  User: string;
  /** The secret. */
  Ticket: string;
}

/** Where login tickets are kept. Implement it to keep them in a database, a cookie or a key store. */
export interface TicketStore {
  /** Every ticket. It is asked each time one is needed, so a ticket that was renewed elsewhere is seen. */
  list(): Awaitable<Ticket[]>;
  /** Keeps a ticket, in place of any for the same host and user. */
  set(ticket: Ticket): Awaitable<void>;
  /** Forgets a user's ticket for a host, if there is one. */
  delete(host: string, user: string): Awaitable<void>;
}

const ANY_USER = "******";

/** A host as `p4` stores it: a bare port or a cluster's name counts as local. */
export function qualifiedHost(host: string): string {
  return host.includes(":") ? host : `localhost:${host}`;
}

/** Whether a ticket serves a host, in any case, and a user, in exactly that case. */
export function isTicketFor(ticket: Ticket, host: string, user: string): boolean {
  return qualifiedHost(ticket.Host).toLowerCase() === qualifiedHost(host).toLowerCase() &&
    (ticket.User === user || ticket.User === ANY_USER || user === ANY_USER);
}

/** The secret of the first ticket that serves a host and a user. */
export function findTicket(tickets: readonly Ticket[], host: string, user: string): string | undefined {
  return tickets.find((ticket) => isTicketFor(ticket, host, user))?.Ticket;
}

/** A store that keeps tickets for as long as the program runs, starting with copies of the given ones. */
export function memoryTicketStore(tickets: readonly Ticket[] = []): TicketStore {
  const copyOf = ({ Host, User, Ticket }: Ticket) => ({ Host: qualifiedHost(Host), User, Ticket });
  let kept = tickets.map(copyOf);
  return {
    list: () => kept.map(copyOf),
    set(ticket) {
      const at = kept.findIndex((old) => isTicketFor(old, ticket.Host, ticket.User));
      kept[at < 0 ? kept.length : at] = copyOf(ticket);
    },
    delete(host, user) {
      kept = kept.filter((old) => !isTicketFor(old, host, user));
    },
  };
}
