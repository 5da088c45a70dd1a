// The specs of an iteration, fetched ahead of its loop.
import * as Effect from "npm:effect@4/Effect";
import * as Fiber from "npm:effect@4/Fiber";
import { clock } from "../clock.ts";
import type { P4Failure } from "../errors.ts";
import { BATCH_LENGTH } from "../protocol/pipeline.ts";
import type { P4Result } from "../protocol/results.ts";
import type { Given } from "../settings/options.ts";
import { type Caller, changing } from "./caller.ts";
import { abortable } from "./effects.ts";
import { fetchSpec } from "./operations.ts";
import type { Report } from "./report.ts";
import type { Pull } from "./stream.ts";

const AHEAD: Given = { speculative: true };
/** The window of specs that are fetched ahead starts small, as a loop may end early, and grows as they are taken. */
const FIRST_WINDOW = 16;
/** A spec that has waited this long for the loop is fetched again: someone else may have changed it. */
const MAX_AGE_MS = 2000;

/** A spec that was asked for before the loop wanted it. */
interface Prefetch {
  fiber?: Fiber.Fiber<P4Result, P4Failure>;
  /** The session's count of changes at the time. */
  readonly changes: number;
  ended?: { readonly report: Report; readonly time: number };
}

export function fetchEach(caller: Caller, type: string, names: readonly unknown[]): Pull {
  const { session, settings: { values: { pipeline, handler, signal } } } = caller;
  const fetchesAhead = pipeline && !handler && !session.server.isRecorded;
  let taken = 0, window = fetchesAhead ? FIRST_WINDOW : 1, ahead: Prefetch[] = [];

  const isFresh = ({ changes, ended }: Prefetch) =>
    changes === session.changes && (!ended || clock.now() - ended.time < MAX_AGE_MS);

  // What is under way when a loop ends is left to finish: to stop it would cost the connection.
  function prefetch(name: unknown): Effect.Effect<unknown> {
    const spec: Prefetch = { changes: session.changes };
    const onReport = (report: Report) => spec.ended = { report, time: clock.now() };
    ahead.push(spec);
    const started = Effect.forkDetach(fetchSpec({ ...changing(caller, AHEAD), onReport }, type, [name]), {
      startImmediately: true,
    });
    return Effect.map(started, (fiber) => spec.fiber = fiber);
  }

  function next(): Effect.Effect<P4Result, P4Failure> {
    if (ahead.length > 0 && !isFresh(ahead[0])) [ahead, window] = [[], 0];
    if (ahead.length === 0 && window <= 1) {
      const { changes } = session;
      // Fetching ahead starts again once a turn of the loop has changed nothing.
      if (fetchesAhead && changes === changesAtLastFetch) window++;
      changesAtLastFetch = changes;
      return fetchSpec(caller, type, [names[taken++]]);
    }
    const starting = names.slice(taken + ahead.length, taken + window).map(prefetch), spec = ahead.shift()!;
    taken++;
    window = Math.min(window + 1, BATCH_LENGTH);
    const report = Effect.sync(() => spec.ended && caller.onReport?.(spec.ended.report));
    const result = Effect.gen(function* () {
      for (const start of starting) yield* start;
      return yield* Fiber.join(spec.fiber!);
    });
    return abortable(Effect.ensuring(result, report), signal);
  }

  let changesAtLastFetch = -1;
  return Effect.suspend(() => taken < names.length ? Effect.map(next(), (spec) => [spec]) : Effect.undefined);
}
