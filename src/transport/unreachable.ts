// Whose fault a failed connection is. Advice about the port would send the user the wrong way if it is this side's.
import { P4Error, reasonOf } from "../errors.ts";

const OWN_KINDS =
  /^(TypeError|ReferenceError|RangeError|SyntaxError|NotCapable|PermissionDenied|NotSupported|Security)/;
const OWN_CODES = /\b(E[MN]FILE|ENOMEM|ENOBUFS|EACCES|EPERM|ERR_ACCESS_DENIED)\b/;
const OWN_WORDS = /not implemented|too many open files|permission denied|requires \w+ access|is not a function/i;
const NETWORK_CODES = /^(ECONN|ETIMEDOUT|EHOST|ENET|ENOTFOUND|ENODATA|EAI_(AGAIN|FAIL|NO)|EADDRNOTAVAIL|EAFNOSUPPORT)/;
/** Deno and workerd give some failures no code. */
const NETWORK_WORDS =
  /refused|unreachable|no route|timed out|lookup|no such host|cannot connect|connection (lost|reset)|peer closed/i;

const codeOf = (thrown: unknown) => String((thrown as { code?: unknown } | undefined)?.code);

/** Whether this is plainly a fault of the runtime's, of this machine's or of ours. */
export function isOwnFault(thrown: unknown): boolean {
  if (thrown instanceof P4Error) return isOwnFault(thrown.cause);
  const clue = `${codeOf(thrown)} ${reasonOf(thrown)}`;
  return (thrown instanceof Error && OWN_KINDS.test(thrown.name)) || OWN_CODES.test(clue) || OWN_WORDS.test(clue);
}

export const OWN_FAULT = "That is a fault or a limit of the side that connects, not of the server.";

/** The error for a socket that did not open. Only a failure that is known to be the network's gets the advice. */
export function cannotConnect(address: string, cause: unknown, advice = "that the server runs"): P4Error {
  const isNetworks = NETWORK_CODES.test(codeOf(cause)) || NETWORK_WORDS.test(reasonOf(cause));
  const verdict = isOwnFault(cause) ? ` ${OWN_FAULT}` : isNetworks ? ` Check the port, and ${advice}.` : "";
  const code = /^E[A-Z_]+$/.exec(codeOf(cause))?.[0], words = reasonOf(cause);
  const reason = code && !words.includes(code) ? `${code}: ${words}` : words;
  return new P4Error("ConnectionError", `Cannot connect to ${address} (${reason}).${verdict}`, { cause });
}
