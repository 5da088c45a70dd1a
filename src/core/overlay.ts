// What a view, a block or a scope lays over the settings below it. Both fronts use it.
import { Credentials } from "../protocol/credentials.ts";
import type { Given } from "../settings/options.ts";
import type { Settings } from "../settings/settings.ts";
import type { Report } from "./report.ts";

/** What a call takes from the instance that it is made on. */
export interface State {
  readonly settings: Settings;
  readonly credentials: Credentials;
  readonly last: { report: Report };
}

export const noReport = (): State["last"] => ({ report: { errors: [], warnings: [], messages: [], trackOutput: [] } });

/** Whether settings may stand for another person, who must not see the parent's errors, warnings or input. */
function namesPerson(given: Given): boolean {
  return "user" in given || "ticketStore" in given || "ticketFile" in given;
}

const NO_INPUT: Given = { input: undefined };

const MAX_SHARED = 64;
const sharedGivens = new Map<string, Given>();

/** Equal switches and numbers become one object, so that all blocks with them share the settings that follow. */
function shared(given: Given): Given {
  if (!Object.values(given).every((value) => typeof value === "boolean" || typeof value === "number")) return given;
  const key = Object.entries(given).join();
  if (sharedGivens.size === MAX_SHARED) sharedGivens.clear();
  if (!sharedGivens.has(key)) sharedGivens.set(key, given);
  return sharedGivens.get(key)!;
}

export class Overlay {
  /** Whether every assignment lands here, and not only those to settings that it already has. */
  readonly catchesAll: boolean;
  #given: Given = {};
  #credentials: Credentials | undefined;
  #last: State["last"] | undefined;

  constructor(given: Given, catchesAll = false) {
    this.catchesAll = catchesAll;
    this.given = given;
  }

  get given(): Given {
    return this.#given;
  }

  set given(given: Given) {
    const isPerson = namesPerson(given);
    this.#given = isPerson ? { ...NO_INPUT, ...given } : shared(given);
    if (isPerson) this.#last ??= noReport();
    // Settings that change what can be proved get credentials of their own, as a new `P4` would.
    if (isPerson || "password" in given) this.#credentials ??= new Credentials();
  }

  over(below: State): State {
    let settings = below.settings.with(this.#given);
    // Another directory's P4CONFIG can make the settings another person's without naming one.
    if (settings.environment !== below.settings.environment && settings.values.user !== below.settings.values.user) {
      this.#last ??= noReport();
      if (!("input" in this.#given)) settings = settings.with(NO_INPUT);
    }
    return { settings, credentials: this.#credentials ?? below.credentials, last: this.#last ?? below.last };
  }
}
