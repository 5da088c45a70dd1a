import type { Awaitable } from "../awaitable.ts";
import { isLoginRefusal, P4Error } from "../errors.ts";
import { type TextCodec, UTF8 } from "../text/encodings.ts";
import { type Charset, charsetById } from "../text/charsets.ts";
import { decodeLossless, encodeUtf8 } from "../wire/bytes.ts";
import type { Fields, FrameWriter } from "../wire/frame-writer.ts";
import type { RecordReader } from "../wire/record-reader.ts";
import type { RpcMessage } from "../wire/rpc-message.ts";
import { localMessage, type P4Message, Severity } from "../wire/server-message.ts";
import type { Connection, ServerFacts } from "./connection.ts";
import { CwdRefusal } from "./cwd-refusal.ts";
import type { Answer, CommandSettings } from "../settings/command-settings.ts";
import type { Request } from "./request.ts";
import type { Results } from "./results.ts";

/** What the server can ask of a client. The message is valid until the callback ends or flushes the channel. */
export type Callback = (command: Command, message: RpcMessage) => Awaitable<void>;

export type Callbacks = Readonly<Record<string, Callback>>;

/** State that a family of callbacks keeps for the length of one command. */
export interface CommandState {
  /** Runs however the command ends. */
  dispose?(): Awaitable<void>;
}

/** Files that callbacks have left to another thread to write, and the server's questions about them. */
export interface Backlog {
  /** Whether `advance` has to come before the next message. */
  readonly isDue: boolean;
  /** It keeps a `held` message, to answer it in its turn. A `dependent` one has to wait for `finish`. */
  judge(message: RpcMessage): "held" | "independent" | "dependent";
  /** Waits for the oldest files, and answers for them. */
  advance(): Promise<void>;
  /** The same for all. */
  finish(): Promise<void>;
  /** Gives a promise while the thread has any left to write. */
  written(): Promise<void> | undefined;
}

const EV_CLIENT = 0x22;

/** One command in progress: what its callbacks know, and how they answer. */
export class Command {
  readonly connection: Connection;
  readonly request: Request;
  readonly settings: CommandSettings;
  readonly server: ServerFacts;
  readonly results: Results;
  readonly out: FrameWriter;
  /** The charset of the workspace's `unicode` files, as it was announced. */
  readonly charset: Charset;
  /** Finds the time of the file that was just written, if an acknowledgement follows and needs it. */
  findSyncTime: (() => Awaitable<number | undefined>) | undefined;
  /** Present while it holds any file. */
  backlog: Backlog | undefined;
  /** Chosen by its first record. */
  records: RecordReader | undefined;
  failed = false;
  /** The request to send in this one's place, as the server refused it unrun. */
  again: Request | undefined;
  /** Only where `cwd` has more than one spelling. */
  readonly cwdRefusal: CwdRefusal | undefined;

  #encoding: TextCodec;
  #answers = 0;
  #failedHandles: Set<string> | undefined;
  /** There are a handful at most, so a search is quicker than a map. */
  readonly #states: CommandState[] = [];

  constructor(connection: Connection, request: Request, results: Results, encoding: TextCodec) {
    this.connection = connection;
    this.request = request;
    this.settings = request.settings;
    this.server = connection.shared.server;
    this.results = results;
    this.out = connection.channel.out;
    this.charset = this.settings.charset ?? (this.server.unicode ? this.settings.localeCharset : charsetById(0)!);
    this.cwdRefusal = this.settings.otherCwds.length > 0 ? new CwdRefusal(this.settings) : undefined;
    this.#encoding = encoding;
  }

  /** Handles whose work has failed since they were last acknowledged. */
  get failedHandles(): Set<string> {
    return this.#failedHandles ??= new Set();
  }

  /** The encoding of everything but file names and file content. */
  get codec(): TextCodec {
    return this.server.unicode || this.charset.id !== 0 ? UTF8 : this.#encoding;
  }

