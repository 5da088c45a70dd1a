import type { P4Error } from "../errors.ts";
import { COMMANDS } from "../protocol/command-kinds.ts";
import type { Connection } from "../protocol/connection.ts";
import type { Pause } from "../protocol/delivery.ts";
import type { Request } from "../protocol/request.ts";
import type { Results } from "../protocol/results.ts";
import type { CommandSettings } from "../settings/command-settings.ts";
import type { Given } from "../settings/options.ts";
import type { TicketStore } from "../settings/ticket-store.ts";
import type { Linked } from "./waiting-list.ts";

/** The right to use one connection: for one call, or for a pipeline of them. */
export class Slot {
  readonly calls: Call[] = [];
  connection: Connection | undefined;
}

/** One run of `onLoginRequired`. */
export interface Login {
  /** The call that was refused first. */
  readonly cause: Call;
  readonly firstNested: number;
  /** Fires when nobody waits for it any more. */
  readonly controller: AbortController;
  /** How many calls wait for it, and how many of its own are under way. */
  waiters: number;
  commands: number;
  /** Whether a waiter has left while one of its commands seemed frozen. */
  isDoubted: boolean;
  /** When it began, or one of its commands began or ended. */
  since: number;
  /** It is `proved` once the server has accepted a call after it. */
  state: "pending" | "ended" | "proved";
  failure: P4Error | undefined;
}

const storeNumbers = new WeakMap<TicketStore, number>(), identities = new WeakMap<CommandSettings, string>();
let storeCount = 0;

function identityOf(settings: CommandSettings): string {
  const { ticketStore, user } = settings;
  let identity = identities.get(settings);
  if (identity) return identity;
  if (!storeNumbers.has(ticketStore)) storeNumbers.set(ticketStore, storeCount++);
  identities.set(settings, identity = `${storeNumbers.get(ticketStore)} ${user}`);
  return identity;
}

/** A command on its way through the queue. It is waiting without a slot, and sent or paused with one. */
export class Call implements Linked<Call> {
  request: Request;
  readonly results: Results;
  readonly given: Given;
  readonly order: number;
  /** Whose calls it keeps its order with: those of the same user and ticket store. */
  readonly identity: string;
  /** The login whose callback made it. */
  readonly within: Login | undefined;

  slot: Slot | undefined;
  /** When it began to wait, or was sent. */
  since = 0;
  /** Whether it has been sent before, and whether the server then refused it for want of a login. */
  tried = false;
  refused = false;
  /** The last login of its identity that ended since it was made, and that one as of when it was sent. */
  login: Login | undefined;
  loginWhenSent: Login | undefined;
  /** Is told when it gets a slot or is stopped. */
  wake: (() => void) | undefined;
  before: Call | undefined;
  after: Call | undefined;

  constructor(request: Request, results: Results, given: Given, within?: Login) {
    this.request = request;
    this.results = results;
    this.given = given;
    this.order = results.delivery.order;
    this.identity = identityOf(request.settings);
    this.within = within;
  }

  get pause(): Pause | undefined {
    return this.results.delivery.pause;
  }

  /** Whether any of the caller's code is on its way. */
  get mayPause(): boolean {
    const { progress, resolver, onPrompt, onSingleSignOn, onOpenUrl } = this.request.settings;
    const hasHooks = Boolean(progress ?? resolver ?? onPrompt ?? onSingleSignOn ?? onOpenUrl);
    return !this.results.collectedOnly || (hasHooks && !this.request.onlyReads);
  }

  /** The workspace whose lock it may need. */
  get lock(): string | undefined {
    return COMMANDS.locking.has(this.request.name) ? this.request.settings.client : undefined;
  }

  /** Only a login that a call would have made in just the same way can stand for its own. */
  logsInLike({ request: { settings: b }, given }: Call): boolean {
    const { retriesAfterLogin, settings: a } = this.request;
    return retriesAfterLogin === true && this.given.onLoginRequired === given.onLoginRequired &&
      a.password === b.password && a.onPrompt === b.onPrompt && a.onSingleSignOn === b.onSingleSignOn;
  }
}
