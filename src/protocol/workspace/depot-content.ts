// Depot content that the server sends to be compared, not stored.
import type { Pause } from "../../files/diff-lines.ts";
import { type ContentFormat, gunzipFilter } from "../../files/translate.ts";
import { yieldIfDue } from "../../time-slice.ts";
import { concat, copy } from "../../wire/bytes.ts";
import type { Command } from "../command.ts";
import type { Receiver } from "./receive.ts";

/** Lets other work have a turn, and ends a comparison whose command has stopped. */
export function pauseFor({ results: { delivery } }: Command): Pause {
  return () => {
    if (delivery.stopped) throw delivery.stopped;
    return yieldIfDue();
  };
}

/** A receiver that gives `take` the content, expanded if it comes compressed. */
export async function expanding(
  path: string,
  format: ContentFormat,
  take: (bytes: Uint8Array) => void,
  close: () => Promise<void>,
): Promise<Receiver> {
  const filter = format.type.gzipped ? await gunzipFilter() : undefined;
  return {
    path,
    write(data) {
      for (const piece of filter?.push(data) ?? [data]) take(piece);
    },
    close() {
      for (const piece of filter?.end() ?? []) take(piece);
      return close();
    },
  };
}

/** A receiver that gives `use` the whole content. */
export function collecting(
  path: string,
  format: ContentFormat,
  use: (content: Uint8Array) => Promise<void>,
): Promise<Receiver> {
  const pieces: Uint8Array[] = [];
  return expanding(path, format, (piece) => pieces.push(copy(piece)), () => use(concat(pieces.splice(0))));
}
