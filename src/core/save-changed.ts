// Changes a form and saves it. p4d has no lock for forms, so this only keeps the gap as short as it can be.
import * as Effect from "npm:effect@4/Effect";
import { clock } from "../clock.ts";
import { P4Error, type P4Failure } from "../errors.ts";
import type { Spec } from "../forms/definition.ts";
import { isRecord, snapshot } from "./arguments.ts";
import type { Caller } from "./caller.ts";
import { attempt, type Work } from "./effects.ts";
import { cleanupTime } from "./endpoint.ts";
import { execute } from "./execute.ts";
import { formatSpec } from "./local.ts";

const MAX_TRIES = 5;
/** The server keeps these up to date by itself. */
const DATES = { Access: undefined, Update: undefined, Date: undefined };

export interface Update<E, R> {
  readonly type: string;
  readonly name: unknown;
  /** Its key in the session's `saves`. */
  readonly key: string;
  readonly flags: unknown;
  /** The form as it was first read, and this instance's latest save of it before that. */
  readonly base: Spec;
  readonly known: object | undefined;
  fetch(name: unknown): Work<Spec>;
  change(draft: Spec): Effect.Effect<unknown, E, R>;
}

export function saveChanged<E, R>(caller: Caller, update: Update<E, R>): Effect.Effect<Spec, E | P4Failure, R> {
  const { session } = caller, { type, name, key, flags, fetch, change } = update;
  const textOf = (spec: Spec) => attempt(() => Effect.succeed(formatSpec(session, type, spec)));
  const contentOf = (spec: Spec) => JSON.stringify({ ...spec, ...DATES });

  return Effect.gen(function* () {
    let { known, base } = update;
    for (let tries = 1; tries <= MAX_TRIES;) {
      const draft = snapshot(base), wanted = ((yield* change(draft)) ?? draft) as Spec;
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
