import type { Spec } from "../forms/definition.ts";
import type { SpecTypes } from "../forms/spec-types.ts";
import type { OutputHandler } from "../settings/hooks.ts";
import type { P4Message } from "../wire/server-message.ts";
import type { FileSystem, WorkspaceFileSystem } from "../files/file-system.ts";
import { withShortcuts } from "../files/whole-files.ts";
import type { Argument } from "../core/arguments.ts";
import type { Calls, FormShortcuts, Listings, ResultOf } from "../core/calls.ts";
import { checkOptions, RULES } from "../settings/check-options.ts";
import { P4Constants } from "./constants.ts";
import { type Caller, connect, type Report } from "../core/execute.ts";
import { findIteration } from "../core/iterate.ts";
import { Layers } from "./layers.ts";
import { attributeOf, defineSpec, formatSpec, isIgnored, parseSpec } from "../core/local.ts";
import { findOperation, splitShortcut } from "../core/operations.ts";
import type { P4Attributes, P4Options } from "../settings/options.ts";
import { ASYNC_DISPOSE, during, open, pullAll, runEach, settle } from "./promises.ts";
import { Session } from "../core/session.ts";
import { openStream } from "../core/stream.ts";
import { openTempClient } from "../core/temp-client.ts";

/** The calls of `P4` that run a command, such as `runChanges`, `fetchClient` and `saveLabel`. */
export type PromiseCalls<Tagged extends boolean> = {
  [Name in keyof Calls<Tagged>]: Calls<Tagged>[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Result>
    : never;
};

/** `iterateClients` and its like, which list specs and then fetch them one by one. */
export type Iterations = {
  [Name in keyof Listings as `iterate${Capitalize<Name>}`]: (
    ...args: Argument[]
  ) => AsyncGenerator<Listings[Name], void>;
};

/** A view whose results are lines. */
export type UntaggedP4 = Omit<P4, keyof Calls<true> | "with"> & PromiseCalls<false> & {
  /** A view of this view. */
  with(settings: P4Options & { tagged: true }): P4;
  /** A view of this view. */
  with(settings: P4Options): UntaggedP4;
};

/** The attributes and shortcuts of `P4`. */
export interface P4 extends P4Attributes, PromiseCalls<true>, Iterations, FormShortcuts, AsyncDisposable {}

/**
 * A Perforce client, with the API of P4Python.
 *
 * ```ts
 * await using p4 = await new P4({ port: "ssl:perforce.example.com:1666", user: "ada" }).connect();
 * const changes = await p4.runChanges("-m", 10);
 * ```
 */
export class P4 extends P4Constants {
  #session: Session;
  #layers: Layers;
  #last: { report: Report };

  /** Settings that are not given come from P4CONFIG files, the environment and the P4ENVIRO file, as in `p4`. */
  constructor(settings?: P4Options);
  constructor(settings: P4Options = {}, parent?: unknown) {
    super();
    const given = checkOptions(settings), shares = parent instanceof P4;
    this.#session = shares ? parent.#session : new Session();
    this.#layers = shares ? new Layers(this.#session.allow(given), parent.#layers) : new Layers(given);
    this.#last = shares ? parent.#last : { report: { errors: [], warnings: [], messages: [], trackOutput: [] } };
  }

  /** The errors of the last command. */
  get errors(): string[] {
    return this.#last.report.errors;
  }

  /** The warnings of the last command. */
  get warnings(): string[] {
    return this.#last.report.warnings;
  }

  /** The notices, warnings and errors of the last command. */
  get messages(): P4Message[] {
    return this.#last.report.messages;
  }

  /** With `track`, the server's account of its work on the last command. */
  get trackOutput(): string[] {
    return this.#last.report.trackOutput;
  }

  /** The server's protocol level; 0 before the first command. */
  get serverLevel(): number {
    return this.#session.server.level;
  }

  /** Whether the server is in Unicode mode; `undefined` before the first command. */
  get serverUnicode(): boolean | undefined {
    return this.serverLevel ? this.#session.server.unicode : undefined;
  }

  /** Whether the server ignores case in names; `undefined` before the first command. */
  get serverCaseInsensitive(): boolean | undefined {
    return this.serverLevel ? this.#session.server.caseInsensitive : undefined;
  }

  /** The outermost P4CONFIG file in effect, or `"noconfig"`. */
  get p4configFile(): string {
    return this.#layers.settings.environment.configFile ?? "noconfig";
  }

  /** Every P4CONFIG file in effect, nearest first. */
  get p4configFiles(): string[] {
    return [...this.#layers.settings.environment.configFiles];
  }

  /** Where workspace files live: the disk, or memory where there is none, unless another was given. */
  get fileSystem(): WorkspaceFileSystem {
    return withShortcuts(this.#layers.settings.fileSystem);
  }

  set fileSystem(fileSystem: FileSystem) {
    this.#assign("fileSystem", fileSystem);
  }

  /** Opens the connection. At exception level 0 a failure shows only in `connected()` and `errors`. */
  async connect(): Promise<this> {
    await settle(connect(this.#caller(false)));
    return this;
  }

  /** Whether the connection is open, and has not dropped. */
  connected(): boolean {
    return this.#session.connected;
  }

  /** Lets the calls that were made finish, and closes the connection, for this instance and its views. */
  disconnect(): Promise<void> {
    return settle(this.#session.disconnect);
  }

  /** A view on the same connection with other settings: `p4.with({ tagged: false, signal }).runInfo()`. */
  with(settings: P4Options & { tagged: false }): UntaggedP4;
  /** A view on the same connection with other settings: `p4.with({ tagged: false, signal }).runInfo()`. */
  with(settings: P4Options): P4;
  with(settings: P4Options): P4 | UntaggedP4 {
    return Reflect.construct(P4, [settings, this]);
  }

  /** Yields results as they arrive, in constant memory. The command starts with the loop, and a `break` ends it. */
  stream<Name extends string>(command: Name, ...args: Argument[]): AsyncGenerator<ResultOf<Name>, void> {
    return pullAll(openStream(this.#caller(), [command, args])) as AsyncGenerator<ResultOf<Name>, void>;
  }

  /** Sets `tagged` for the length of a block. */
  whileTagged<T>(tagged: boolean, block: () => T): Promise<Awaited<T>>;
  /** Sets `tagged` until the result is disposed. */
  whileTagged(tagged: boolean): Disposable;
  whileTagged(tagged: boolean, block?: () => unknown): unknown {
    return during(this.#push({ tagged }), block);
  }

  /** Sets `exceptionLevel` for the length of a block. */
  atExceptionLevel<T>(level: number, block: () => T): Promise<Awaited<T>>;
  /** Sets `exceptionLevel` until the result is disposed. */
  atExceptionLevel(level: number): Disposable;
  atExceptionLevel(exceptionLevel: number, block?: () => unknown): unknown {
    return during(this.#push({ exceptionLevel }), block);
  }

  /** Sets `handler` for the length of a block. */
  usingHandler<T>(handler: OutputHandler | null, block: () => T): Promise<Awaited<T>>;
  /** Sets `handler` until the result is disposed. */
  usingHandler(handler: OutputHandler | null): Disposable;
  usingHandler(handler: OutputHandler | null, block?: () => unknown): unknown {
    return during(this.#push({ handler }), block);
  }

  /** Runs a block, and then undoes every change that it made to the settings. */
  savedContext<T>(block: () => T): Promise<Awaited<T>>;
  /** Runs a block with these settings, and then undoes them and every change that it made. */
  savedContext<T>(settings: P4Options, block: () => T): Promise<Awaited<T>>;
  /** Applies these settings. Disposing the result undoes them and every change since. */
  savedContext(settings?: P4Options): Disposable;
  savedContext(first: P4Options | (() => unknown) = {}, block?: () => unknown): unknown {
    return typeof first === "function" ? during(this.#push({}, true), first) : during(this.#push(first, true), block);
  }

  /** Runs a block in a new client like `template`, with a temporary root. Both are gone afterwards, come what may. */
  tempClient<T>(prefix: string, template: string, block: (spec: SpecTypes["client"]) => T): Promise<Awaited<T>>;
  /** Switches to a new client like `template`, with a temporary root. Disposing the result removes both. */
  tempClient(prefix: string, template: string): Promise<SpecTypes["client"] & AsyncDisposable>;
  async tempClient(prefix: string, template: string, block?: (spec: SpecTypes["client"]) => unknown): Promise<unknown> {
    const { value: { spec, settings }, close } = await open(openTempClient(this.#caller(false), prefix, template));
    const restore = this.#layers.push(settings, false);
    const end = (failed: boolean) => (restore(), close(failed));
    if (!block) return Object.defineProperty(spec, ASYNC_DISPOSE, { value: () => end(false) });
    const result = await (async () => await block(spec))().catch(async (thrown) => {
      await end(true);
      throw thrown;
    });
    await end(false);
    return result;
  }

  /** Reads a form's text, by the server's definition if a spec of that type has been fetched. */
  parseSpec<Type extends string>(type: Type, form: string): Type extends keyof SpecTypes ? SpecTypes[Type] : Spec;
  parseSpec(type: string, form: string): Spec {
    return parseSpec(this.#session, type, form);
  }

  /** Writes a spec as a form's text. A field that the type does not have is refused. */
  formatSpec(type: string, spec: Spec): string {
    return formatSpec(this.#session, type, spec);
  }

  /** Gives a type of spec a definition, in the form of the server's `specdef`. */
  defineSpec(type: string, definition: string): void {
    defineSpec(this.#session, type, definition);
  }

  /** Whether the rules of `ignoreFile` ignore a path. */
  isIgnored(path: string): Promise<boolean> {
    return settle(isIgnored(this.#layers.settings, path));
  }

  /** A Perforce variable as it is now, in P4CONFIG files, the environment or the P4ENVIRO file. */
  env(name: string): string | undefined {
    return this.#layers.settings.readEnvironment().get(name);
  }

  /** Stores a variable in the P4ENVIRO file, as `p4 set` does. An empty value removes it. */
  setEnv(name: string, value: string = ""): void {
    this.#layers.settings.setEnv(name, value);
    this.#layers.reload();
  }

  /** A variable of the server's handshake, such as `server2`, once a command has run. */
  protocol(name: string): string | undefined;
  /** Adds a variable to the client's handshake, as `p4 -Z` does. */
  protocol(name: string, value: string): void;
  protocol(name: string, value?: string): string | undefined {
    if (value === undefined) return this.#session.server.variables.get(name);
    this.#assign("protocol", { ...this.#layers.settings.given.protocol, [name]: value });
  }

  /** Accepted for P4Python's sake. p4wire installs no signal handlers, so there is nothing to disable. */
  disableTmpCleanup(): void {}

  /** Such as `P4 [ada@ws ssl:perforce.example.com:1666] connected`. */
  override toString(): string {
    return `P4 [${this.user}@${this.client} ${this.port}] ${this.connected() ? "connected" : "disconnected"}`;
  }

  #caller(takesInput = true): Caller {
    const settings = takesInput ? this.#layers.take() : this.#layers.settings;
    return { session: this.#session, settings, onReport: (report) => this.#last.report = report };
  }

  #push(settings: P4Options, catchesAll = false): () => void {
    return this.#layers.push(this.#session.allow(checkOptions(settings)), catchesAll);
  }

  #assign(name: keyof P4Options, value: unknown): void {
    this.#layers.assign(name, this.#session.allow(checkOptions({ [name]: value ?? null }))[name]);
    if (name === "password") this.#session.credentials.forget(this.user);
  }

  /** The method that a shortcut's name stands for. */
  static #shortcut(name: string): ((this: P4, ...args: never[]) => unknown) | undefined {
    const operation = findOperation(name), [verb, subject = ""] = splitShortcut(name) ?? [];
    const iteration = verb === "iterate" ? findIteration(subject) : undefined;
    const call = (p4: P4, args: never[]) => {
      if (operation) return settle(operation(p4.#caller(), args));
      if (iteration) return runEach(iteration(p4.#caller(), args));
      return verb === "parse" ? p4.parseSpec(subject, args[0]) : p4.formatSpec(subject, args[0]);
    };
    if (!operation && !iteration && verb !== "parse" && verb !== "format") return undefined;
    return function (...args) {
      return call(this, args);
    };
  }

  static {
    const method = (name: PropertyKey, value: unknown) =>
      Object.defineProperty(P4.prototype, name, { value, writable: true, configurable: true });
    for (const name of Object.keys(RULES) as (keyof P4Attributes)[]) {
      if (name in P4.prototype) continue;
      Object.defineProperty(P4.prototype, name, {
        get(this: P4) {
          return attributeOf(this.#session, this.#layers.settings, name);
        },
        set(this: P4, value: unknown) {
          this.#assign(name, value);
        },
        configurable: true,
      });
    }
    method(ASYNC_DISPOSE, function (this: P4) {
      return this.disconnect();
    });
    method(Symbol.for("nodejs.util.inspect.custom"), P4.prototype.toString);
    // Any command of any release has a shortcut, so each is made when it is first asked for.
    const learn = (name: PropertyKey) => {
      const shortcut = typeof name === "string" ? P4.#shortcut(name) : undefined;
      if (shortcut) method(name, shortcut);
      return shortcut;
    };
    const shortcuts = new Proxy({}, {
      get: (target, name, receiver) => learn(name) ?? Reflect.get(target, name, receiver),
      has: (target, name) => learn(name) !== undefined || name in target,
    });
    Object.setPrototypeOf(P4Constants.prototype, shortcuts);
  }
}
