import { andThen, type Awaitable } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import { copy } from "../wire/bytes.ts";
import type { P4Record } from "../wire/records.ts";
import { type P4Message, Severity } from "../wire/server-message.ts";
import { Delivery, type Rivals } from "./delivery.ts";
import type { OutputHandler, Verdict } from "../settings/hooks.ts";

/** One result of a command: a record, a line or a piece of text, or bytes. */
export type P4Result = P4Record | string | Uint8Array;

/** Keeps the results that the handler reports. */
export class Collector {
  items: P4Result[] = [];

  /** A record or a line. */
  add(item: P4Result): void {
    this.items.push(item);
  }

  /** A piece of a file. Bytes are only lent. */
  addContent(piece: string | Uint8Array): void {
    this.items.push(typeof piece === "string" ? piece : copy(piece));
  }

  take(): P4Result[] {
    const { items } = this;
    this.items = [];
    return items;
  }
}

/** Where a command's output goes. */
export interface Destination {
  readonly handler?: OutputHandler | undefined;
  readonly collector?: Collector | undefined;
  /** Takes the results batch by batch, instead of all at the end. */
  readonly consume?: ((batch: P4Result[]) => Awaitable<void>) | undefined;
}

/** Stops a command without failing it. */
export const CANCELLED: P4Error = new P4Error("AbortError", "The handler cancelled the command.");

/** Everything that one command reports, on its way through the handler. */
export class Results {
  readonly errors: string[] = [];
  readonly warnings: string[] = [];
  readonly messages: P4Message[] = [];
  readonly trackOutput: string[] = [];
  readonly collector: Collector;
  readonly delivery: Delivery;
  /** The latest record or line, which tells an action resolver what it is asked about. */
  latest: P4Record | string | undefined;

  #handler: OutputHandler | undefined;
  #consume: Destination["consume"];

  constructor({ handler, collector, consume }: Destination, rivals: Rivals) {
    this.#handler = handler;
    this.#consume = consume;
    this.collector = collector ?? new Collector();
    this.delivery = new Delivery(rivals);
  }

  record(record: P4Record): void {
    this.latest = record;
    if (this.#handler) this.#offer("outputStat", record, () => this.collector.add(record));
    else this.collector.add(record);
  }

  /** A line of output, and the message that it came from, if any. */
  line(line: string | Uint8Array, message?: P4Message): void {
    this.latest = message?.text;
    this.#offer("outputInfo", line, () => {
      this.collector.add(line);
      // A stream can be endless, so it keeps only warnings and errors.
      if (message && !this.#consume) this.messages.push(message);
    });
  }

  /** A piece of a file. Bytes are only lent. */
  content(method: "outputText" | "outputBinary", piece: string | Uint8Array): void {
    if (!this.#handler) return this.collector.addContent(piece);
    const owned = typeof piece === "string" ? piece : copy(piece);
    this.#offer(method, owned, () => this.collector.addContent(owned));
  }

  /** A warning or an error. */
  problem(message: P4Message): void {
    this.#offer("outputMessage", message, () => this.keepProblem(message));
  }

  keepProblem(message: P4Message): void {
    (message.severity === Severity.warning ? this.warnings : this.errors).push(message.text);
    this.messages.push(message);
  }

  /** Passes what has gathered to a stream's consumer. */
  readonly handOver = (): void => {
    if (!this.#consume) return;
    this.delivery.run(() => this.collector.items.length > 0 ? this.#consume!(this.collector.take()) : undefined);
  };

  #offer(method: keyof OutputHandler, value: unknown, keep: () => void): void {
    const handler = this.#handler as Record<string, ((value: unknown) => Awaitable<Verdict | void>) | undefined>;
    if (!handler) return keep();
    this.delivery.run(() =>
      andThen(handler[method]?.(value), (verdict) => {
        if (verdict !== "handled") keep();
        if (verdict === "cancel") this.delivery.stop(CANCELLED);
      })
    );
  }
}
