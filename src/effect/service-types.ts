import type { Effect } from "npm:effect@4/Effect";
import type { Scope } from "npm:effect@4/Scope";
import type { Stream } from "npm:effect@4/Stream";
import type { P4Failure } from "../errors.ts";
import type { Spec } from "../forms/definition.ts";
import type { SpecTypes } from "../forms/spec-types.ts";
import type { OutputHandler } from "../settings/hooks.ts";
import type { WorkspaceFileSystem } from "../files/file-system.ts";
import type { Bytes } from "../wire/bytes.ts";
import type { Argument } from "../core/arguments.ts";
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
import type { Outcome } from "../core/report.ts";
import type { Comparison, Download } from "../core/report.ts";
import type { OptionsFor } from "../core/login-option.ts";
import type { FlaggedCommand, Spelled, WordsOf } from "../results/flags.ts";
import type { FlaggedRecord } from "../results/typed-records.ts";
import type { P4Attributes } from "../settings/options.ts";

/** The settings of `P4Options` in `p4wire`. Here `onLoginRequired` gets a `P4Client`, and may return an effect. */
export type P4Options = OptionsFor<P4Client>;

/** What a server's handshake says about it. */
export interface ServerInfo {
  /** Its protocol level. */
  readonly level: number;
  /** Whether it is in Unicode mode. */
  readonly unicode: boolean;
  /** Whether it ignores case in names. */
  readonly caseInsensitive: boolean;
}

/** A client, apart from its shortcuts. */
export interface P4ClientCore<Tagged extends boolean = true> {
  /**
   * Runs a command, and gives its results together with its warnings, errors and messages.
   *
   * ```ts
   * const warnings = p4.with({ exceptionLevel: 1 }).execute("sync").pipe(Effect.map((outcome) => outcome.warnings));
   * ```
   */
  execute(command: string, ...args: Argument[]): Effect<Outcome, P4Failure>;
  /** Runs a command as a stream of its results. Their type follows flags such as `sync -q`. */
  stream<Name extends FlaggedCommand, const Args extends readonly Argument[]>(
    this: Spelled<Args>,
    command: Name,
    ...args: Args
  ): Stream<IfTagged<Tagged, FlaggedResult<Name, Args>, string | Bytes>, P4Failure>;
  /**
   * Runs a command as a stream of its results, in constant memory. Ending the stream early ends the command.
   *
   * ```ts
   * const first = p4.stream("files", "//depot/...").pipe(Stream.take(100), Stream.runCollect);
   * ```
   */
  stream<Name extends string>(
    command: Name,
    ...args: Argument[]
  ): Stream<IfTagged<Tagged, ResultOf<Name>, string | Bytes>, P4Failure>;
  /**
   * Runs a command and gives its records, with numbers, `Date`s and booleans. Their type follows flags such as `sync
   * -q`. Finding nothing gives an empty list; an error or a refusal fails with a `CommandError`.
   */
  records<Name extends FlaggedCommand, const Args extends readonly Argument[]>(
    this: Spelled<Args>,
    command: Name,
    ...args: Args
  ): Effect<FlaggedRecord<Name, WordsOf<Args>>[], P4Failure>;
  /**
   * Runs a command and gives its records, with numbers, `Date`s and booleans. Finding nothing, or having nothing to do,
   * gives an empty list. An error or a refusal fails with a `CommandError`.
   *
   * ```ts
   * const latest = p4.records("changes", "-m", 1).pipe(Effect.map(([first]) => first?.change));
   * ```
   */
  records<Name extends string, const Args extends readonly RecordsArgument[]>(
    command: Name,
    ...args: Args
  ): Effect<RecordFor<Name, Args>[], P4Failure>;
  /** A stream of what `records` would give. The type follows flags such as `sync -q`. */
  streamRecords<Name extends FlaggedCommand, const Args extends readonly Argument[]>(
    this: Spelled<Args>,
    command: Name,
    ...args: Args
  ): Stream<FlaggedRecord<Name, WordsOf<Args>>, P4Failure>;
  /** A stream of what `records` would give, in constant memory. */
  streamRecords<Name extends string, const Args extends readonly Argument[] = Argument[]>(
    command: Name,
    ...args: Args
  ): Stream<StreamedRecordFor<Name, Args>, P4Failure>;
  /**
   * Starts to read one revision of a file, whose content can be read until the scope closes. A missing or deleted file,
   * or a wildcard, fails at every exception level.
   *
   * ```ts
   * const readme = p4.download("//depot/README").pipe(Effect.flatMap((file) => Effect.promise(() => file.text())));
   * ```
   */
  download(path: string): Effect<Download, P4Failure, Scope>;
  /**
   * Reads two revisions into memory, such as `//depot/a.c#3` and the shelved `//depot/a.c@=12`, and gives both with
   * their differences.
   */
  compare(left: string, right: string): Effect<Comparison, P4Failure>;
  /** Runs a command, and gives what `p4` would print, as one string. */
  text(command: string, ...args: Argument[]): Effect<string, P4Failure>;
  /**
   * Reads a form, saves what `change` makes of it unless that is the same, and gives what the server then holds.
   * `saveFlags` go to the save. If someone changes the form meanwhile, `change` runs again; after five tries the effect
   * fails with a `FormError`.
   *
   * ```ts
   * const saved = p4.updateSpec("user", "ada", (spec) => ({ ...spec, Email: "ada@example.com" }), "-f");
   * ```
   */
  updateSpec<Type extends string, E = never, R = never>(
    type: Type,
    name: string | number | undefined,
    change: (spec: SpecOf<Type>) => Effect<Partial<SpecOf<Type>>, E, R> | Partial<SpecOf<Type>> | void,
    ...saveFlags: Argument[]
  ): Effect<SpecOf<Type>, E | P4Failure, R>;
  /** Gives a view: a client that shares the connections of this one and differs in these settings. */
  with<Given extends boolean = Tagged>(settings: P4Options & { tagged?: Given | undefined }): P4Client<Given>;

