// `records` and `streamRecords`: a command's records alone, with numbers, dates and booleans.
import * as Effect from "npm:effect@4/Effect";
import type { P4Failure } from "../errors.ts";
import { Collector, type P4Result } from "../protocol/results.ts";
import { converterFor, recordFromNotice } from "../results/typed-records.ts";
import type { Given } from "../settings/options.ts";
import type { P4Record } from "../wire/records.ts";
import type { P4Message } from "../wire/server-message.ts";
import { type CommandLine, commandLine, snapshot, takeChangeForm } from "./arguments.ts";
import { type Caller, changing } from "./caller.ts";
import { attempt } from "./effects.ts";
import { type CallOptions, execute } from "./execute.ts";
import { openStream, type Source } from "./stream.ts";

const TAGGED: Given = { tagged: true };

class RecordCollector extends Collector {
  readonly #command: string;
  readonly #convert: (record: P4Record) => object;

  constructor({ name, args }: CommandLine) {
    super();
    this.#command = name;
    this.#convert = converterFor(name, args);
  }

  override add(item: P4Result, message?: P4Message): void {
    const record = typeof item === "string" || item instanceof Uint8Array
      ? message && recordFromNotice(this.#command, message)
      : item;
    if (record) this.items.push(this.#convert(record) as P4Record);
  }

  override addContent(): void {}
}

function prepare([name, ...given]: readonly unknown[]): [words: unknown[], options: CallOptions] {
  const { args, input } = name === "submit" || name === "shelve"
    ? takeChangeForm(given)
    : { args: given, input: undefined };
  const words = [name, args];
  return [words, { input, collector: new RecordCollector(commandLine(words)), warnings: "empty is fine" }];
}

export function records(caller: Caller, words: readonly unknown[]): Effect.Effect<object[], P4Failure> {
  const outcome = attempt(() => execute(changing(caller, TAGGED), ...prepare(words)));
  return Effect.map(outcome, ({ output }) => output as object[]);
}

export function streamRecords(caller: Caller, words: readonly unknown[]): Source {
  const own = snapshot(words);
  return attempt(() => openStream(changing(caller, TAGGED), ...prepare(own)));
}
