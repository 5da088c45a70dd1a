// Two revisions, and where they differ.
import * as Effect from "npm:effect@4/Effect";
import { yieldIfDue } from "../clock.ts";
import { P4Error, toP4Error } from "../errors.ts";
import { converterFor } from "../results/typed-records.ts";
import { lazy } from "../runtime/lazy.ts";
import { concat, sameBytes } from "../wire/bytes.ts";
import { Severity } from "../wire/server-message.ts";
import { isRecord } from "./arguments.ts";
import { type Caller, changing, mustAnswer } from "./caller.ts";
import { codecFor, ContentCollector, isOneFile } from "./download.ts";
import { abortable, type Work } from "./effects.ts";
import { execute } from "./execute.ts";
import { quoting } from "./outcome.ts";
import type { ComparedRevision, Comparison } from "./report.ts";

const importDiff = lazy(() => import("../files/diff.ts"));
const NOTHING = new Uint8Array(0), RAISE_ERRORS = { exceptionLevel: 1 }, EV_EMPTY = 0x11;

/** Gives the revision, or else the server's words on why there is none. A deleted one needs no words. */
function sideOf(caller: Caller, path: string): Work<ComparedRevision | string[]> {
  if (/#(0|none)$/.test(path)) return Effect.succeed([]);
  const collector = new ContentCollector();
  const printed = execute(changing(caller, RAISE_ERRORS), ["print", path], { collector });
  return Effect.flatMap(printed, ({ output, warnings, messages }): Work<ComparedRevision | string[]> => {
    const headers = output.filter(isRecord), refuse = (text: string) => Effect.fail(new P4Error("CommandError", text));
    const refusal = messages.find(({ severity, generic }) => severity === Severity.warning && generic !== EV_EMPTY);
    if (refusal) return refuse(refusal.text);
    if (headers.length > 1) return refuse(`${path} stands for several files.`);
    if (headers.length === 0) {
      const isReplaced = warnings.length === 0 && collector.notices.length > 0;
      return isReplaced ? refuse(`The server sent no ${path}.${quoting(collector.notices)}`) : Effect.succeed(warnings);
    }
    const header = converterFor("print", [path])(headers[0]) as ComparedRevision;
    if (/purge|archive/.test(header.action)) return refuse(`${path} has no content: its action is ${header.action}.`);
    const bytes = concat(output.filter((item) => item instanceof Uint8Array));
    return Effect.succeed(/delete/.test(header.action) ? [] : { ...header, bytes });
  });
}

export function compare(given: Caller, ...paths: [unknown, unknown]): Work<Comparison> {
  if (!paths.every(isOneFile)) {
    return Effect.fail(new P4Error("UsageError", "compare takes the paths of two files, such as //depot/a.c#3."));
  }
  const caller = mustAnswer(given);
  const sides = Effect.flatMap(
    sideOf(caller, paths[0] as string),
    (left) => Effect.map(sideOf(caller, paths[1] as string), (right) => [left, right]),
  );
  return Effect.flatMap(sides, (found): Work<Comparison> => {
    const [left, right] = found.map((side) => Array.isArray(side) ? undefined : side), type = (right ?? left)?.type;
    if (!type && found.flat().length > 0) return Effect.fail(new P4Error("CommandError", found.flat().join("\n")));
    const binary = [left, right].some((side) => side && /binary|apple|resource|tempobj/.test(side.type));
    const identical = left && right ? sameBytes(left.bytes, right.bytes) : left === right;
    const described = Effect.tryPromise({
      async try(signal) {
        if (binary || identical) return { left, right, binary, identical, hunks: [] };
        const codec = await codecFor(caller, type), pause = () => (signal.throwIfAborted(), yieldIfDue());
        const hunks = await (await importDiff()).hunksOf(left?.bytes ?? NOTHING, right?.bytes ?? NOTHING, pause, codec);
        return { left, right, binary, identical, hunks };
      },
      catch: (thrown) => toP4Error(thrown, "FileError", "Cannot compare the files"),
    });
    return abortable(described, caller.settings.values.signal);
  });
}
