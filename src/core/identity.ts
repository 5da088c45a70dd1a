// Which settings make a view, or a block, a caller of its own.
import type { Given } from "../settings/options.ts";

/** Whether settings may stand for another person, who must not see the parent's errors, warnings or input. */
export function namesPerson(given: Given): boolean {
  return "user" in given || "ticketStore" in given || "ticketFile" in given;
}

/** Whether settings change what can be proved. They then get credentials of their own, as a new `P4` would. */
export function namesIdentity(given: Given): boolean {
  return namesPerson(given) || "password" in given;
}

/** The same settings, with the parent's `input` hidden if they stand for another person. */
export function shielded(given: Given): Given {
  return namesPerson(given) ? { input: undefined, ...given } : given;
}
