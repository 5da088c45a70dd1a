import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Spec } from "../forms/definition.ts";
import { lazy } from "../runtime/lazy.ts";
import { snapshot } from "./arguments.ts";
import { type Caller, mustAnswer } from "./caller.ts";
import { loading, type Work } from "./effects.ts";
import { fetchSpec } from "./operations.ts";

const importSave = lazy(() => import("./save-changed.ts"));

/** Reads a form, changes it and saves it. */
export function updateSpec<E, R>(
  given: Caller,
  [type, name, change, ...saveFlags]: readonly unknown[],
  apply: (change: (spec: Spec) => unknown, spec: Spec) => Effect.Effect<unknown, E, R>,
): Effect.Effect<Spec, E | P4Failure, R> {
  const caller = mustAnswer(given), { session } = caller, key = `${type} ${name}`, flags = snapshot(saveFlags);
  if (typeof type !== "string" || typeof change !== "function" || /^-|^$/.test(String(name))) {
    return Effect.fail(
      new P4Error("UsageError", 'updateSpec takes a type, a name and a function: ("label", "v1", f).'),
    );
  }
  const fetch = (name: unknown) =>
    Effect.suspend(() => fetchSpec(caller, type, name === undefined ? [] : [name])) as Work<Spec>;
  const edit = (draft: Spec) => apply(change as () => unknown, draft);
  return Effect.gen(function* () {
    const known = session.saves.get(key), base = yield* fetch(name);
    const { saveChanged } = yield* loading(importSave, caller.settings.values.signal);
    return yield* saveChanged(caller, { type, name, key, flags, base, known, fetch, change: edit });
  });
}
