import * as Cause from "npm:effect@4/Cause";
import * as Context from "npm:effect@4/Context";
import * as Effect from "npm:effect@4/Effect";
import * as Scope from "npm:effect@4/Scope";
import * as Stream from "npm:effect@4/Stream";
import type { Caller, Front } from "../core/caller.ts";
import { download } from "../core/download.ts";
import { attempt } from "../core/effects.ts";
import { connect, execute } from "../core/execute.ts";
import { layOver, namesIdentity, shielded } from "../core/identity.ts";
import { findIteration } from "../core/iterate.ts";
import { attributeOf, defineSpec, formatSpec, isIgnored, parseSpec } from "../core/local.ts";
import { findOperation, splitShortcut } from "../core/operations.ts";
import { records, streamRecords } from "../core/records.ts";
import type { Session } from "../core/session.ts";
import { openStream, type Source } from "../core/stream.ts";
import { openTempClient } from "../core/temp-client.ts";
import type { P4Failure } from "../errors.ts";
import { withShortcuts } from "../files/whole-files.ts";
import { Credentials } from "../protocol/credentials.ts";
import { callbackError } from "../protocol/delivery.ts";
import { checkOptions } from "../settings/check-options.ts";
import type { Given, P4Attributes } from "../settings/options.ts";
import { Settings } from "../settings/settings.ts";
import type { P4Client, P4ClientCore, P4Options } from "./service-types.ts";
import { trace } from "./tracing.ts";

/** Settings that a view or a scope lays over others. With an identity among them, it has its own credentials. */
interface Overlay {
  readonly given: Given;
  readonly credentials: Credentials | undefined;
}

function overlayOf(given: Given, below?: Overlay): Overlay {
  const credentials = namesIdentity(given) ? new Credentials() : below?.credentials;
  return { given: { ...below?.given, ...shielded(given) }, credentials };
}

function covered(caller: Caller, { given, credentials }: Overlay): Caller {
  return {
    ...caller,
    settings: layOver(caller.settings, given).settings,
    credentials: credentials ?? caller.credentials,
  };
}

export function makeClient(session: Session, settings: Settings): P4Client {
  const front: Front = {
    trace,
    logIn: (callback, caller) =>
      Effect.suspend(() => {
        const answer = callback(viewOf(Effect.succeed(caller), root) as never);
        return Effect.isEffect(answer) ? answer as Effect.Effect<unknown> : Effect.promise(async () => await answer);
      }).pipe(
        Effect.catchCause((cause) =>
          Cause.hasInterruptsOnly(cause) ? Effect.interrupt : Effect.fail(callbackError(Cause.squash(cause)))
        ),
        Effect.asVoid,
      ),
  };
  const root: Root = { caller: { session, front, settings, credentials: new Credentials() } };
  return viewOf(Effect.sync(() => root.caller), root);
}

/** `setEnv` replaces the caller that every view starts from. */
interface Root {
  caller: Caller;
}

const NO_OVERLAY = overlayOf({});
let viewCount = 0;

function viewOf(inherited: Effect.Effect<Caller, P4Failure>, root: Root): P4Client {
  const { session } = root.caller;
  // Scoped settings live in the fiber's context, so fibers inherit them and never disturb each other.
  const Local = Context.Reference<Overlay>(`p4wire/settings/${viewCount++}`, { defaultValue: () => NO_OVERLAY });
  const call = <A, E, R>(use: (caller: Caller) => Effect.Effect<A, E, R>) =>
    Effect.flatMap(inherited, (base) => Effect.flatMap(Local, (local) => attempt(() => use(covered(base, local)))));
  const read = <A>(use: (caller: Caller) => A) => call((caller) => Effect.succeed(use(caller)));
  const apply = (given: Given) =>
    Effect.flatMap(Local, (local) => {
      const overlay = overlayOf(given, local);
      return Effect.updateServiceScoped(Local, () => overlay);
    });
  const using = (options: P4Options) => attempt(() => apply(session.allow(checkOptions(options))));
  const streaming = (open: (caller: Caller) => Source) =>
    call(open).pipe(
      Effect.map(Effect.flatMap((batch) => batch ? Effect.succeed(batch as [unknown]) : Cause.done())),
      Stream.fromPull,
      Stream.scoped,
    ) as never;

  const core: P4ClientCore = {
    execute: (...words) => call((caller) => execute(caller, words)),
    stream: (...words) => streaming((caller) => openStream(caller, words)),
    records: (...words) => call((caller) => records(caller, words)) as never,
    streamRecords: (...words) => streaming((caller) => streamRecords(caller, words)),
    download: (path) =>
      Effect.flatMap(Effect.scope, (scope) => call((caller) => download(caller, path, Scope.forkUnsafe(scope)))),
    with(options: P4Options) {
      let overlay: Overlay | undefined;
      const own = (caller: Caller) => covered(caller, overlay ??= overlayOf(session.allow(checkOptions(options))));
      return viewOf(read(own), root) as never;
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
          root.caller = {
            ...root.caller,
            settings: new Settings(root.caller.settings.given, root.caller.settings, true),
          };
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
    const iteration = verb === "iterate" ? findIteration(subject) : undefined;
    return iteration && ((...args) => streaming((caller) => iteration(caller, args)));
  }

  return new Proxy(core, {
    get: (target, name) => Reflect.get(target, name) ?? (typeof name === "string" ? shortcut(name) : undefined),
  }) as P4Client;
}
