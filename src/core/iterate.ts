import * as Effect from "npm:effect@4/Effect";
import type { P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import type { Caller } from "./execute.ts";
import { changing, fetchSpec, isRecord, run } from "./operations.ts";
import type { Given } from "../settings/options.ts";

/** For each listing command: the type of its specs, and the fields that may hold a spec's name. */
const LISTINGS = new Map([
  ["clients", ["client", "client"]],
  ["labels", ["label", "label"]],
  ["branches", ["branch", "branch"]],
  ["changes", ["change", "change"]],
  ["streams", ["stream", "Stream"]],
  ["jobs", ["job", "Job"]],
  ["users", ["user", "User"]],
  ["groups", ["group", "group"]],
  ["depots", ["depot", "name", "Depot"]],
  ["servers", ["server", "ServerID", "Name"]],
]);

const AS_RECORDS: Given = { tagged: true, handler: undefined };

/** Lists the specs, and gives an effect that fetches each. */
export type Iteration = (
  caller: Caller,
  args: readonly unknown[],
) => Effect.Effect<Effect.Effect<P4Result, P4Failure>[], P4Failure>;

export function findIteration(listing: string): Iteration | undefined {
  const [type, ...keys] = LISTINGS.get(listing) ?? [];
  if (!type) return undefined;
  return (caller, args) =>
    Effect.map(run(changing(caller, AS_RECORDS), [listing, args]), (output) => {
      const names = output.filter(isRecord).map((record) => keys.map((key) => record[key]).find(Boolean));
      // `groups` has a record for each member. With the `raw` encoding names are bytes, which compare as text.
      const unique = new Map(names.map((name) => [String(name), name]));
      return Array.from(unique.values(), (name) => fetchSpec(caller, type, [name]));
    });
}
