// `text()`: a command's output as `p4` writes it to its standard output.
import * as Effect from "npm:effect@4/Effect";
import { Collector, type P4Result } from "../protocol/results.ts";
import type { Given } from "../settings/options.ts";
import { concat, decodeLossless } from "../wire/bytes.ts";
import type { P4Message } from "../wire/server-message.ts";
import { type Caller, changing } from "./caller.ts";
import { codecFor } from "./download.ts";
import type { Work } from "./effects.ts";
import { run } from "./operations.ts";

const UNTAGGED: Given = { tagged: false, handler: undefined };
const INDENTS = ["", "... ", "... ... "];

class TextCollector extends Collector {
  override readonly wantsLines = true;

  override add(line: P4Result, message?: P4Message, level = message?.generic ?? 0): void {
    this.items.push(`${INDENTS[level] ?? ""}${line instanceof Uint8Array ? decodeLossless(line) : line}\n`);
  }
}

export function text(caller: Caller, words: readonly unknown[]): Work<string> {
  const output = run(changing(caller, UNTAGGED), words, { collector: new TextCollector() });
  return Effect.flatMap(output, (pieces) =>
    Effect.promise(async () => {
      const codec = await codecFor(caller, undefined), bytes: Uint8Array[] = [];
      // A character can be split between two pieces of a file.
      const flush = () => bytes.length > 0 ? codec.decode(concat(bytes.splice(0))) : "";
      return pieces.map((piece) => piece instanceof Uint8Array ? (bytes.push(piece), "") : flush() + piece).join("") +
        flush();
    }));
}
