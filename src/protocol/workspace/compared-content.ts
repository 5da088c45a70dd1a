// The two sides of a comparison: what the server sends to be compared, and a workspace file.
import type { Pause } from "../../files/diff-lines.ts";
import { type ContentFormat, gunzipFilter } from "../../files/translate.ts";
import { yieldIfDue } from "../../clock.ts";
import type { Command } from "../command.ts";
import { type LocalFile, readLocal } from "./local-content.ts";
import type { Receiver } from "./receivers.ts";
import type { Workspace } from "./workspace.ts";

/** Gathers pieces with one copy each, if the size is guessed well. New memory is most of what a large diff costs. */
class Gathering {
  #buffer: Uint8Array;
  #size = 0;

  constructor(likelySize = 0) {
    this.#buffer = new Uint8Array(likelySize);
  }

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#size);
  }

  readonly add = (piece: Uint8Array): void => {
    if (this.#size + piece.length > this.#buffer.length) {
      const { bytes } = this;
      (this.#buffer = new Uint8Array(Math.ceil(1.5 * (this.#size + piece.length)))).set(bytes);
    }
    this.#buffer.set(piece, this.#size);
    this.#size += piece.length;
  };
}

export async function wholeLocal(workspace: Workspace, file: LocalFile): Promise<Uint8Array> {
  const content = new Gathering(file.info?.size);
  await readLocal(workspace, file, content.add);
  return content.bytes;
}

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
  likelySize?: number,
): Promise<Receiver> {
  const content = new Gathering(likelySize);
  return expanding(path, format, content.add, () => use(content.bytes));
}
