// What `compare` makes of the revisions that the server printed.
import { yieldIfDue } from "../clock.ts";
import { P4Error } from "../errors.ts";
import { converterFor } from "../results/typed-records.ts";
import { lazy } from "../runtime/lazy.ts";
import type { TextCodec } from "../text/encodings.ts";
import { concat, NO_BYTES, sameBytes } from "../wire/bytes.ts";
import { Severity } from "../wire/server-message.ts";
import { isRecord } from "./arguments.ts";
import { quoting } from "./outcome.ts";
import type { ComparedRevision, Comparison, Outcome } from "./report.ts";

const importDiff = lazy(() => import("../files/diff.ts"));
const EV_EMPTY = 0x11;

/** A revision, or else the server's words on why there is none. A deleted one needs no words. */
export type Side = ComparedRevision | string[];

const refusal = (text: string) => new P4Error("CommandError", text);

export function sideIn({ output, warnings, messages }: Outcome, path: string, notices: string[]): Side {
  const headers = output.filter(isRecord);
  const warning = messages.find(({ severity, generic }) => severity === Severity.warning && generic !== EV_EMPTY);
  if (warning) throw refusal(warning.text);
  if (headers.length > 1) throw refusal(`${path} stands for several files.`);
  if (headers.length === 0) {
    const isReplaced = warnings.length === 0 && notices.length > 0;
    if (isReplaced) throw refusal(`The server sent no ${path}.${quoting(notices)}`);
    return warnings;
  }
  const header = converterFor("print", [path])(headers[0]) as ComparedRevision;
  if (/purge|archive/.test(header.action)) throw refusal(`${path} has no content: its action is ${header.action}.`);
  const bytes = concat(output.filter((item) => item instanceof Uint8Array));
  return /delete/.test(header.action) ? [] : { ...header, bytes };
}

export async function comparisonOf(
  sides: Side[],
  codecFor: (type: string | undefined) => Promise<TextCodec>,
  signal: AbortSignal,
): Promise<Comparison> {
  const [left, right] = sides.map((side) => Array.isArray(side) ? undefined : side), type = (right ?? left)?.type;
  if (!type && sides.flat().length > 0) throw refusal(sides.flat().join("\n"));
  const binary = [left, right].some((side) => side && /binary|apple|resource|tempobj/.test(side.type));
  const identical = left && right ? sameBytes(left.bytes, right.bytes) : left === right;
  if (binary || identical) return { left, right, binary, identical, hunks: [] };
  const codec = await codecFor(type), { hunksOf } = await importDiff();
  const pause = () => {
    signal.throwIfAborted();
    return yieldIfDue();
  };
  const hunks = await hunksOf(left?.bytes ?? NO_BYTES, right?.bytes ?? NO_BYTES, pause, codec);
  return { left, right, binary, identical, hunks };
}
