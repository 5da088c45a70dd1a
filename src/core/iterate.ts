// `iterateClients` and its like: a listing, and then each of its specs.
import * as Effect from "npm:effect@4/Effect";
import { lazy } from "../runtime/lazy.ts";
import type { Given } from "../settings/options.ts";
import { isRecord, snapshot } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { loading } from "./effects.ts";
import { run } from "./operations.ts";
import type { Source } from "./stream.ts";

const importFetchEach = lazy(() => import("./fetch-each.ts"));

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

export type Iteration = (caller: Caller, args: readonly unknown[]) => Source;

export function findIteration(listing: string): Iteration | undefined {
  const [type, ...keys] = LISTINGS.get(listing) ?? [];
  if (!type) return undefined;
  return (caller, args) =>
    Effect.flatMap(run(changing(caller, AS_RECORDS), [listing, snapshot(args)]), (output) => {
      const names = output.filter(isRecord).map((record) => keys.map((key) => record[key]).find(Boolean));
      // `groups` has a record for each member. With the `raw` encoding names are bytes, which compare as text.
      const distinct = [...new Map(names.map((name) => [String(name), name])).values()];
      const loaded = loading(importFetchEach, caller.settings.values.signal);
      return Effect.map(loaded, ({ fetchEach }) => fetchEach(caller, type, distinct));
    });
}