  /**
   * Runs a block's effect with these settings. The block gets a view with them, and other fibers do not see them.
   *
   * ```ts
   * const synced = p4.using({ client: "build" }, (view) => view.runSync());
   * ```
   */
  using<A, E, R>(settings: P4Options, block: (view: P4Client<Tagged>) => Effect<A, E, R>): Effect<A, E | P4Failure, R>;
  /** Applies settings to this fiber, and to those that it starts, until the scope closes. */
  using(settings: P4Options): Effect<void, P4Failure, Scope>;
  /** Sets `tagged` for one effect, which also gets a view with it. */
  whileTagged<A, E, R, Given extends boolean>(
    tagged: Given,
    block: (view: P4Client<Given>) => Effect<A, E, R>,
  ): Effect<A, E | P4Failure, R>;
  /** Sets `tagged` for this fiber until the scope closes. */
  whileTagged(tagged: boolean): Effect<void, P4Failure, Scope>;
  /** Sets `exceptionLevel` for one effect, which also gets a view with it. */
  atExceptionLevel<A, E, R>(
    level: number,
    block: (view: P4Client<Tagged>) => Effect<A, E, R>,
  ): Effect<A, E | P4Failure, R>;
  /** Sets `exceptionLevel` for this fiber until the scope closes. */
  atExceptionLevel(level: number): Effect<void, P4Failure, Scope>;
  /** Sets `handler` for one effect, which also gets a view with it. */
  usingHandler<A, E, R>(
    handler: OutputHandler | null,
    block: (view: P4Client<Tagged>) => Effect<A, E, R>,
  ): Effect<A, E | P4Failure, R>;
  /** Sets `handler` for this fiber until the scope closes. */
  usingHandler(handler: OutputHandler | null): Effect<void, P4Failure, Scope>;
  /**
   * Runs a block's effect in a new client with the view of the client `template` and a temporary root. The client and
   * its root are removed on success, failure and interruption.
   *
   * ```ts
   * const synced = p4.tempClient("build", "build-template", (_spec, view) => view.runSync());
   * ```
   */
  tempClient<A, E, R>(
    prefix: string,
    template: string,
    block: (spec: SpecTypes["client"], view: P4Client<Tagged>) => Effect<A, E, R>,
  ): Effect<A, E | P4Failure, R>;
  /** Switches this fiber to a new client like `template`, with a temporary root. Closing the scope removes both. */
  tempClient(prefix: string, template: string): Effect<SpecTypes["client"], P4Failure, Scope>;

