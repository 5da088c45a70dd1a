import * as Deferred from "npm:effect@4/Deferred";
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import type * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Settings } from "../settings/settings.ts";
import type { TicketStore } from "../settings/ticket-store.ts";
import type { Work } from "./effects.ts";
import { PATIENCE_MS } from "./queue.ts";

interface Login {
  readonly settings: Settings;
  /** The calls that wait for it, by their turn. */
  readonly waiting: Map<number, Deferred.Deferred<void, P4Failure>>;
  /** Its outcome, and the clock when it came. */
  ended?: { readonly outcome: Work; readonly at: number };
}

/** Runs `onLoginRequired` once for all the calls that one user's missing ticket made the server refuse. */
export class Logins {
  readonly #scope: Scope.Scope;
  /** A login serves other views only through the store that gets its ticket. */
  readonly #byStore = new WeakMap<TicketStore, Map<string, Login[]>>();
  #clock = 0;

  constructor(scope: Scope.Scope) {
    this.#scope = scope;
  }

  /** A number for a call that is starting, which orders it among calls and the ends of logins. */
  takeTurn(): number {
    return ++this.#clock;
  }

  /** Holds a new call behind those that wait for a login. Not for long: the login itself may have made it. */
  keepOrder(turn: number, settings: Settings): Effect.Effect<unknown> | undefined {
    const running = this.#find(turn, settings);
    return running && Effect.ignore(Effect.timeoutOption(outcomeOf(running, turn), PATIENCE_MS.write));
  }

  /** Waits for a login that had not ended when the call started, and begins one if there is none. */
  after(turn: number, settings: Settings, logIn: Work): Work {
    return Effect.suspend(() => {
      const found = this.#find(turn, settings);
      if (found) return outcomeOf(found, turn);
      const { ticketStore, user } = settings.values, login: Login = { settings, waiting: new Map() };
      const byUser = this.#byStore.get(ticketStore) ?? new Map<string, Login[]>();
      this.#byStore.set(
        ticketStore,
        byUser.set(user, [...byUser.get(user)?.filter(({ ended }) => !ended) ?? [], login]),
      );
      // It has a fiber of its own, so that the first caller's abort does not end it for the others.
      return Effect.flatMap(Effect.forkIn(Effect.interruptible(logIn), this.#scope), (fiber) => {
        fiber.addObserver((exit) => this.#end(login, exit));
        return outcomeOf(login, turn);
      });
    });
  }

  /** Only a login that the caller would have made in just the same way can stand for its own. */
  #find(turn: number, { given, values }: Settings): Login | undefined {
    return this.#byStore.get(values.ticketStore)?.get(values.user)?.findLast(({ settings, ended }) =>
      (!ended || ended.at > turn) && settings.given.onLoginRequired === given.onLoginRequired &&
      settings.values.password === values.password && settings.values.onPrompt === values.onPrompt &&
      settings.values.onSingleSignOn === values.onSingleSignOn
    );
  }

  #end(login: Login, exit: Exit.Exit<void, P4Failure>): void {
    const closed = () => Effect.fail(new P4Error("ConnectionError", "The connection was closed during the login."));
    const outcome = Exit.hasInterrupts(exit) ? closed() : exit;
    login.ended = { outcome, at: ++this.#clock };
    for (const [, waiter] of [...login.waiting].sort(([a], [b]) => a - b)) Deferred.doneUnsafe(waiter, outcome);
    login.waiting.clear();
  }
}

function outcomeOf({ ended, waiting }: Login, turn: number): Work {
  if (ended) return ended.outcome;
  const waiter = Deferred.makeUnsafe<void, P4Failure>();
  waiting.set(turn, waiter);
  return Deferred.await(waiter);
}
