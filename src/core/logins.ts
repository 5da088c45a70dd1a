import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Fiber from "npm:effect@4/Fiber";
import type * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Identity } from "../protocol/request.ts";
import type { TicketStore } from "../settings/ticket-store.ts";

interface Login {
  readonly fiber: Fiber.Fiber<void, P4Failure>;
  /** The value of `ended` once this one had ended. */
  endedAt?: number;
}

/** Runs `onLoginRequired` once for all the calls that one user's missing ticket made the server refuse. */
export class Logins {
  /** How many logins have ended. A call notes it as it starts. */
  ended = 0;

  readonly #scope: Scope.Scope;
  /** A login serves others only through the store that gets its ticket. */
  readonly #latest = new WeakMap<TicketStore, Map<string, Login>>();

  constructor(scope: Scope.Scope) {
    this.#scope = scope;
  }

  /** Waits for a login that had not ended when the call started, and begins one if there is none. */
  after(
    started: number,
    { settings }: Identity,
    logIn: Effect.Effect<void, P4Failure>,
  ): Effect.Effect<void, P4Failure> {
    return Effect.suspend(() => {
      const byUser = this.#latest.get(settings.ticketStore) ?? new Map<string, Login>();
      this.#latest.set(settings.ticketStore, byUser);
      const latest = byUser.get(settings.user);
      if (latest && (latest.endedAt ?? Infinity) > started) return outcomeOf(latest);
      // It has a fiber of its own, so that the first caller's abort does not end it for the others.
      return Effect.flatMap(Effect.forkIn(Effect.interruptible(logIn), this.#scope), (fiber) => {
        const login: Login = { fiber };
        byUser.set(settings.user, login);
        fiber.addObserver(() => login.endedAt = ++this.ended);
        return outcomeOf(login);
      });
    });
  }
}

function outcomeOf({ fiber }: Login): Effect.Effect<void, P4Failure> {
  const closed = () => Effect.fail(new P4Error("ConnectionError", "The connection was closed during the login."));
  return Effect.flatMap(Fiber.await(fiber), (exit) => Exit.hasInterrupts(exit) ? closed() : exit);
}
