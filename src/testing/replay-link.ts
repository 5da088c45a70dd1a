// Plays the server's side of one connection. It sends recorded messages up to the next one that the client owes.
import { type P4Error, reasonOf } from "../errors.ts";
import type { Link } from "../transport/transport.ts";
import { Severity } from "../wire/server-message.ts";
import { contentOf, isRequest, joinUpload, MARKER, type Message, MessageReader, MessageWriter } from "./message.ts";
import type { Command } from "./recording.ts";
import { describe, isHousekeeping, type Script } from "./script.ts";
import { SecretFilter } from "./secrets.ts";
import { substituter, type Substitutions, withoutClientFacts } from "./volatile.ts";

export interface LinkOptions {
  readonly substitutions: Substitutions;
  readonly timeout: number;
  /** A socket cannot carry an exception, so a mismatch has to go out as a Perforce error. */
  readonly overSocket: boolean;
}

const GENERIC_ILLEGAL = 4;

export class ReplayLink implements Link {
  readonly peerAddress = "127.0.0.1:1666";
  readonly #script: Script;
  readonly #options: LinkOptions;
  readonly #toRecorded: (message: Message) => Message;
  readonly #toReal: (message: Message) => Message;
  readonly #reader = new MessageReader("client");
  readonly #writer = new MessageWriter();
  readonly #secrets = new SecretFilter();
  #handshake: Message | undefined;
  #greeted = false;
  #command: Command | undefined;
  /** The position in the command of the message that the client owes. */
  #at = 0;
  /** Whether a command is under way. After `release`, the client may keep its last answers until its next request. */
  #awaited = false;
  /** What the client has said in this command, without housekeeping. */
  #said: Message[] = [];
  #upload: Message[] = [];
  /** Requests that were sent ahead. Each is taken up when the client has read the answers before it. */
  readonly #ahead: Message[] = [];
  #ended: { error?: P4Error } | undefined;
  #wake: (() => void) | undefined;

  constructor(script: Script, options: LinkOptions) {
    this.#script = script;
    this.#options = options;
    this.#toRecorded = substituter(options.substitutions);
    this.#toReal = substituter(Object.fromEntries(Object.entries(options.substitutions).map(([a, b]) => [b, a])));
  }

