// Two revisions, and where they differ.
import * as Effect from "npm:effect@4/Effect";
import * as Fiber from "npm:effect@4/Fiber";
import { P4Error, toP4Error } from "../errors.ts";
import { lazy } from "../runtime/lazy.ts";
import { type Caller, changing, mustAnswer } from "./caller.ts";
import type { Side } from "./compared-revisions.ts";
import { codecFor, ContentCollector, isOneFile } from "./download.ts";
import { abortable, attempt, loading, type Work } from "./effects.ts";
import { execute } from "./execute.ts";
import type { Comparison } from "./report.ts";

const importRevisions = lazy(() => import("./compared-revisions.ts"));
const RAISE_ERRORS = { exceptionLevel: 1 };

function sideOf(caller: Caller, path: string): Work<Side> {
  if (/#(0|none)$/.test(path)) return Effect.succeed([]);
  return Effect.gen(function* () {
    const collector = new ContentCollector();
    const printed = yield* execute(changing(caller, RAISE_ERRORS), ["print", path], { collector });
    const { sideIn } = yield* loading(importRevisions, caller.settings.values.signal);
    return yield* attempt(() => Effect.succeed(sideIn(printed, path, collector.notices)));
  });
}

export function compare(given: Caller, left: unknown, right: unknown): Work<Comparison> {
  if (!isOneFile(left) || !isOneFile(right)) {
    return Effect.fail(new P4Error("UsageError", "compare takes the paths of two files, such as //depot/a.c#3."));
  }
  const caller = mustAnswer(given);
  return Effect.gen(function* () {
    // Both are queued at once, so that no later call comes between them.
    const first = yield* Effect.forkChild(sideOf(caller, left), { startImmediately: true });
    const second = yield* Effect.exit(sideOf(caller, right));
    const sides = [yield* Fiber.join(first), yield* second];
    const described = Effect.tryPromise({
      try: async (signal) => (await importRevisions()).comparisonOf(sides, (type) => codecFor(caller, type), signal),
      catch: (thrown) => toP4Error(thrown, "FileError", "Cannot compare the files"),
    });
    return yield* abortable(described, caller.settings.values.signal);
  });
}
