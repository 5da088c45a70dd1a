import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure, toP4Error } from "../errors.ts";
import { type ServerFacts, unknownServer } from "../protocol/connection.ts";
import { Credentials } from "../protocol/credentials.ts";
import { type Given, LINK_SETTINGS } from "../settings/options.ts";
import { Pool } from "./pool.ts";
import type { Settings } from "../settings/settings.ts";

/** What a client and its views have in common: the connections, and what was learned on them. */
export class Session {
  readonly credentials: Credentials;
  readonly definitions: Map<string, string>;
  server: ServerFacts = unknownServer();
  /** Present from `connect` to `disconnect`. */
  pool: Pool | undefined;

  constructor(like?: Session) {
    this.credentials = like?.credentials ?? new Credentials();
    this.definitions = like?.definitions ?? new Map();
  }

  get connected(): boolean {
    return this.pool !== undefined && this.pool.established && !this.pool.failure;
  }

  /** Does nothing when connected. Commands that are called meanwhile wait for it. */
  connect(settings: Settings): Effect.Effect<void, P4Failure> {
    return attempt(() => {
      if (this.connected) return Effect.void;
      const { command } = settings;
      if (!this.pool || this.pool.failure) this.pool = new Pool(settings, this);
      const { pool } = this;
      this.server = pool.shared.server;
      return Effect.onError(
        pool.use(command, undefined, () => Effect.void),
        () => this.pool === pool && !pool.established ? this.disconnect : Effect.void,
      );
    });
  }

  readonly disconnect: Effect.Effect<void> = Effect.suspend(() => {
    const { pool } = this;
    this.pool = undefined;
    return pool?.close ?? Effect.void;
  });

  /** Refuses changes that the open connection could not follow. */
  allow(changes: Given): Given {
    const current = this.pool?.failure ? undefined : this.pool?.settings.values;
    const fixed = current && LINK_SETTINGS.find((name) => name in changes && changes[name] !== current[name]);
    if (fixed) throw new P4Error("UsageError", `"${fixed}" cannot be changed while connected. Disconnect first.`);
    return changes;
  }
}

/** Builds an effect with code that may throw a `P4Error`. */
export function attempt<A, E, R>(build: () => Effect.Effect<A, E, R>): Effect.Effect<A, E | P4Failure, R> {
  return Effect.suspend((): Effect.Effect<A, E | P4Failure, R> => {
    try {
      return build();
    } catch (thrown) {
      return Effect.fail(toP4Error(thrown, "UsageError", "The call is not valid"));
    }
  });
}