  async read(): Promise<Uint8Array | null> {
    for (;;) {
      if (this.#ended?.error) throw this.#ended.error;
      const bytes = this.#writer.take();
      if (bytes.length > 0) return bytes;
      if (this.#ended) return null;
      if (!this.#command && this.#ahead.length > 0) {
        this.#begin(this.#ahead.shift()!);
        continue;
      }
      const timer = this.#awaited ? setTimeout(() => this.#stalled(), this.#options.timeout) : undefined;
      await new Promise<void>((resolve) => this.#wake = resolve);
      clearTimeout(timer);
    }
  }

  write(bytes: Uint8Array): void {
    if (this.#ended) return;
    try {
      for (const message of this.#reader.read(bytes)) this.#receive(message);
    } catch (error) {
      // Stray bytes on a socket are no reason to stop answering other connections' lookups.
      if (this.#script.anyOrder) this.#end();
      else this.#fail(`the client's bytes are not Perforce messages (${reasonOf(error)})`);
    }
    this.#wake?.();
  }

  close(): void {
    const rest = this.#ended || this.#script.anyOrder ? [] : this.#command?.messages.slice(this.#at) ?? [];
    const owed = rest.find((message) => message.from === "client" && message.func !== "flush2");
    if (owed && rest.some(({ func }) => func === "release")) {
      this.#script.fail(`in ${describe(this.#said[0])}, expected ${describe(owed)}, but the client closed the link`);
    }
    this.#end();
    this.#writer.take();
  }

  #receive(raw: Message): void {
    if (this.#ended || raw.func === "compress2") return;
    if (raw.func.startsWith("release")) return this.close();
    if (contentOf(raw)) return void this.#upload.push(raw);
    for (const whole of [...joinUpload(this.#upload.splice(0)), raw]) {
      if (this.#ended) return;
      const message = this.#toRecorded(withoutClientFacts(this.#secrets.apply(whole)));
      if (message.func === "protocol" && !this.#handshake) this.#handshake = message;
      else if (isRequest(message) && this.#isAhead) this.#ahead.push(message);
      else if (this.#command) this.#continue(this.#command, message);
      else if (isRequest(message)) this.#begin(message);
      // Answers to what was sent before a refusal or a release can still arrive.
      else if (this.#script.anyOrder || message.func === "flush2") continue;
      else this.#fail(`expected a new command, got ${describe(message)}`);
    }
  }

  get #isAhead(): boolean {
    return this.#ahead.length > 0 || this.#awaited || this.#writer.hasBytes;
  }

  #begin(request: Message): void {
    const before = this.#said[0];
    this.#said = [request];
    this.#awaited = true;
    if (this.#find()) return;
    // Earlier releases made a temporary client without a look at its template, so their recordings have none.
    const isLook = before &&
      describe(before).startsWith(describe(request).replace(/^("p4 client -o) (.*)"$/, "$1 -t $2 "));
    if (isLook && /^"p4 client -o -t /.test(describe(before))) {
      this.#send({ from: "server", func: "release", fields: [] });
    } else this.#refuse(() => this.#script.explainRequest(this.#handshake, request));
  }

  #continue(command: Command, message: Message): void {
    const expected: Message | undefined = command.messages[this.#at];
    // The recorded client gave up here. How much it still says before it does depends on timing.
    if (!expected && !isRequest(message)) return;
    if (!isHousekeeping(message)) this.#said.push(message);
    if (expected && this.#script.accepts(expected, message)) return this.#play(command, this.#at + 1);
    // Commands with the same request, such as two of `client -i`, differ only in what the client says later.
    this.#script.giveBack(command);
    if (!isHousekeeping(message) && this.#find()) return;
    const reason = () =>
      expected ? this.#script.explain(expected, message) : `expected the link to close, got ${describe(message)}`;
    this.#refuse(() => `in ${describe(this.#said[0])}, ${reason()}`);
  }

  #find(): boolean {
    const found = this.#script.take(this.#handshake, this.#said);
    if (!found) return false;
    this.#greet(this.#script.recording.connections[found.command.connection].server);
    this.#play(found.command, found.at);
    return true;
  }

  #play(command: Command, from: number): void {
    const { messages } = command;
    this.#command = command;
    for (this.#at = from; messages[this.#at]?.from === "server"; this.#at++) this.#send(messages[this.#at]);
    if (this.#at < messages.length) return;
    this.#script.finish(command);
    if (command.dropped && !this.#script.anyOrder) this.#end();
    else if (!this.#awaited) this.#command = undefined;
  }

  #greet(greeting: Message | undefined): void {
    if (!this.#greeted && greeting) [MARKER, greeting].forEach((message) => this.#send(message));
    this.#greeted = true;
  }

  #send(message: Message): void {
    if (message.func === "release") this.#awaited = false;
    // The filter has to see a prompt to know its answer.
    if (message.func === "client-Prompt") this.#secrets.apply(message);
    this.#writer.write(this.#toReal(this.#script.bindings.apply(message)));
  }

  #refuse(explain: () => string): void {
    if (!this.#script.anyOrder) return this.#fail(explain());
    this.#sendError(`${describe(this.#said[0])} needs a real server: this is a recording, which does not hold it.`);
  }

  #sendError(text: string): void {
    const code = String(Severity.failed << 28 | 1 << 24 | GENERIC_ILLEGAL << 16);
    this.#greet(this.#script.recording.connections.find(({ server }) => server)?.server);
    const fields = [["code0", code], ["fmt0", "%reason%"], ["reason", text]] as const;
    this.#writer.write({ from: "server", func: "client-Message", fields });
    this.#send({ from: "server", func: "release", fields: [] });
    this.#command = undefined;
  }

  #stalled(): void {
    const owed = this.#command?.messages[this.#at];
    const wanted = owed ? describe(owed) : "the link to close";
    this.#fail(`in ${describe(this.#said[0])}, expected ${wanted}, got nothing for ${this.#options.timeout} ms`);
  }

  #fail(reason: string): void {
    const error = this.#script.fail(reason);
    if (this.#options.overSocket) this.#sendError(error.message);
    this.#end(this.#options.overSocket ? undefined : error);
  }

  #end(error?: P4Error): void {
    this.#ended ??= { error };
    this.#command = undefined;
    this.#wake?.();
  }
}
