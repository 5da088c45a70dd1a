import * as Effect from "npm:effect@4/Effect";
import * as Scope from "npm:effect@4/Scope";
import type { Argument } from "../core/arguments.ts";
import type { Caller, Front } from "../core/caller.ts";
import type { Report } from "../core/report.ts";
import type {
  Calls,
  FlaggedCalls,
  FlaggedResult,
  FormShortcuts,
  IfTagged,
  Listings,
  ParsedSpec,
  RecordFor,
  RecordsArgument,
  ResultOf,
  SpecOf,
  StreamedRecordFor,
} from "../core/calls.ts";
import { download } from "../core/download.ts";
import type { Comparison, Download } from "../core/report.ts";
import { compare } from "../core/comparison.ts";
import { text } from "../core/printed-text.ts";
import { updateSpec } from "../core/update-spec.ts";
import type { Awaitable } from "../awaitable.ts";
import { refuse } from "../core/effects.ts";
import { connect } from "../core/execute.ts";
import { attributeOf, defineSpec, formatSpec, isIgnored, parseSpec } from "../core/local.ts";
import type { OptionsFor } from "../core/login-option.ts";
import { noReport, Overlay, type State } from "../core/overlay.ts";
import { records, streamRecords } from "../core/record-calls.ts";
import { Session } from "../core/session.ts";
import { openStream } from "../core/stream.ts";
import { openTempClient } from "../core/temp-client.ts";
import type { FileSystem, WorkspaceFileSystem } from "../files/file-system.ts";
import { withShortcuts } from "../files/whole-files.ts";
import type { Spec } from "../forms/definition.ts";
import type { SpecTypes } from "../forms/spec-types.ts";
import { Credentials } from "../protocol/credentials.ts";
import { callbackError, ownOrCallbackError } from "../protocol/delivery.ts";
import type { FlaggedCommand, Spelled, WordsOf } from "../results/flags.ts";
import type { FlaggedRecord } from "../results/typed-records.ts";
import { checkOptions, RULES } from "../settings/check-options.ts";
import type { OutputHandler } from "../settings/hooks.ts";
import type { Given, P4Attributes } from "../settings/options.ts";
import { Settings } from "../settings/settings.ts";
import type { P4Message } from "../wire/server-message.ts";
import { PerRequest } from "../platform/workerd/per-request.ts";
import { Block } from "./blocks.ts";
import { P4Constants } from "./constants.ts";
import { overlapError, OverlayStack } from "./overlay-stack.ts";
import { ASYNC_DISPOSE, callSite, DISPOSE, open, pullAll, settle } from "./promises.ts";
import { defineMethod, shortcutsOf } from "./shortcuts.ts";

/**
 * Settings to give: any of `P4Attributes`, and the three below. One that is `undefined` is not given, and `null` goes
 * back to the default.
 *
 * - `fileSystem` is where workspace files live. Default: the disk, or memory where there is none.
 * - `protocol` holds more variables for the handshake, as `p4 -Z` sends them.
 * - `onLoginRequired` logs in on the view that it gets, when the server refuses a call for want of a login.
 */
export type P4Options = OptionsFor<P4>;

type Client = SpecTypes["client"];

/** The calls of `P4` that run a command, such as `runChanges`, `fetchClient` and `saveLabel`. */
export type PromiseCalls<Tagged extends boolean> = {
  [Name in keyof Calls<Tagged>]: Calls<Tagged>[Name] extends (...args: infer Args) => infer Result
    ? Name extends keyof FlaggedCalls ? {
        <const Given extends Readonly<Args>>(
          this: Spelled<Given>,
          ...args: Given
        ): Promise<IfTagged<Tagged, FlaggedResult<FlaggedCalls[Name], Given>>[]>;
        (...args: Args): Promise<Result>;
      }
    : (...args: Args) => Promise<Result>
    : never;
};

/** `iterateClients` and its like, which list specs and then fetch them one by one. */
export type Iterations = {
  [Name in keyof Listings as `iterate${Capitalize<Name>}`]: (
    ...args: Argument[]
  ) => AsyncGenerator<Listings[Name], void>;
};

