// Which logins are under way, who waits for each, and what a refusal means for a call.
import type { P4Error } from "../errors.ts";
import { COMMANDS } from "../protocol/command-kinds.ts";
import { nextCallNumber } from "../protocol/delivery.ts";
import type { Call, Login } from "./call.ts";

const NONE: Login[] = [];

/** One login at a time for each identity. It serves all of that identity's calls that would log in the same way. */
export class Logins {
  readonly #pending = new Map<string, Login>();

  get pending(): Iterable<Login> {
    return this.#pending.size === 0 ? NONE : this.#pending.values();
  }

  of({ identity }: Call): Login | undefined {
    return this.#pending.size === 0 ? undefined : this.#pending.get(identity);
  }

  /**
   * What becomes of a call that the server refused: it needs a `login`, is sent `again` since one has ended meanwhile,
   * or has had its login, so that the refusal is `final` or it fails as that login did.
   */
  judge(call: Call): "login" | "again" | "final" | P4Error {
    const login = call.login && call.logsInLike(call.login.cause) ? call.login : undefined;
    if (!login) return "login";
    if (login !== call.loginWhenSent) return login.failure ?? "again";
    return call.refused || login.state !== "proved" ? login.failure ?? "final" : "login";
  }

  send(call: Call, now: number): void {
    call.loginWhenSent = call.login;
    // Its answer may never come.
    if (COMMANDS.revoking.has(call.request.name)) this.accept(call);
    this.countCommand(call, 1, now);
  }

  /** Notes a refusal that is not the call's end. */
  refuse(call: Call): void {
    if (this.judge(call) === "login") call.login = call.loginWhenSent = undefined;
    call.refused = true;
  }

  /** Notes that the server has taken a call. A refusal after that is news, such as a logout, and gets a new login. */
  accept({ login, request }: Call): void {
    if (login && !COMMANDS.anonymous.has(request.name)) login.state = "proved";
  }

  begin(cause: Call, now: number, waiting: () => Call[]): Login | undefined {
    if (this.of(cause) || this.judge(cause) !== "login") return undefined;
    const waiters = waiting().filter((call) => call.identity === cause.identity && call.logsInLike(cause)).length;
    const start = { since: now, firstNested: nextCallNumber(), controller: new AbortController() };
    const login: Login = {
      ...start,
      cause,
      waiters,
      commands: 0,
      isDoubted: false,
      state: "pending",
      failure: undefined,
    };
    this.#pending.set(cause.identity, login);
    return login;
  }

  /** Makes its outcome that of the calls that it serves. Gives the refused ones that fail with it. */
  end(login: Login, failure: P4Error | undefined, calls: readonly Call[]): Call[] {
    const { cause } = login;
    Object.assign(login, { state: "ended", failure });
    this.#pending.delete(cause.identity);
    const served = calls.filter(({ identity }) => identity === cause.identity);
    for (const call of served) call.login = login;
    const refused = served.filter((call) => call.refused && !call.slot);
    if (failure) return refused.filter((call) => call.logsInLike(cause));
    for (const { results } of refused) results.loginRefusal = undefined;
    return [];
  }

  /** Gives the login that the call waits for, if any. */
  countWaiter(call: Call, change: 1 | -1): Login | undefined {
    const login = this.of(call);
    if (!login || !call.logsInLike(login.cause)) return undefined;
    login.waiters += change;
    return login;
  }

  countCommand({ within }: Call, change: 1 | -1, now: number): void {
    if (within) Object.assign(within, { commands: within.commands + change, since: now });
  }
}