  get raw(): boolean {
    return this.settings.encoding === "raw";
  }

  /** Decodes for our own use. With the `raw` encoding, `present` gives the same bytes back. */
  readonly decode = (bytes: Uint8Array): string => this.raw ? decodeLossless(bytes) : this.codec.decode(bytes);

  /** Text as the caller wants it. */
  present(text: string): string | Uint8Array {
    return this.raw ? encodeUtf8(text) : text;
  }

  encode(value: string | Uint8Array): string | Uint8Array {
    return typeof value === "string" && this.codec !== UTF8 ? this.codec.encode(value) : value;
  }

  /** A message's named fields, decoded. */
  fieldsOf(message: RpcMessage): Map<string, string> {
    const fields = new Map<string, string>();
    // The parts of a message can each have a value of one name, and `p4` takes the first.
    const keepsFirst = message.func === "client-Message";
    message.names.forEach((name, i) => {
      if (name && name !== "func" && !(keepsFirst && fields.has(name))) {
        fields.set(name, this.decode(message.valueAt(i)));
      }
    });
    return fields;
  }

  /** The command's one instance of a state class. */
  state<State extends object>(Kind: new (command: Command) => State): State {
    let state = this.stateIfAny(Kind);
    if (!state) this.#states.push(state = new Kind(this));
    return state;
  }

  stateIfAny<State extends object>(Kind: new (command: Command) => State): State | undefined {
    const states = this.#states;
    for (let i = 0; i < states.length; i++) if (states[i].constructor === Kind) return states[i] as State;
  }

  /** Calls back the server's function, with the request's fields and these. */
  reply(message: RpcMessage, fields?: Fields, func: string = message.required("confirm")): void {
    if (fields) this.out.fields(fields);
    this.out.echo(message, fields).end(func);
  }

  /** Notes a callback that is the command's own work, and no preliminary. */
  begin(func: string): void {
    this.results.begun = true;
    this.cwdRefusal?.count(func);
  }

  report(message: P4Message): void {
    this.failed ||= message.severity >= Severity.failed;
    if (message.severity <= Severity.info) this.results.line(this.present(message.text), message);
    else if (this.request.retriesAfterLogin && !this.results.begun && isLoginRefusal(message)) {
      this.results.loginRefusal = message;
    } else this.results.problem(message);
  }

  /** Reports a notice of the client's own, under the id that Perforce's client gives it. */
  notify(text: string, code: number): void {
    this.report(localMessage(Severity.info, text, EV_CLIENT, clientMessageId(code)));
  }

  /** Reports an error of the client's own. The command goes on. */
  complain(text: string, code = 0): void {
    this.report(localMessage(Severity.failed, text, EV_CLIENT, clientMessageId(code)));
  }

  /** The caller's next piece of input. */
  nextAnswer(): Answer | undefined {
    const { input } = this.request;
    return Array.isArray(input) ? input[this.#answers++] : input;
  }

  /** Input from the caller, or else `fallback`, or else the answer of the `onPrompt` callback. */
  async answerTo(text: string, secret: boolean, fallback?: string): Promise<Answer | undefined> {
    const { onPrompt } = this.settings;
    return this.nextAnswer() ?? fallback ??
      (onPrompt && await this.results.delivery.ask("onPrompt", () => onPrompt({ text, secret })));
  }

  missingInput(what: string): P4Error {
    return new P4Error("UsageError", `"p4 ${this.request.name}" asked for ${what}, but \`input\` has none to give.`);
  }

  dispose(): Promise<unknown> | undefined {
    let pending: Promise<void>[] | undefined;
    for (let i = 0; i < this.#states.length; i++) {
      const cleaning = this.#states[i].dispose?.();
      if (cleaning) (pending ??= []).push(cleaning);
    }
    return pending && Promise.allSettled(pending);
  }
}

/** Ids are a subsystem and a code; the client's subsystem is 8. */
function clientMessageId(code: number): number {
  return code && 8 << 10 | code;
}
