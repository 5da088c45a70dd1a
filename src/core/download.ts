// One revision as a web stream.
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import { converterFor } from "../results/typed-records.ts";
import { lazy } from "../runtime/lazy.ts";
import type { Given } from "../settings/options.ts";
import { loadEncoding, type TextCodec } from "../text/encodings.ts";
import type { P4Message } from "../wire/server-message.ts";
import { isRecord } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { loading } from "./effects.ts";
import { quoting } from "./outcome.ts";
import { PieceJoiner } from "./print.ts";
import type { Download } from "./report.ts";
import { openStream } from "./stream.ts";

const importBody = lazy(() => import("./download-body.ts"));

const WHOLE_AND_TAGGED: Given = { tagged: true, handler: undefined };

const failed = (text: string) => Effect.fail(new P4Error("CommandError", text));

/** Keeps notices apart: with the `raw` encoding they are bytes, as the content is. */
export class ContentCollector extends PieceJoiner {
  override readonly wantsBytes = true;
  readonly notices: string[] = [];

  override add(item: P4Result, message?: P4Message): void {
    if (isRecord(item)) super.add(item);
    else if (message) this.notices.push(message.text);
  }
}

export function isOneFile(path: unknown): path is string {
  return typeof path === "string" && !/^-|^$|^[@#]|\.\.\.|\*|%%\d/.test(path);
}

/** How the printed content of a file of this type is read. */
export async function codecFor({ settings, session }: Caller, type: string | undefined): Promise<TextCodec> {
  const { encoding } = settings.values, isUtf8 = session.server.unicode || encoding === "raw" || /utf/.test(type ?? "");
  return await loadEncoding(isUtf8 ? "utf8" : encoding);
}

/** Waits for the header. The command then runs until the body is read or cancelled, or the scope closes. */
export const download: (caller: Caller, path: unknown, scope: Scope.Closeable) => Effect.Effect<Download, P4Failure> =
  Effect.fnUntraced(function* (caller, path, scope) {
    if (!isOneFile(path)) {
      const text = "download takes the path of one file, without wildcards, such as //depot/a.png#3.";
      return yield* Effect.fail(new P4Error("UsageError", text));
    }
    const collector = new ContentCollector();
    const source = openStream(changing(caller, WHOLE_AND_TAGGED), ["print", path], {
      collector,
      warnings: "always fail",
    });
    const pull = yield* Scope.provide(source, scope);
    let batch: P4Result[] | undefined = [];
    while (batch && !batch.some(isRecord)) batch = yield* pull;
    if (!batch) {
      // p4d 2012.1 says nothing at all of a deleted revision.
      const why = quoting(collector.notices) || " Old servers do so for a deleted one.";
      return yield* failed(`${path} has no content: the server sent no file.${why}`);
    }
    const at = batch.findIndex(isRecord);
    const header = converterFor("print", [path])(batch[at] as never) as Download["header"];
    if (/delete|purge|archive/.test(String(header.action))) {
      return yield* failed(`${header.depotFile}#${header.rev} has no content: its action is ${header.action}.`);
    }
    const { bodyOf, readAll } = yield* loading(importBody, caller.settings.values.signal);
    const body = bodyOf(batch.slice(at + 1), pull, scope), bytes = () => readAll(body);
    return { header, body, bytes, text: async () => (await codecFor(caller, header.type)).decode(await bytes()) };
  }, (work, _caller, _path, scope) => Effect.onError(work, (cause) => Scope.close(scope, Exit.failCause(cause))));