/** What `with({ tagged: false })` gives: a `P4` whose commands give lines of text in place of records. */
export type UntaggedP4 = Omit<P4, keyof Calls<true> | "with"> & PromiseCalls<false> & {
  /** A view of this view. */
  with(settings: P4Options & { tagged: true }): P4;
  /** A view of this view. */
  with(settings: P4Options): UntaggedP4;
};

/** The attributes and shortcuts of `P4`. */
export interface P4 extends P4Attributes, PromiseCalls<true>, Iterations, FormShortcuts, AsyncDisposable {
  /**
   * Called when the server refuses a call because the user is not logged in. Log in on the view that it gets, and the
   * call is sent again, once.
   */
  onLoginRequired: ((view: P4) => unknown) | undefined;
}

/**
 * A Perforce client, with the API of P4Python. A call that needs the server gives a promise, which rejects with a
 * `P4Error`. Each setting is an option of the constructor and of `with()`, and an attribute.
 *
 * ```ts
 * await using p4 = await new P4({ port: "ssl:perforce.example.com:1666", user: "ada" }).connect();
 * const changes = await p4.runChanges("-m", 10);
 * ```
 */
export class P4 extends P4Constants {
  #session: Session;
  #layers: OverlayStack;
  /** The `tempClient` blocks that apply to the whole instance. */
  #tempClients: PerRequest<Set<Block>> | undefined;

