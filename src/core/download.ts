// One revision as a web stream.
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import { P4Error, type P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import { converterFor } from "../results/typed-records.ts";
import type { Given } from "../settings/options.ts";
import { loadEncoding, type TextCodec } from "../text/encodings.ts";
import { type Bytes, concat } from "../wire/bytes.ts";
import type { P4Message } from "../wire/server-message.ts";
import { isRecord } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { valueOf } from "./effects.ts";
import { quoting } from "./outcome.ts";
import { PieceJoiner } from "./print.ts";
import type { Download } from "./report.ts";
import { openStream, type Pull } from "./stream.ts";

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

/** The bodies that have been read from, or cancelled. */
const used = new WeakSet<ReadableStream>();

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
    const body = bodyOf(batch.slice(at + 1), pull, scope), bytes = () => readAll(body);
    return { header, body, bytes, text: async () => (await codecFor(caller, header.type)).decode(await bytes()) };
  }, (work, _caller, _path, scope) => Effect.onError(work, (cause) => Scope.close(scope, Exit.failCause(cause))));

function bodyOf(first: P4Result[], pull: Pull, scope: Scope.Closeable): ReadableStream<Bytes> {
  const close = () => Effect.runPromise(Scope.close(scope, Exit.void));
  const piecesOf = (batch: P4Result[]) => {
    if (batch.some(isRecord)) throw new P4Error("UsageError", "The path of a download stands for several files.");
    return batch.filter((item): item is Bytes => item instanceof Uint8Array && item.length > 0);
  };
  const next = async () => {
    const exit = await Effect.runPromiseExit(pull);
    if (Exit.hasInterrupts(exit)) throw new P4Error("AbortError", "The download was ended before it was read.");
    return valueOf(exit);
  };
  const body: ReadableStream<Bytes> = new ReadableStream<Bytes>({
    async pull(controller) {
      used.add(body);
      try {
        for (let batch: P4Result[] | undefined = first.splice(0); batch; batch = await next()) {
          const pieces = piecesOf(batch);
          for (const piece of pieces) controller.enqueue(piece);
          if (pieces.length > 0) return;
        }
      } catch (thrown) {
        await close();
        throw thrown;
      }
      await close();
      controller.close();
    },
    cancel: () => (used.add(body), close()),
  }, { highWaterMark: 0 });
  return body;
}

async function readAll(body: ReadableStream<Bytes>): Promise<Bytes> {
  if (body.locked || used.has(body)) throw new P4Error("UsageError", "The download has been read already.");
  const reader = body.getReader(), pieces: Bytes[] = [];
  for (let read; !(read = await reader.read()).done;) pieces.push(read.value);
  return concat(pieces);
}
