// Getting a client: in a scope, as a layer, or from `Config`.
import type { Config, ConfigError } from "npm:effect@4/Config";
import * as Context from "npm:effect@4/Context";
import * as Effect from "npm:effect@4/Effect";
import * as Layer from "npm:effect@4/Layer";
import * as Redacted from "npm:effect@4/Redacted";
import type * as Scope from "npm:effect@4/Scope";
import { attempt } from "../core/effects.ts";
import { Session } from "../core/session.ts";
import type { P4Failure } from "../errors.ts";
import type { FileSystem } from "../files/file-system.ts";
import { checkOptions } from "../settings/check-options.ts";
import { Settings } from "../settings/settings.ts";
import type { TicketStore } from "../settings/ticket-store.ts";
import type { Transport } from "../transport/transport.ts";
import type { P4Client, P4Options } from "./service-types.ts";
import { makeClient } from "./service.ts";

/** The service that `layer` provides: `const p4 = yield* Perforce`. */
export const Perforce: Context.Service<P4Client, P4Client> = Context.Service<P4Client>("p4wire/Perforce");

/** The `transport` of each client that is connected with this service, unless its settings have one. */
export const PerforceTransport: Context.Service<Transport, Transport> = Context.Service<Transport>("p4wire/Transport");

/** The `fileSystem` of each client that is connected with this service, unless its settings have one. */
export const PerforceFileSystem: Context.Service<FileSystem, FileSystem> = Context.Service<FileSystem>(
  "p4wire/FileSystem",
);

/** The `ticketStore` of each client that is connected with this service, unless its settings have one. */
export const PerforceTicketStore: Context.Service<TicketStore, TicketStore> = Context.Service<TicketStore>(
  "p4wire/TicketStore",
);

/**
 * Gives a client that stays connected until the scope closes. Fails with a `UsageError` for a wrong setting, and with a
 * `ConnectionError` or a `TimeoutError` if the server cannot be reached.
 *
 * ```ts
 * const info = Effect.scoped(Effect.flatMap(connect({ port: "perforce.example.com:1666" }), (p4) => p4.runInfo()));
 * ```
 */
export function connect(options: P4Options = {}): Effect.Effect<P4Client, P4Failure, Scope.Scope> {
  return Effect.contextWith((context: Context.Context<never>) =>
    attempt(() => {
      const provided = checkOptions({
        transport: Context.getOrUndefined(context, PerforceTransport),
        fileSystem: Context.getOrUndefined(context, PerforceFileSystem),
        ticketStore: Context.getOrUndefined(context, PerforceTicketStore),
      });
      const session = new Session(),
        client = makeClient(session, new Settings({ ...provided, ...checkOptions(options) }));
      return Effect.addFinalizer(() => (session.ended = true, session.disconnect)).pipe(
        Effect.andThen(options.autoConnect ? Effect.void : client.reconnect),
        Effect.as(client),
      );
    })
  );
}

/** Provides `Perforce` with one client, which is connected for as long as the layer lives. Fails as `connect` does. */
export function layer(options: P4Options = {}): Layer.Layer<P4Client, P4Failure> {
  return Layer.effect(Perforce, connect(options));
}

type Revealable<Value> = Value | (Value extends string ? Redacted.Redacted<string> : never);
type PlainOptions = { readonly [Name in keyof P4Options]: Revealable<P4Options[Name]> };

/** Settings of which any may be a `Config`, or one `Config` of them all. Text may be `Redacted`. */
export type P4Config =
  | Config<PlainOptions>
  | { readonly [Name in keyof PlainOptions]: PlainOptions[Name] | Config<PlainOptions[Name]> };

/** Like `layer`, with settings from `Config`: `layerConfig({ port: Config.String("PORT"), poolSize: 4 })`. */
export function layerConfig(config: P4Config): Layer.Layer<P4Client, P4Failure | ConfigError> {
  const read = (value: unknown) =>
    Effect.isEffect(value) ? value as Effect.Effect<unknown, ConfigError> : Effect.succeed(value);
  const connected = Effect.gen(function* () {
    const options: Record<string, unknown> = {};
    for (const [name, given] of Object.entries((yield* read(config)) as object)) {
      const value = yield* read(given);
      options[name] = Redacted.isRedacted(value) ? Redacted.value(value) : value;
    }
    return yield* connect(options);
  });
  return Layer.effect(Perforce, connected);
}
