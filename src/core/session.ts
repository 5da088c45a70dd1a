import * as Effect from "npm:effect@4/Effect";
import { P4Error, type P4Failure } from "../errors.ts";
import { isOutsideRequest, PerRequest } from "../platform/workerd/per-request.ts";
import { type ServerFacts, unknownServer } from "../protocol/connection.ts";
import { type Given, LINK_SETTINGS, type P4Attributes } from "../settings/options.ts";
import type { Settings } from "../settings/settings.ts";
import type { Call } from "./call.ts";
import { attempt } from "./effects.ts";
import { Endpoint } from "./endpoint.ts";
import { Pool } from "./pool.ts";

interface Open {
  readonly endpoint: Endpoint;
  readonly pools: PerRequest<Pool>;
  /** How many calls of `connect` have not failed. */
  connecting: number;
}

/** What a client and its views have in common: the connections, and what was learned on them. It holds no secret. */
export class Session {
  readonly definitions: Map<string, string>;
  server: ServerFacts = unknownServer();
  /** Goes up whenever a call may have changed what the server would answer. */
  changes = 0;
  /** The last save that `updateSpec` made of each form, and until when it may be under way. */
  readonly saves: Map<string, { readonly until: number }> = new Map();
  /** Its scope has closed, so that not even `autoConnect` opens it again. */
  ended = false;
  /** Present from `connect` to `disconnect`. */
  #open: Open | undefined;
  /** What earlier calls of `disconnect` are still closing. */
  readonly #closing = new Set<Open>();

  constructor(like?: Session) {
    this.definitions = like?.definitions ?? new Map();
  }

  get connected(): boolean {
    return Boolean(this.#open?.endpoint.established) && !this.#dropped;
  }

  /** The settings that the connections are made with. */
  get linkSettings(): Settings | undefined {
    return this.#open?.endpoint.settings;
  }

  /** The pool for a call with these settings. Throws when only `connect` can go on. */
  poolFor(settings: Settings): Pool {
    if (this.#open && !this.#movedAfterDrop(settings, "given")) return this.#open.pools.get();
    if (settings.given.autoConnect && !this.ended) {
      Effect.runFork(this.#close(false));
      return (this.#open = this.#begin(settings)).pools.get();
    }
    throw new P4Error("ConnectionError", "Not connected to a Perforce server. Call connect() first.");
  }

  /** Does nothing when connected. Commands that are called meanwhile wait for it. */
  connect(settings: Settings, call: Call): Effect.Effect<void, P4Failure> {
    return attempt(() => {
      if (this.connected) return Effect.void;
      const closeOld = this.#movedAfterDrop(settings, "values") ? this.#close(false) : Effect.void;
      const open = this.#open ??= this.#begin(settings), { endpoint } = open;
      // A worker may open no socket as it starts, so its first call does.
      if (isOutsideRequest()) return Effect.sync(() => void (endpoint.established = true));
      const isLastTry = () => --open.connecting === 0 && this.#open === open;
      const giveUp = () => isLastTry() && !endpoint.established ? this.#close(false) : Effect.void;
      open.connecting++;
      return Effect.ensuring(Effect.onError(open.pools.get().connect(call), giveUp), closeOld);
    });
  }

  readonly disconnect: Effect.Effect<void> = Effect.suspend(() => this.#close(true));

  /** Refuses changes that the open connection could not follow. */
  allow<Changes extends Given>(changes: Changes): Changes {
    const current = this.linkSettings?.values;
    const fixed = current && LINK_SETTINGS.find((name) => name in changes && changes[name] !== current[name]);
    if (!fixed || this.#dropped) return changes;
    throw new P4Error("UsageError", `"${fixed}" cannot be changed while connected. Disconnect first.`);
  }

  get #dropped(): boolean {
    return this.#open?.pools.peek()?.connections.dropped ?? false;
  }

  /** After a drop, the way to the server may be changed. The old way must then not be taken again. */
  #movedAfterDrop(settings: Settings, part: "given" | "values"): boolean {
    const used = this.linkSettings?.[part], wanted = settings[part];
    if (!used || used === wanted) return false;
    const differs = (name: keyof P4Attributes) => wanted[name] !== used[name];
    return (LINK_SETTINGS.some(differs) || (part === "values" && differs("connectTimeout"))) && this.#dropped;
  }

  #begin(settings: Settings): Open {
    const endpoint = new Endpoint(settings, this.definitions);
    this.server = endpoint.server;
    return { endpoint, connecting: 0, pools: new PerRequest(() => new Pool(endpoint), (pool) => pool.queue.busy) };
  }

  #close(withEarlier: boolean): Effect.Effect<void> {
    const current = this.#open?.pools.peek() ? [this.#open] : [];
    this.#open = undefined;
    this.changes++;
    const closed = [...withEarlier ? this.#closing : [], ...current].map((open) => {
      this.#closing.add(open);
      return open.pools.peek()?.close().then(() => this.#closing.delete(open));
    });
    return Effect.uninterruptible(Effect.promise(async () => void await Promise.all(closed)));
  }
}
