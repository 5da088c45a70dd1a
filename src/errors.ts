import type { P4Message } from "./wire/message-types.ts";

/**
 * The kind of a failure.
 *
 * - `CommandError`: the server reported an error, or a warning or a refusal that `exceptionLevel` counts.
 * - `ConnectionError`: not connected, nobody answers, or the connection dropped.
 * - `TrustError`: the server's TLS key is unknown or has changed.
 * - `ProtocolError`: the peer sent something that p4wire cannot follow.
 * - `TimeoutError`: `connectTimeout` or `idleTimeout` ran out.
 * - `AbortError`: the call's `signal` fired.
 * - `FormError`: a form or a spec does not fit its definition.
 * - `FileError`: a local file could not be read, written or translated, or `clean` stopped at one.
 * - `UsageError`: a setting or an argument is wrong.
 * - `CallbackError`: the caller's own handler, resolver, store or other callback threw; see `cause`.
 *
 * At exception level 0, the first five are not thrown, and show only in `errors`.
 */
export type P4ErrorTag =
  | "CommandError"
  | "ConnectionError"
  | "TrustError"
  | "ProtocolError"
  | "TimeoutError"
  | "AbortError"
  | "FormError"
  | "FileError"
  | "UsageError"
  | "CallbackError";

/** A missing, expired, logged-out or timed-out ticket, and a password where only a ticket will do. */
const LOGIN_REFUSALS = new Set([7189, 7480, 7486, 18756, 7490]);

export function isLoginRefusal({ msgid }: P4Message): boolean {
  return LOGIN_REFUSALS.has(msgid);
}

/** Every failure of p4wire. `_tag` tells its kind. */
export class P4Error<Tag extends P4ErrorTag = P4ErrorTag> extends Error {
  /** The kind of failure. */
  readonly _tag: Tag;
  /** The errors that the command reported before it failed. */
  declare errors: string[];
  /** The warnings that the command reported before it failed. */
  declare warnings: string[];
  /** Every message that the command reported before it failed. */
  declare messages: P4Message[];
  /** The results that the command gave before it failed. */
  declare output: unknown[];

  /** Makes an error of the given kind. */
  constructor(tag: Tag, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this._tag = tag;
    // The message says what they say, and output can be huge or hold a ticket, so a log shows none of them.
    const hidden = () => ({ value: [], writable: true, configurable: true });
    Object.defineProperties(this, { warnings: hidden(), messages: hidden(), output: hidden() });
    // Node and Deno print a list of this name even when it is hidden, unless it is behind a getter.
    let errors: string[] = [];
    Object.defineProperty(this, "errors", { get: () => errors, set: (list) => errors = list, configurable: true });
  }

  /** Whether the server refused the command because the user's ticket is missing, expired or logged out. */
  get needsLogin(): boolean {
    return this.messages.some(isLoginRefusal);
  }

  /** The severity of the gravest message, such as `P4.E_FAILED`; 0 without one. */
  get severity(): number {
    return gravestOf(this)?.severity ?? 0;
  }

  /** The cause of the gravest message, such as `P4.EV_PROTECT`; 0 without one. */
  get generic(): number {
    return gravestOf(this)?.generic ?? 0;
  }

  /** The number that identifies the gravest message in every release and language; 0 without one. */
  get msgid(): number {
    return gravestOf(this)?.msgid ?? 0;
  }

  /** The format of the gravest message, such as `%depotFile% - no such file(s).`; empty without one. */
  get fmt(): string {
    return gravestOf(this)?.fmt ?? "";
  }

  /** The values that went into `fmt`, by name. */
  get fmtArgs(): Readonly<Record<string, string>> {
    return gravestOf(this)?.dict ?? {};
  }

  /** What `JSON.stringify` shows: the kind and the messages, but never the output. */
  toJSON(): object {
    return { ...this, errors: this.errors, warnings: this.warnings, messages: this.messages };
  }
}
P4Error.prototype.name = "P4Error";

function gravestOf({ messages }: P4Error): P4Message | undefined {
  return messages.reduce((gravest, message) => message.severity > gravest.severity ? message : gravest, messages[0]);
}

/** `P4Error` as a union with one member per tag, which `Effect.catchTag` and `switch` can narrow. */
export type P4Failure = { [Tag in P4ErrorTag]: P4Error<Tag> }[P4ErrorTag];

/** The message of whatever was thrown. */
export function reasonOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** Passes a `P4Error` through, and wraps anything else as the given kind. */
export function toP4Error(thrown: unknown, tag: P4ErrorTag, context: string): P4Failure {
  const error = thrown instanceof P4Error
    ? thrown
    : new P4Error(tag, `${context}: ${reasonOf(thrown)}`, { cause: thrown });
  return error as P4Failure;
}
