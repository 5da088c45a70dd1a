import * as Effect from "npm:effect@4/Effect";
import type { CommandLine } from "../core/arguments.ts";
import type { Caller } from "../core/caller.ts";
import type { P4Failure } from "../errors.ts";

/** A span for each command. Arguments, input and results can hold secrets, so it has none of them. */
export function trace<A>(
  work: Effect.Effect<A, P4Failure>,
  { name, args }: CommandLine,
  { settings: { values } }: Caller,
): Effect.Effect<A, P4Failure> {
  const attributes = {
    "p4.command": name,
    "p4.arguments": args.length,
    "p4.user": values.user,
    "p4.client": values.client,
  };
  // A span keeps the value that it ends with.
  let outcome: A;
  const withoutValue = Effect.map(work, (value) => void (outcome = value));
  const options = { kind: "client", attributes, captureStackTrace: false } as const;
  return Effect.map(Effect.withSpan(withoutValue, `p4 ${name}`, options), () => outcome);
}
