import * as Cause from "npm:effect@4/Cause";
import * as Effect from "npm:effect@4/Effect";
import * as Scope from "npm:effect@4/Scope";
import * as Stream from "npm:effect@4/Stream";
import type { Caller, Front } from "../core/caller.ts";
import { compare } from "../core/comparison.ts";
import { text } from "../core/printed-text.ts";
import { updateSpec } from "../core/update-spec.ts";
import type { Spec } from "../forms/definition.ts";
import { download } from "../core/download.ts";
import { attempt } from "../core/effects.ts";
import { connect, execute } from "../core/execute.ts";
import { findIteration } from "../core/iterate.ts";
import { attributeOf, defineSpec, formatSpec, isIgnored, parseSpec } from "../core/local.ts";
import { findOperation, splitShortcut } from "../core/operations.ts";
import { noReport, Overlay, type State } from "../core/overlay.ts";
import { records, streamRecords } from "../core/record-calls.ts";
import type { Session } from "../core/session.ts";
import { openStream, type Source } from "../core/stream.ts";
import { openTempClient } from "../core/temp-client.ts";
import type { TempClient } from "../core/temp-client-life.ts";
import type { P4Failure } from "../errors.ts";
import { withShortcuts } from "../files/whole-files.ts";
import { Credentials } from "../protocol/credentials.ts";
import { callbackError, ownOrCallbackError } from "../protocol/delivery.ts";
import { checkOptions } from "../settings/check-options.ts";
import type { P4Attributes } from "../settings/options.ts";
import { Settings } from "../settings/settings.ts";
import { applyDuring, applyUntilClosed, overlaysFor } from "./scoped-settings.ts";
import type { P4Client, P4ClientCore, P4Options } from "./service-types.ts";
import { trace } from "./tracing.ts";

export function makeClient(session: Session, settings: Settings): P4Client {
  const front: Front = {
    trace,
    logIn: (callback, caller) =>
      Effect.suspend(() => {
        const answer = callback(viewOf(Effect.succeed({ ...caller, last: noReport() }), root) as never);
        return Effect.isEffect(answer) ? answer as Effect.Effect<unknown> : Effect.promise(async () => await answer);
      }).pipe(
        Effect.catchCause((cause) =>
          Cause.hasInterruptsOnly(cause) ? Effect.interrupt : Effect.fail(callbackError(Cause.squash(cause)))
        ),
        Effect.asVoid,
      ),
  };
  const root: Root = { session, front, state: { settings, credentials: new Credentials(), last: noReport() } };
  return viewOf(Effect.sync(() => root.state), root);
}

interface Root {
  readonly session: Session;
  readonly front: Front;
  /** What every view starts from. `setEnv` replaces it. */
  state: State;
}

function applyChange(change: (spec: Spec) => unknown, spec: Spec): Effect.Effect<unknown, unknown, unknown> {
  const called = Effect.try({ try: () => change(spec), catch: ownOrCallbackError });
  const awaited = (answer: unknown) => Effect.tryPromise({ try: async () => await answer, catch: ownOrCallbackError });
  return Effect.flatMap(called, (answer) => Effect.isEffect(answer) ? answer : awaited(answer));
}

type Block = (view: P4Client) => Effect.Effect<unknown, unknown, unknown>;

