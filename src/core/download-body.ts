// The content of a download, after its header.
import * as Effect from "npm:effect@4/Effect";
import * as Exit from "npm:effect@4/Exit";
import * as Scope from "npm:effect@4/Scope";
import { P4Error } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import { type Bytes, concat } from "../wire/bytes.ts";
import { isRecord } from "./arguments.ts";
import { valueOf } from "./effects.ts";
import type { Pull } from "./stream.ts";

/** The bodies that have been read from, or cancelled. */
const used = new WeakSet<ReadableStream>();

export function bodyOf(first: P4Result[], pull: Pull, scope: Scope.Closeable): ReadableStream<Bytes> {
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

export async function readAll(body: ReadableStream<Bytes>): Promise<Bytes> {
  if (body.locked || used.has(body)) throw new P4Error("UsageError", "The download has been read already.");
  const reader = body.getReader(), pieces: Bytes[] = [];
  for (let read; !(read = await reader.read()).done;) pieces.push(read.value);
  return concat(pieces);
}