  /** Whether the connection is open, and has not dropped. */
  readonly connected: Effect<boolean>;
  /** Connects again after a drop, as the next command would. It does nothing while connected. */
  readonly reconnect: Effect<void, P4Failure>;
  /** The server's level, Unicode mode and treatment of case. It is `undefined` before the first command. */
  readonly server: Effect<ServerInfo | undefined>;
  /** The value that a setting has in this fiber. */
  setting<Name extends keyof P4Attributes>(name: Name): Effect<P4Attributes[Name], P4Failure>;
  /** Where workspace files live. */
  readonly fileSystem: Effect<WorkspaceFileSystem, P4Failure>;

  /** Looks up a variable such as `P4CLIENT` afresh, as `p4 set` would. It is `undefined` if it is set nowhere. */
  env(name: string): Effect<string | undefined, P4Failure>;
  /** Stores a variable as `p4 set` does, and gives whether it could. It holds for this client either way. */
  setEnv(name: string, value: string): Effect<boolean, P4Failure>;
  /** Whether the rules of `ignoreFile` ignore a path. */
  isIgnored(path: string): Effect<boolean, P4Failure>;
  /** Reads a form's text into an object, as `P4`'s `parseSpec` does. Fails with a `FormError` if it does not fit. */
  parseSpec<Type extends string>(type: Type, form: string): Effect<ParsedSpec<Type>, P4Failure>;
  /** Writes an object as a form's text, as `P4`'s `formatSpec` does. Fails with a `FormError` if it does not fit. */
  formatSpec(type: string, spec: Spec): Effect<string, P4Failure>;
  /** Teaches `parseSpec` and `formatSpec` a type of spec. Fails with a `FormError` if the text is no `specdef`. */
  defineSpec(type: string, definition: string): Effect<void, P4Failure>;
}

/**
 * A connected client. It has the shortcuts of `P4`, such as `runSync` and `fetchClient`, as effects that fail with a
 * `P4Failure`, and `iterate…` as streams.
 */
export type P4Client<Tagged extends boolean = true> =
  & P4ClientCore<Tagged>
  & {
    readonly [Name in keyof Calls<Tagged>]: Calls<Tagged>[Name] extends (...args: infer Args) => infer Result
      ? Name extends keyof FlaggedCalls ? {
          <const Given extends Readonly<Args>>(
            this: Spelled<Given>,
            ...args: Given
          ): Effect<IfTagged<Tagged, FlaggedResult<FlaggedCalls[Name], Given>>[], P4Failure>;
          (...args: Args): Effect<Result, P4Failure>;
        }
      : (...args: Args) => Effect<Result, P4Failure>
      : never;
  }
  & {
    readonly [Name in keyof FormShortcuts]: (
      ...args: Parameters<FormShortcuts[Name]>
    ) => Effect<ReturnType<FormShortcuts[Name]>, P4Failure>;
  }
  & {
    readonly [Name in keyof Listings as `iterate${Capitalize<Name>}`]: (
      ...args: Argument[]
    ) => Stream<IfTagged<Tagged, Listings[Name]>, P4Failure>;
  };