function viewOf(inherited: Effect.Effect<State, P4Failure>, root: Root): P4Client {
  const { session, front } = root, owner = {};
  const state = Effect.flatMap(
    inherited,
    (base) =>
      Effect.flatMap(
        overlaysFor(owner),
        (overlays) => attempt(() => Effect.succeed(overlays.reduce((below, overlay) => overlay.over(below), base))),
      ),
  );
  const call = <A, E, R>(use: (caller: Caller) => Effect.Effect<A, E, R>) =>
    Effect.flatMap(state, ({ settings, credentials }) => attempt(() => use({ session, front, settings, credentials })));
  const read = <A>(use: (caller: Caller) => A) => call((caller) => Effect.succeed(use(caller)));
  const overlayOf = (options: P4Options) => new Overlay(session.allow(checkOptions(options)));
  const viewWith = (overlay: () => Overlay) =>
    viewOf(Effect.flatMap(state, (below) => attempt(() => Effect.succeed(overlay().over(below)))), root);
  const apply = (overlay: Overlay, block: Block | undefined) =>
    block
      ? applyDuring(owner, overlay, Effect.suspend(() => block(viewWith(() => overlay))))
      : applyUntilClosed(owner, overlay);
  const using = (options: P4Options, block?: Block) => attempt(() => apply(overlayOf(options), block)) as never;
  const streaming = (open: (caller: Caller) => Source) =>
    call(open).pipe(
      Effect.map(Effect.flatMap((batch) => batch ? Effect.succeed(batch as [unknown]) : Cause.done())),
      Stream.fromPull,
      Stream.scoped,
    ) as never;

  const core: P4ClientCore = {
    execute: (...words) => call((caller) => execute(caller, words)),
    stream: (...words: unknown[]) => streaming((caller) => openStream(caller, words)),
    records: (...words: unknown[]) => call((caller) => records(caller, words)) as never,
    streamRecords: (...words: unknown[]) => streaming((caller) => streamRecords(caller, words)),
    download: (path) =>
      Effect.flatMap(Effect.scope, (scope) => call((caller) => download(caller, path, Scope.forkUnsafe(scope)))),
    compare: (left, right) => call((caller) => compare(caller, left, right)),
    text: (...words) => call((caller) => text(caller, words)),
    updateSpec: (...args: unknown[]) => call((caller) => updateSpec(caller, args, applyChange)) as never,
    with(options: P4Options) {
      let overlay: Overlay | undefined;
      return viewWith(() => overlay ??= overlayOf(options)) as never;
    },
    using,
    whileTagged: (tagged: boolean, block?: Block) => using({ tagged }, block),
    atExceptionLevel: (exceptionLevel: number, block?: Block) => using({ exceptionLevel }, block),
    usingHandler: (handler: P4Options["handler"], block?: Block) => using({ handler }, block),
    tempClient(prefix: string, template: string, block?: (spec: never, view: P4Client) => ReturnType<Block>) {
      const opened = call((caller) => openTempClient(caller, prefix, template));
      const enter = ({ spec, settings }: TempClient) =>
        block
          ? apply(new Overlay(settings), (view) => block(spec as never, view))
          : Effect.as(apply(new Overlay(settings), undefined), spec);
      if (!block) return Effect.flatMap(opened, enter) as never;
      return Effect.scopedWith((scope) => Effect.flatMap(Scope.provide(opened, scope), enter)) as never;
    },
    connected: Effect.sync(() => session.connected),
    reconnect: Effect.asVoid(call(connect)),
    server: Effect.sync(() => {
      const { level, unicode, caseInsensitive } = session.server;
      return level ? { level, unicode, caseInsensitive } : undefined;
    }),
    setting: (name) => read((caller) => attributeOf(caller, name) as P4Attributes[typeof name]),
    fileSystem: read(({ settings }) => withShortcuts(settings.fileSystem)),
    env: (name) => read(({ settings }) => settings.readEnvironment().get(name)),
    setEnv: (name, value) =>
      read(({ settings }) => {
        try {
          return settings.setEnv(name, value);
        } finally {
          root.state = { ...root.state, settings: new Settings(root.state.settings.given, root.state.settings, true) };
        }
      }),
    isIgnored: (path) => call(({ settings }) => isIgnored(settings, path)),
    parseSpec: (type, form) => read(() => parseSpec(session, type, form) as never),
    formatSpec: (type, spec) => read(() => formatSpec(session, type, spec)),
    defineSpec: (type, definition) => read(() => defineSpec(session, type, definition)),
  };

  function shortcut(name: string): ((...args: unknown[]) => unknown) | undefined {
    const operation = findOperation(name), [verb, subject = ""] = splitShortcut(name) ?? [];
    if (operation) return (...args) => call((caller) => operation(caller, args));
    if (verb === "parse") return (form) => core.parseSpec(subject, form as string);
    if (verb === "format") return (spec) => core.formatSpec(subject, spec as never);
    const iteration = verb === "iterate" ? findIteration(subject) : undefined;
    return iteration && ((...args) => streaming((caller) => iteration(caller, args)));
  }

  return new Proxy(core, {
    get: (target, name) => Reflect.get(target, name) ?? (typeof name === "string" ? shortcut(name) : undefined),
  }) as P4Client;
}
