import * as Effect from "npm:effect@4/Effect";
import type * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure } from "../errors.ts";
import { randomName } from "../files/whole-files.ts";
import type { ClientSpec } from "../forms/spec-types.ts";
import { lazy } from "../runtime/lazy.ts";
import type { Given } from "../settings/options.ts";
import { type Caller, changing } from "./caller.ts";
import { loading } from "./effects.ts";
import { fetchSpec } from "./operations.ts";
import type { TempClient } from "./temp-client-life.ts";

const importLife = lazy(() => import("./temp-client-life.ts"));

/** The housekeeping is no business of the caller's handler, limits or exception level. */
const HOUSEKEEPING: Given = {
  tagged: true,
  exceptionLevel: 1,
  handler: undefined,
  progress: undefined,
  input: undefined,
  maxresults: 0,
  maxscanrows: 0,
  maxlocktime: 0,
};

/** Makes a client like the template, with a new temporary root. Closing the scope removes both. */
export const openTempClient: (
  caller: Caller,
  prefix: string,
  template: string,
) => Effect.Effect<TempClient, P4Failure, Scope.Scope> = Effect.fnUntraced(function* (caller, prefix, template) {
  if (![prefix, template].every((name) => typeof name === "string" && /^[^-/\\][^/\\]*$/.test(name))) {
    return yield* Effect.fail(new P4Error("UsageError", "tempClient takes a prefix and the name of a client."));
  }
  const { encoding, signal } = caller.settings.values, name = `${prefix}_${randomName()}`;
  const quiet = changing({ ...caller, onReport: undefined }, {
    ...HOUSEKEEPING,
    encoding: encoding === "raw" ? "latin1" : encoding,
  });
  const form = (yield* fetchSpec(quiet, "client", ["-t", template, name])) as ClientSpec;
  const { saveTempClient } = yield* loading(importLife, signal);
  return yield* saveTempClient(caller, { prefix, template, name, form, quiet });
});
