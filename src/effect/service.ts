import * as Cause from "npm:effect@4/Cause";
import * as Context from "npm:effect@4/Context";
import * as Effect from "npm:effect@4/Effect";
import * as Layer from "npm:effect@4/Layer";
import type * as Scope from "npm:effect@4/Scope";
import * as Stream from "npm:effect@4/Stream";
import type { P4Failure } from "../errors.ts";
import type { P4Result } from "../protocol/results.ts";
import { withShortcuts } from "../files/whole-files.ts";
import { checkOptions } from "../settings/check-options.ts";
import { type Caller, connect as connectCaller, execute } from "../core/execute.ts";
import { findIteration } from "../core/iterate.ts";
import { attributeOf, defineSpec, formatSpec, isIgnored, parseSpec } from "../core/local.ts";
import { findOperation, splitShortcut } from "../core/operations.ts";
import type { Given, P4Attributes, P4Options } from "../settings/options.ts";
import type { P4Client, P4ClientCore } from "./service-types.ts";
import { attempt, Session } from "../core/session.ts";
import { Settings } from "../settings/settings.ts";
import { openStream } from "../core/stream.ts";
import { openTempClient } from "../core/temp-client.ts";

/** The service that `layer` provides: `const p4 = yield* Perforce`. */
export const Perforce: Context.Service<P4Client, P4Client> = Context.Service<P4Client>("p4wire/Perforce");

/** Connects for the length of the scope. */
export function connect(options: P4Options = {}): Effect.Effect<P4Client, P4Failure, Scope.Scope> {
  return attempt(() => {
    const session = new Session(), root = { settings: new Settings(checkOptions(options)) };
    const client = makeClient(session, root, Effect.sync(() => root.settings));
    return Effect.addFinalizer(() => session.disconnect).pipe(Effect.andThen(client.reconnect), Effect.as(client));
  });
}

/** Provides `Perforce` with one connected client. */
export function layer(options: P4Options = {}): Layer.Layer<P4Client, P4Failure> {
  return Layer.effect(Perforce, connect(options));
}

let clientCount = 0;

function makeClient(
  session: Session,
  root: { settings: Settings },
  inherited: Effect.Effect<Settings, P4Failure>,
): P4Client {
  // Scoped settings live in the fiber's context, so fibers inherit them and never disturb each other.
  const Local = Context.Reference<Given>(`p4wire/settings/${clientCount++}`, { defaultValue: () => ({}) });
  const current = Effect.flatMap(inherited, (base) => Effect.flatMap(Local, (local) => trying(() => base.with(local))));
  const call = <A, E, R>(use: (caller: Caller) => Effect.Effect<A, E, R>) =>
    Effect.flatMap(current, (settings) => attempt(() => use({ session, settings })));
  const apply = (given: Given) => Effect.updateServiceScoped(Local, (local) => ({ ...local, ...given }));
  const using = (options: P4Options) => attempt(() => apply(session.allow(checkOptions(options))));

  const core: P4ClientCore = {
    execute: (...words) => call((caller) => execute(caller, words)),
    stream: (...words) =>
      call((caller) => openStream(caller, words)).pipe(
        Effect.map(Effect.flatMap((batch) => batch ? Effect.succeed(batch as [P4Result]) : Cause.done())),
        Stream.fromPull,
        Stream.scoped,
      ) as never,
    with(options: P4Options) {
      let given: Given | undefined;
      const own = (base: Settings) => trying(() => base.with(given ??= session.allow(checkOptions(options))));
      return makeClient(session, root, Effect.flatMap(current, own)) as never;
    },
    using,
    whileTagged: (tagged) => using({ tagged }),
    atExceptionLevel: (exceptionLevel) => using({ exceptionLevel }),
    usingHandler: (handler) => using({ handler }),
    tempClient: (prefix, template) =>
      Effect.flatMap(
        call((caller) => openTempClient(caller, prefix, template)),
        ({ spec, settings }) => Effect.as(apply(settings), spec),
      ),
    connected: Effect.sync(() => session.connected),
    reconnect: Effect.asVoid(call(connectCaller)),
    server: Effect.sync(() => {
      const { level, unicode, caseInsensitive } = session.server;
      return level ? { level, unicode, caseInsensitive } : undefined;
    }),
    setting: (name) =>
      Effect.map(current, (settings) => attributeOf(session, settings, name) as P4Attributes[typeof name]),
    fileSystem: Effect.map(current, (settings) => withShortcuts(settings.fileSystem)),
    env: (name) => Effect.flatMap(current, (settings) => trying(() => settings.readEnvironment().get(name))),
    setEnv: (name, value) =>
      call(({ settings }) => {
        settings.setEnv(name, value);
        root.settings = new Settings(root.settings.given, root.settings, true);
        return Effect.void;
      }),
    isIgnored: (path) => call(({ settings }) => isIgnored(settings, path)),
    parseSpec: (type, form) => trying(() => parseSpec(session, type, form) as never),
    formatSpec: (type, spec) => trying(() => formatSpec(session, type, spec)),
    defineSpec: (type, definition) => trying(() => defineSpec(session, type, definition)),
  };

  function shortcut(name: string): ((...args: unknown[]) => unknown) | undefined {
    const operation = findOperation(name), [verb, subject = ""] = splitShortcut(name) ?? [];
    if (operation) return (...args) => call((caller) => operation(caller, args));
    const iteration = verb === "iterate" ? findIteration(subject) : undefined;
    return iteration &&
      ((...args) =>
        Stream.fromIterableEffect(call((caller) => iteration(caller, args))).pipe(Stream.flatMap(Stream.fromEffect)));
  }

  return new Proxy(core, {
    get: (target, name) => Reflect.get(target, name) ?? (typeof name === "string" ? shortcut(name) : undefined),
  }) as P4Client;
}

function trying<A>(work: () => A): Effect.Effect<A, P4Failure> {
  return attempt(() => Effect.succeed(work()));
}
