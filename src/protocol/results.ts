import { andThen, type Awaitable } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import type { OutputHandler, Verdict } from "../settings/hooks.ts";
import { type Bytes, copy } from "../wire/bytes.ts";
import type { P4Record } from "../wire/records.ts";
import { isAside, type P4Message, Severity } from "../wire/server-message.ts";
import { Delivery } from "./delivery.ts";
import { isRefusal } from "./refusals.ts";

/** One result of a command: a record, a line or a piece of text, or bytes. */
export type P4Result = P4Record | string | Bytes;

/** Keeps the results that the handler reports. */
export class Collector {
  /** Whether the content of text files should come undecoded. */
  readonly wantsBytes: boolean = false;
  /** Whether a record should come as the lines that `p4` prints for it. */
  readonly wantsLines: boolean = false;
  protected items: P4Result[] = [];

  /** A record, or a line and the message that it came from, if any. */
  add(item: P4Result, _message?: P4Message, _level?: number): void {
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

/** Keeps only what the server itself answers. */
export class AnswerCollector extends Collector {
  override add(item: P4Result, message?: P4Message): void {
    if (!message || !isAside(message)) super.add(item);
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
  /** Whether the server has begun the command's own work. Until then it can be sent again. */
  begun = false;
  hasRecord = false;
  /** Whether it gave a warning or an error, even one that a handler took. */
  hadProblem = false;
  /** What a broker or a trigger said. */
  asides: string[] | undefined;
  /** The refusal of a command that is to run again after a login. */
  loginRefusal: P4Message | undefined;
  /** What the client knows about the cause, should the command fail. */
  advice: string | undefined;
  /** The same, should the server refuse the proof. */
  loginAdvice: string | undefined;

  /** The asides that the caller has heard from earlier tries. */
  #heard: string[] | undefined;
  #handler: OutputHandler | undefined;
  #consume: Destination["consume"];

  constructor({ handler, collector, consume }: Destination) {
    this.#handler = handler;
    this.#consume = consume;
    this.collector = collector ?? new Collector();
    this.delivery = new Delivery(consume !== undefined);
  }

  /** Whether the output only gathers here, with none of the caller's code on its way. */
  get collectedOnly(): boolean {
    return !this.#handler && !this.#consume;
  }

  /** Whether there is anything for `errors`, `warnings`, `messages` or `trackOutput`. */
  get hasReport(): boolean {
    return this.messages.length > 0 || this.trackOutput.length > 0;
  }

  record(record: P4Record): void {
    this.latest = record;
    this.hasRecord = true;
    if (this.#handler) this.#offer("outputStat", record, () => this.collector.add(record));
    else this.collector.add(record);
  }

  /** A line of output, and the message that it came from, if any. Bytes now belong to the results. */
  line(line: string | Uint8Array, message?: P4Message, level?: number): void {
    if (message && isAside(message)) {
      if (this.#heard?.includes(message.text)) return;
      (this.asides ??= []).push(message.text);
    } else this.latest = message?.text;
    this.#offer("outputInfo", line, () => {
      this.collector.add(line as string | Bytes, message, level);
      // A stream can be endless, so it keeps only warnings, errors and refusals.
      if (message && (!this.#consume || isRefusal(message))) this.messages.push(message);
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
    this.hadProblem = true;
    this.#offer("outputMessage", message, () => this.keepProblem(message));
  }

  keepProblem(message: P4Message): void {
    (message.severity === Severity.warning ? this.warnings : this.errors).push(message.text);
    this.messages.push(message);
  }

  /** Prepares for another try. What the caller's code has heard cannot be taken back, so it is not repeated. */
  clear(): void {
    this.loginRefusal = undefined;
    this.begun = this.hasRecord = this.hadProblem = false;
    if (!this.collectedOnly) return void (this.#heard = this.asides?.slice());
    for (const list of [this.errors, this.warnings, this.messages, this.trackOutput]) list.length = 0;
    this.collector.take();
    this.asides = undefined;
  }

  /** Passes what has gathered to a stream's consumer. */
  readonly handOver = (): void => {
    if (!this.#consume) return;
    this.delivery.run("stream's loop", () => {
      const batch = this.collector.take();
      return batch.length > 0 ? this.#consume!(batch) : undefined;
    });
  };

  #offer(method: keyof OutputHandler, value: unknown, keep: () => void): void {
    const handler = this.#handler as Record<string, ((value: unknown) => Awaitable<Verdict | void>) | undefined>;
    if (!handler) return keep();
    this.delivery.run("handler", () =>
      andThen(handler[method]?.(value), (verdict) => {
        if (verdict !== "handled") keep();
        if (verdict === "cancel") this.delivery.stop(CANCELLED);
      }));
  }
}
