// Which settings make a view, or a block, a caller of its own.
import type { Given } from "../settings/options.ts";
import type { Settings } from "../settings/settings.ts";

/** Whether settings may stand for another person, who must not see the parent's errors, warnings or input. */
export function namesPerson(given: Given): boolean {
  return "user" in given || "ticketStore" in given || "ticketFile" in given;
}

/** Whether settings change what can be proved. They then get credentials of their own, as a new `P4` would. */
export function namesIdentity(given: Given): boolean {
  return namesPerson(given) || "password" in given;
}

const NO_INPUT: Given = { input: undefined };

/** Lays settings over others. Another directory's P4CONFIG can make them another person's without naming one. */
export function layOver(below: Settings, given: Given): { settings: Settings; changesUser: boolean } {
  const settings = below.with(given);
  const changesUser = settings.environment !== below.environment && settings.values.user !== below.values.user;
  return { settings: changesUser && !("input" in given) ? settings.with(NO_INPUT) : settings, changesUser };
}

/** The same settings, with the parent's `input` hidden if they stand for another person. */
export function shielded(given: Given): Given {
  return namesPerson(given) ? { input: undefined, ...given } : given;
}
