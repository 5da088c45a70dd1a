// Read a form, change it, save it. p4d has no lock for forms, so this only keeps the gap as short as it can be.
import * as Effect from "npm:effect@4/Effect";
import { clock } from "../clock.ts";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Spec } from "../forms/definition.ts";
import { isRecord, snapshot } from "./arguments.ts";
import { type Caller, mustAnswer } from "./caller.ts";
import { attempt, type Work } from "./effects.ts";
import { cleanupTime } from "./endpoint.ts";
import { execute } from "./execute.ts";
import { formatSpec } from "./local.ts";
import { fetchSpec } from "./operations.ts";

const MAX_TRIES = 5;
/** The server keeps these up to date by itself. */
const DATES = { Access: undefined, Update: undefined, Date: undefined };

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
  const textOf = (spec: Spec) => attempt(() => Effect.succeed(formatSpec(session, type, spec)));
  const contentOf = (spec: Spec) => JSON.stringify({ ...spec, ...DATES });

  return Effect.gen(function* () {
    let known = session.saves.get(key), base = yield* fetch(name);
    for (let tries = 1; tries <= MAX_TRIES;) {
      const draft = snapshot(base), wanted = ((yield* apply(change as () => unknown, draft)) ?? draft) as Spec;
      if (!isRecord(wanted)) return yield* Effect.fail(new P4Error("UsageError", "The change must give a spec."));
      if ((yield* textOf(wanted)) === (yield* textOf(base))) return base;

      // This instance's own saves are known, so it never loses one of those.
      let before, current;
      do [before, current] = [session.saves.get(key), yield* fetch(name)]; while (
        before !== session.saves.get(key) || (before && before.until > clock.now())
      );
      if (contentOf(current) !== contentOf(base)) {
        if (before === known) tries++;
        [known, base] = [before, current];
        continue;
      }
      const note = (until: number) => void session.saves.set(key, { until });
      note(clock.now() + cleanupTime(caller.settings));
      const save = execute(caller, [type, "-i", flags], { input: wanted, expects: "answer" });
      const { messages } = yield* Effect.ensuring(save, Effect.sync(() => note(0)));
      const [nameField] = Object.keys(base), saved = wanted[nameField];
      const newName = messages.flatMap(({ dict }) => dict[type]?.replace(/^Change /, "") ?? [])[0];
      return yield* fetch(saved === "new" ? newName : name === undefined ? undefined : saved);
    }
    return yield* Effect.fail(new P4Error("FormError", `The ${type} kept changing on the server, and was not saved.`));
  });
}
