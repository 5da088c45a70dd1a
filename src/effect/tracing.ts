import * as Effect from "npm:effect@4/Effect";
import type { Front } from "../core/caller.ts";

/** A span for each command. Arguments, input and results can hold secrets, so it has none of them. */
export const trace: NonNullable<Front["trace"]> = (work, { name, args }, { settings: { values } }) => {
  const attributes = {
    "p4.command": name,
    "p4.arguments": args.length,
    "p4.user": values.user,
    "p4.client": values.client,
  };
  return Effect.withSpan(work, `p4 ${name}`, { kind: "client", attributes, captureStackTrace: false });
};