  /**
   * Makes a client that is not yet connected. Settings that are not given come from P4CONFIG files, the environment and
   * the P4ENVIRO file, as in `p4`. Throws a `UsageError` for an unknown setting or a value of the wrong type.
   */
  constructor(settings?: P4Options);
  constructor(settings: P4Options = {}, session?: unknown, layers?: unknown) {
    super();
    const isView = session instanceof Session && layers instanceof OverlayStack;
    this.#session = isView ? session : new Session();
    this.#layers = isView ? layers : new OverlayStack({
      settings: new Settings(checkOptions(settings)),
      credentials: new Credentials(),
      last: noReport(),
    });
  }

  /** The error texts of the call that ended last. Read them right after your `await`, before another call ends. */
  get errors(): string[] {
    return this.#report.errors;
  }

  /** The warning texts of the call that ended last. */
  get warnings(): string[] {
    return this.#report.warnings;
  }

  /** The notices, warnings and errors of the call that ended last, each with its severity, id and values. */
  get messages(): P4Message[] {
    return this.#report.messages;
  }

  /** With `track`, the server's account of its work on the last command. */
  get trackOutput(): string[] {
    return this.#report.trackOutput;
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

  /**
   * Opens the connection and resolves to this instance. It does nothing while connected. Rejects with a
   * `ConnectionError` or a `TimeoutError` if the server cannot be reached; at exception level 0 that shows only in
   * `connected()` and `errors`.
   */
  connect(): Promise<this> {
    return settle(Effect.as(connect(this.#callerIn(this.#layers.state)), this));
  }

  /** Whether the connection is open. After a drop it is not, until the next call connects again. */
  connected(): boolean {
    return this.#session.connected;
  }

  /**
   * Lets the calls that were made finish, and resolves when the connections of this instance and its views have closed.
   * Later calls fail until `connect()`, unless `autoConnect` is set. `await using` calls it for you.
   *
   * A stream whose loop is busy keeps up to 64 MiB of results for that loop. A command that is already waiting for your
   * prompt, resolver or `onLoginRequired` is ended, and one that begins to wait later has `connectTimeout`.
   */
  disconnect(): Promise<void> {
    return settle(this.#session.disconnect);
  }

  /** Gives a view whose commands give lines of text in place of records. */
  with(settings: P4Options & { tagged: false }): UntaggedP4;
  /**
   * Gives a view: a `P4` that shares the connections of this one and differs in these settings. This instance does not
   * change. Throws a `UsageError` for a wrong setting, or one that cannot change while connected.
   *
   * ```ts
   * await p4.with({ client: "build", signal: AbortSignal.timeout(5000) }).runHave();
   * ```
   */
  with(settings: P4Options): P4;
  with(settings: P4Options): P4 | UntaggedP4 {
    return this.#view(new Overlay(this.#check(settings), true));
  }

  /** Runs a command and yields its results as they arrive. Their type follows flags such as `sync -q`. */
  stream<Name extends FlaggedCommand, const Args extends readonly Argument[]>(
    this: Spelled<Args>,
    command: Name,
    ...args: Args
  ): AsyncGenerator<FlaggedResult<Name, Args>, void>;
  /**
   * Runs a command and yields its results as they arrive, in constant memory. The command starts with the loop, a
   * `break` ends it, and its failure is thrown from the loop.
   *
   * ```ts
   * for await (const file of p4.stream("files", "//depot/...")) console.log(file.depotFile);
   * ```
   */
  stream<Name extends string>(command: Name, ...args: Argument[]): AsyncGenerator<ResultOf<Name>, void>;
  stream(command: string, ...args: Argument[]): unknown {
    return pullAll(this.#call((caller) => openStream(caller, [command, args])), callSite(this.stream));
  }

  /**
   * Runs a command and gives its records, with numbers, `Date`s and booleans. Their type follows flags such as `sync
   * -q`. Finding nothing gives an empty list; an error or a refusal rejects with a `CommandError`.
   */
  records<Name extends FlaggedCommand, const Args extends readonly Argument[]>(
    this: Spelled<Args>,
    command: Name,
    ...args: Args
  ): Promise<FlaggedRecord<Name, WordsOf<Args>>[]>;
  /**
   * Runs a command and gives its records, with numbers, `Date`s and booleans. Finding nothing, or having nothing to do,
   * gives an empty list. An error or a refusal rejects with a `CommandError`. Notices stay in `messages`.
   *
   * ```ts
   * for (const { change, time } of await p4.records("changes", "-m", 10)) console.log(change, time.getFullYear());
   * ```
   */
  records<Name extends string, const Args extends readonly RecordsArgument[]>(
    command: Name,
    ...args: Args
  ): Promise<RecordFor<Name, Args>[]>;
  records(command: string, ...args: RecordsArgument[]): unknown {
    return settle(this.#call((caller) => records(caller, [command, ...args])));
  }

  /** Yields what `records` would give, as it arrives. The type follows flags such as `sync -q`. */
  streamRecords<Name extends FlaggedCommand, const Args extends readonly Argument[]>(
    this: Spelled<Args>,
    command: Name,
    ...args: Args
  ): AsyncGenerator<FlaggedRecord<Name, WordsOf<Args>>, void>;
  /**
   * Yields what `records` would give, as it arrives and in constant memory. A `break` ends the command.
   *
   * ```ts
   * let bytes = 0;
   * for await (const file of p4.streamRecords("fstat", "-Ol", "//depot/...")) bytes += file.fileSize ?? 0;
   * ```
   */
  streamRecords<Name extends string, const Args extends readonly Argument[] = Argument[]>(
    command: Name,
    ...args: Args
  ): AsyncGenerator<StreamedRecordFor<Name, Args>, void>;
  streamRecords(command: string, ...args: Argument[]): unknown {
    const source = this.#call((caller) => streamRecords(caller, [command, ...args]));
    return pullAll(source, callSite(this.streamRecords));
  }

  /**
   * Starts to read one revision of a file, with no workspace, and resolves once its header has come. The content is
   * that of `p4 print`: text has `\n` line ends, and `utf16` files come as UTF-8. Read it or cancel it, since a large
   * file holds a connection until then. A missing or deleted file, or a wildcard, rejects at every exception level.
   *
   * ```ts
   * const file = await p4.download("//depot/README#2");
   * console.log(file.header.fileSize, await file.text());
   * ```
   */
  download(path: string): Promise<Download> {
    return settle(this.#call((caller) => download(caller, path, Scope.makeUnsafe())));
  }

  /**
   * Reads two revisions into memory, and gives both with their differences. A side is `undefined` where the file does
   * not exist or is deleted, so a comparison with `#0` shows an add.
   *
   * ```ts
   * const { hunks } = await p4.compare("//depot/a.c#3", "//depot/a.c@=12"); // against the shelf of change 12
   * ```
   */
  compare(left: string, right: string): Promise<Comparison> {
    return settle(this.#call((caller) => compare(caller, left, right)));
  }

  /**
   * Runs a command, and gives what `p4` would print, as one string.
   *
   * ```ts
   * console.log(await p4.text("describe", "-du", 12));
   * ```
   */
  text(command: string, ...args: Argument[]): Promise<string> {
    return settle(this.#call((caller) => text(caller, [command, args])));
  }

  /**
   * Reads a form, saves what `change` makes of it unless that is the same, and gives what the server then holds. `name`
   * is `undefined` for a form that has none, such as `protect`. `saveFlags` go to the save. If someone changes the form
   * meanwhile, `change` runs again; after five tries the call rejects with a `FormError`.
   *
   * ```ts
   * await p4.updateSpec("user", "ada", (spec) => ({ ...spec, Email: "ada@example.com" }), "-f");
   * ```
   */
  updateSpec<Type extends string>(
    type: Type,
    name: string | number | undefined,
    change: (spec: SpecOf<Type>) => Awaitable<Partial<SpecOf<Type>> | void>,
    ...saveFlags: Argument[]
  ): Promise<SpecOf<Type>> {
    const apply = (change: (spec: Spec) => unknown, spec: Spec) =>
      Effect.tryPromise({ try: async () => await change(spec), catch: ownOrCallbackError });
    return settle(this.#call((caller) => updateSpec(caller, [type, name, change, saveFlags], apply))) as never;
  }

  /**
   * Runs a block with `tagged` set, and gives its result. The block gets a view with that setting.
   *
   * ```ts
   * const lines = await p4.whileTagged(false, (view) => view.runInfo());
   * ```
   */
  whileTagged<T>(tagged: boolean, block: (view: P4) => T): Promise<Awaited<T>>;
  /** Sets `tagged` for the whole instance, until the result is disposed. */
  whileTagged(tagged: boolean): Disposable;
  whileTagged(tagged: boolean, block?: (view: P4) => unknown): unknown {
    return this.#during({ tagged }, false, block);
  }

  /**
   * Runs a block with `exceptionLevel` set, and gives its result. The block gets a view with that setting.
   *
   * ```ts
   * await p4.atExceptionLevel(P4.RAISE_ERRORS, (view) => view.runSync()); // "up-to-date" does not throw
   * ```
   */
  atExceptionLevel<T>(level: number, block: (view: P4) => T): Promise<Awaited<T>>;
  /** Sets `exceptionLevel` for the whole instance, until the result is disposed. */
  atExceptionLevel(level: number): Disposable;
  atExceptionLevel(exceptionLevel: number, block?: (view: P4) => unknown): unknown {
    return this.#during({ exceptionLevel }, false, block);
  }

  /**
   * Runs a block with `handler` set, and gives its result. The block gets a view with that setting.
   *
   * ```ts
   * await p4.usingHandler({ outputStat: (record) => console.log(record) }, (view) => view.runSync());
   * ```
   */
  usingHandler<T>(handler: OutputHandler | null, block: (view: P4) => T): Promise<Awaited<T>>;
  /** Sets `handler` for the whole instance, until the result is disposed. */
  usingHandler(handler: OutputHandler | null): Disposable;
  usingHandler(handler: OutputHandler | null, block?: (view: P4) => unknown): unknown {
    return this.#during({ handler }, false, block);
  }

  /** Runs a block and gives its result. Settings that the block assigns end with it. */
  savedContext<T>(block: (view: P4) => T): Promise<Awaited<T>>;
  /**
   * Runs a block with these settings and gives its result. They end with the block, as do those that it assigns.
   *
   * ```ts
   * await p4.savedContext({ client: "build" }, (view) => view.runSync());
   * ```
   */
  savedContext<T>(settings: P4Options, block: (view: P4) => T): Promise<Awaited<T>>;
  /** Applies these settings to the whole instance. Disposing the result undoes them and every change since. */
  savedContext(settings?: P4Options): Disposable;
  savedContext(first: P4Options | ((view: P4) => unknown) = {}, block?: (view: P4) => unknown): unknown {
    return typeof first === "function" ? this.#during({}, true, first) : this.#during(first, true, block);
  }

  /**
   * Runs a block in a new client with the view of the client `template` and a temporary root, and gives its result. The
   * new name starts with `prefix`. However the block ends, the client and its root are removed.
   *
   * Each step of the removal has ten seconds, or `connectTimeout` if that is less, and then a second try on a new
   * connection, with `connectTimeout`. If that fails too, the error names the client. If the block has thrown an error
   * of its own, `errors` and the `logger` name it.
   *
   * ```ts
   * await p4.tempClient("build", "build-template", async (spec, view) => {
   *   await view.runSync();
   *   console.log(await view.fileSystem.readTextFile(`${spec.Root}/README`));
   * });
   * ```
   */
  tempClient<T>(prefix: string, template: string, block: (spec: Client, view: P4) => T): Promise<Awaited<T>>;
  /** Switches the whole instance to a new client like `template`, with a temporary root. Disposing removes both. */
  tempClient(prefix: string, template: string): Promise<Client & AsyncDisposable>;
  async tempClient(prefix: string, template: string, body?: (spec: Client, view: P4) => unknown): Promise<unknown> {
    const resource = openTempClient(this.#callerIn(this.#layers.state), prefix, template);
    const site = callSite(this.tempClient);
    if (!body) {
      const { value: { spec, settings }, close } = await open(resource, site);
      const remove = this.#layers.push(new Overlay(settings));
      return Object.defineProperty(spec, ASYNC_DISPOSE, { value: () => (remove(), close()) });
    }
    this.#tempClients ??= new PerRequest(() => new Set(), ({ size }) => size > 0);
    const block = new Block(body.length > 1), wide = this.#tempClients.get();
    if (block.instanceWide && [...wide].some((other) => !other.onStack)) throw overlapError("Two tempClient blocks");
    if (block.instanceWide) wide.add(block);
    try {
      const { value: { spec, settings }, close } = await open(resource, site);
      const result = await this.#inBlock(new Overlay(settings), block, (view) => body(spec, view))
        .catch(async (error) => (await close({ error }), Promise.reject(error)));
      return await close(), result;
    } finally {
      wide.delete(block);
    }
  }

  /**
   * Reads a form's text into an object, by the server's definition if a spec of that type has been fetched and
   * otherwise by a built-in one. Throws a `FormError` if the text does not fit. The form's leading comment is kept in
   * `comment`, which is not enumerable, so a spread loses it.
   *
   * ```ts
   * const { Root } = p4.parseSpec("client", "Client: build\nRoot: /work\n");
   * ```
   */
  parseSpec<Type extends string>(type: Type, form: string): ParsedSpec<Type>;
  parseSpec(type: string, form: string): Spec {
    return parseSpec(this.#session, type, form);
  }

  /**
   * Writes an object as a form's text. Throws a `FormError` for a field that the type does not have, a line break in a
   * one-line field, a NUL or an unclosed quote. Fields that a server adds only for information are dropped.
   *
   * `#` starts a comment in a form, so a word that holds one is quoted. A bare `#head` in a label's `Revision` is not,
   * and the server drops it: write `'"#head"'` there.
   */
  formatSpec(type: string, spec: Spec): string {
    return formatSpec(this.#session, type, spec);
  }

  /**
   * Teaches `parseSpec` and `formatSpec` a type of spec. The definition is written as the server's `specdef` is. Throws
   * a `FormError` for text that is no definition.
   */
  defineSpec(type: string, definition: string): void {
    defineSpec(this.#session, type, definition);
  }

  /** Whether the rules of `ignoreFile` ignore a local path, which may be relative to `cwd`. It needs no server. */
  isIgnored(path: string): Promise<boolean> {
    return settle(isIgnored(this.#layers.settings, path));
  }

  /** Looks up a variable such as `P4CLIENT` afresh, as `p4 set` would. It is `undefined` if it is set nowhere. */
  env(name: string): string | undefined {
    return this.#layers.settings.readEnvironment().get(name);
  }

  /**
   * Sets a variable as `p4 set` does, in the P4ENVIRO file or, on Windows without one, in the user's registry key. `""`
   * removes it. Returns `false` if there is no place or no permission to store it, and for P4PASSWD, which is never
   * stored. A write that fails throws a `FileError`. In each case the value holds for this instance.
   */
  setEnv(name: string, value: string = ""): boolean {
    try {
      return this.#layers.settings.setEnv(name, value);
    } finally {
      this.#layers.reload();
    }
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

  get #report(): Report {
    return this.#layers.state.last.report;
  }

  #check(settings: P4Options): Given {
    return this.#session.allow(checkOptions(settings));
  }

  #assign(name: keyof P4Options, value: unknown): void {
    this.#layers.assign(name, this.#check({ [name]: value ?? null })[name]);
    if (name === "password") this.#layers.state.credentials.forget(this.user);
  }

  #view(...layers: Overlay[]): P4 {
    return Reflect.construct(P4, [undefined, this.#session, new OverlayStack(this.#layers, ...layers)]);
  }

  #callerIn({ settings, credentials, last }: State): Caller {
    const onReport = (report: Report) => last.report = report;
    return { session: this.#session, front: P4.#front, settings, credentials, onReport };
  }

  /** Builds one call's effect with the settings of this moment. */
  #call<Work>(build: (caller: Caller) => Work): Work {
    try {
      return build(this.#callerIn(this.#layers.take()));
    } catch (thrown) {
      return refuse(thrown) as Work;
    }
  }

  #during(settings: P4Options, catchesAll: boolean, body: ((view: P4) => unknown) | undefined): unknown {
    const layer = new Overlay(this.#check(settings), catchesAll);
    return body ? this.#inBlock(layer, new Block(body.length > 0), body) : { [DISPOSE]: this.#layers.push(layer) };
  }

  #inBlock(layer: Overlay, block: Block, body: (view: P4) => unknown): Promise<unknown> {
    const remove = this.#layers.push(layer, block);
    const view = layer.catchesAll ? this.#view(layer) : this.#view(layer, new Overlay({}, true));
    return block.run(() => body(view)).finally(remove);
  }

  static readonly #front: Front = {
    logIn(callback, { session, settings, credentials }) {
      const layers = new OverlayStack({ settings, credentials, last: noReport() });
      const view: P4 = Reflect.construct(P4, [undefined, session, layers]);
      return Effect.tryPromise({ try: async () => void await callback(view as never), catch: callbackError });
    },
  };

  static {
    for (const name of Object.keys(RULES) as (keyof P4Attributes | "onLoginRequired")[]) {
      if (name in this.prototype) continue;
      Object.defineProperty(this.prototype, name, {
        get(this: P4) {
          const caller = this.#callerIn(this.#layers.state);
          return name === "onLoginRequired" ? caller.settings.given[name] : attributeOf(caller, name);
        },
        set(this: P4, value: unknown) {
          this.#assign(name, value);
        },
        configurable: true,
      });
    }
    defineMethod(this.prototype, ASYNC_DISPOSE, function (this: P4) {
      return this.disconnect();
    });
    defineMethod(this.prototype, Symbol.for("nodejs.util.inspect.custom"), this.prototype.toString);
    const shortcuts = shortcutsOf<P4>(this.prototype, {
      call: (p4, build) => p4.#call(build),
      session: (p4) => p4.#session,
    });
    Object.setPrototypeOf(P4Constants.prototype, shortcuts);
  }
}
