// Nothing that is derived from a password is kept, since a hash can be cracked. Replay hides the same things in what
// the client sends before it compares, so it sees whether there was a secret, but not which.
import { mapText, type Message, textOf } from "./message.ts";

export const HIDDEN = "<<secret>>";

const DIGEST = /^[0-9A-F]{32}$/i;
const SECRET_FIELD = /^((old|new)?password2?|SearchPasswd)$/i;
const SECRET_IN_FORM = /^((?:Password|SearchPasswd):(?:[ \t]*\r?\n[ \t])?[ \t]*)(\S[^\r\n]*)/gim;
const PROOF_FIELD = /^(token2?|dhash\d*|sso)$/;
/** What servers show in a password's place. */
const MASK = /^(\*+|enabled)?$/;

function hide(value: string): string {
  return value === "" ? "" : HIDDEN;
}

/** Hides the secrets in messages, which must come in the order in which they were sent. */
export class SecretFilter {
  /** The functions that take an answer to a prompt. */
  readonly #answers = new Set<string>(["dm-Login", "dm-Passwd"]);
  readonly #tickets: string[] = [];

  apply(message: Message): Message {
    const { from, func } = message;
    if (func === "client-Prompt") this.#answers.add(textOf(message, "confirm") ?? "");
    const isAnswer = from === "client" && this.#answers.has(func);
    let previous = "";
    return mapText(message, (value, name) => {
      if (name === "" && /^user-passw(or)?d$/.test(func)) {
        const follows = /^-[OP]$/.test(previous);
        previous = follows ? "" : value;
        return follows ? hide(value) : value.replace(/^(-[OP]).+/s, `$1${HIDDEN}`);
      }
      if (func === "client-SetPassword") {
        // Without `digest`, the client takes the ticket as it stands, whatever password it was given.
        if (name === "digest") return undefined;
        return name === "data" && value !== "" ? this.#standInFor(value) : value;
      }
      // The server signs the state that it sends out, and that state can hold an answer.
      if (name === "func2" && DIGEST.test(value)) return HIDDEN;
      // It also sends a new password back, while it asks for it again.
      if (name === "data2" && (isAnswer || func === "client-Prompt")) return hide(value);
      if (name === "data" && isAnswer) return hide(value);
      if (PROOF_FIELD.test(name) && (from === "client" || func === "client-Crypto")) return hide(value);
      if (SECRET_FIELD.test(name) && !MASK.test(value)) return HIDDEN;
      return value.replace(SECRET_IN_FORM, (line, label, secret) => MASK.test(secret) ? line : label + HIDDEN);
    });
  }

  /** Different tickets stay different. */
  #standInFor(ticket: string): string {
    if (!this.#tickets.includes(ticket)) this.#tickets.push(ticket);
    return String(this.#tickets.indexOf(ticket) + 1).padStart(32, "F");
  }
}
