import type { P4Message } from "./wire/server-message.ts";

/**
 * The kind of a failure.
 *
 * - `CommandError`: the command reported errors, or warnings at exception level 2.
 * - `ConnectionError`: not connected, nobody answers, or the link dropped.
 * - `TrustError`: the server's TLS key is unknown or has changed.
 * - `ProtocolError`: the peer sent something that p4wire cannot follow.
 * - `TimeoutError`: `connectTimeout` or `idleTimeout` ran out.
 * - `AbortError`: the call's `signal` fired.
 * - `FormError`: a form or a spec does not fit its definition.
 * - `FileError`: a local file could not be read, written or translated.
 * - `UsageError`: a setting or an argument is wrong.
 * - `CallbackError`: the caller's own handler, resolver, store or other callback threw; see `cause`.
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

/** Every failure of p4wire. `_tag` tells its kind. */
export class P4Error<Tag extends P4ErrorTag = P4ErrorTag> extends Error {
  /** The kind of failure. */
  readonly _tag: Tag;
  /** The errors that the command reported before it failed. */
  errors: string[] = [];
  /** The warnings that the command reported before it failed. */
  warnings: string[] = [];
  /** Every message that the command reported before it failed. */
  messages: P4Message[] = [];
  /** The results that the command gave before it failed. */
  output: unknown[] = [];

  /** Makes an error of the given kind. */
  constructor(tag: Tag, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this._tag = tag;
    // Output can be huge and can hold a printed ticket, so logs and JSON leave it out.
    Object.defineProperty(this, "output", { enumerable: false });
  }
}
P4Error.prototype.name = "P4Error";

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
