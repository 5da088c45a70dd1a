import type { Awaitable } from "../awaitable.ts";
import { clock } from "../clock.ts";
import { P4Error, toP4Error } from "../errors.ts";
import { createRangeDecoder } from "../platform/node/utf8.ts";
import { CLIENT_LEVEL, type CommandSettings } from "../settings/command-settings.ts";
import { findTicket } from "../settings/ticket-store.ts";
import type { TextCodec } from "../text/encodings.ts";
import type { Link } from "../transport/transport.ts";
import { RecordReader } from "../wire/record-reader.ts";
import type { RpcMessage } from "../wire/rpc-message.ts";
import { Channel, WINDOW_BYTES } from "./channel.ts";
import { Pipeline } from "./pipeline.ts";
import { Proofs } from "./proofs.ts";
import { isSameIdentity, type Request } from "./request.ts";
import type { Results } from "./results.ts";

/** A recorder and a replay put this in a handshake. */
export const RECORDED = "p4wireSequential";

/** What the server's handshake says about it. */
export interface ServerFacts {
  /** The protocol level; 0 until the server has answered. */
  level: number;
  /** Which file types it can store. */
  fileTypeLevel: number;
  unicode: boolean;
  caseInsensitive: boolean;
  /** A recording must not hold commands that nobody asked for, as timing decides which those are. */
  isRecorded: boolean;
  /** Every variable of its handshake. */
  variables: ReadonlyMap<string, string | undefined>;
}

/** What all connections of one client share. */
export interface SharedState {
  readonly server: ServerFacts;
  /** Spec definitions by type, from the server or from `defineSpec`. */
  readonly definitions: Map<string, string>;
  /** Counts logouts and password changes, each of which ends the proofs that connections had given. */
  revocations: number;
  /** Runs a part of a command on one more connection. Resolves to whether it went without an error. */
  runAlongside(request: Request, results: Results): Promise<boolean>;
}

export function unknownServer(): ServerFacts {
  return {
    level: 0,
    fileTypeLevel: -1,
    unicode: false,
    caseInsensitive: false,
    isRecorded: false,
    variables: new Map(),
  };
}

/** A read that showed that the server has nothing more to ask of its user. */
interface Settled {
  readonly request: Request;
  readonly codec: TextCodec;
  readonly revocations: number;
  readonly expiry: number;
}

/** One link to the server: its handshake, whom it has proved, and the commands under way. */
export class Connection {
  readonly channel: Channel;
  readonly shared: SharedState;
  readonly proofs: Proofs;
  readonly pipeline: Pipeline;
  /** Reads the records of the commands that speak UTF-8. */
  readonly records: RecordReader = new RecordReader({ decode: createRangeDecoder() });
  /** The settings under which the server's key was accepted. */
  trustedUnder: CommandSettings | undefined;
  /** The address that the server files tickets under. It says so only once, with its challenge. */
  ticketHost: string | undefined;
  /** Whether this command is its last. */
  spent = false;
  /** The last command, if it was such a read. */
  settled: Settled | undefined;
  #greeting: CommandSettings | undefined;

  constructor(link: Link, shared: SharedState) {
    this.channel = new Channel(link);
    this.shared = shared;
    this.proofs = new Proofs(shared);
    this.pipeline = new Pipeline(this.channel);
    this.channel.listen();
  }

  get usable(): boolean {
    return this.channel.open && !this.spent;
  }

  /** Whether a command differs from the settled one in nothing that the server or we would check again. */
  continues(request: Request): boolean {
    if (this.settled?.revocations !== this.shared.revocations || !this.usable) return false;
    const { request: last, expiry } = this.settled, a = last.settings, b = request.settings;
    if (expiry !== Infinity && clock.now() >= expiry) return false;
    if (a === b) return last.credentials === request.credentials;
    return isSameIdentity(last, request) && this.#fitsHandshake(b) && a.encoding === b.encoding &&
      a.nameEncoding === b.nameEncoding && a.charset === b.charset && a.fingerprint === b.fingerprint &&
      a.trustStore === b.trustStore;
  }

  /** Whether a command may run here. It may use another's proof only if it holds the secrets that gave it. */
  admits(request: Request): Awaitable<boolean> {
    if (this.continues(request)) return true;
    const verdict = this.usable && this.#fitsHandshake(request.settings) && this.proofs.admits(request);
    if (typeof verdict === "boolean") return verdict;
    const { user } = request.settings;
    // A store that fails does so again when the new connection is challenged, and is reported then.
    return this.secretsOf(request, this.shared.server.caseInsensitive ? user.toLowerCase() : user)
      .then((held) => verdict.every((secret) => held.includes(secret)) && this.usable, () => false);
  }

  /** What may prove a user's identity, best first. The store is read each time: another program may renew. */
  async secretsOf({ settings, credentials }: Request, ticketUser: string): Promise<string[]> {
    const tickets = await inStore(() => settings.ticketStore.list()), host = this.ticketHost;
    const stored = (host && findTicket(tickets, host, ticketUser)) || findTicket(tickets, settings.port, ticketUser);
    // From security level 2, `p4` does not use a password that is kept in the registry.
    const isBarred = settings.ambientPasswordIsFromRegistry &&
      Number(this.shared.server.variables.get("security")) >= 2;
    const ambientPassword = isBarred ? undefined : settings.ambientPassword;
    const secrets = [stored, credentials.current({ ...settings, ambientPassword }), ambientPassword];
    return [...new Set(secrets)].filter((secret): secret is string => Boolean(secret));
  }

  /** Queues the handshake, so that it travels with the first command. */
  greet(settings: CommandSettings): void {
    if (this.#greeting) return;
    this.#greeting = settings;
    this.channel.out.fields({
      cmpfile: "",
      client: CLIENT_LEVEL,
      api: settings.apiLevel === CLIENT_LEVEL ? undefined : settings.apiLevel,
      specstring: "",
      track: settings.track ? "" : undefined,
      // As `p4` does, for views with `&` lines.
      expandAndmaps: "",
      host: settings.initRoot ? undefined : settings.host,
      port: /^(wss?|rsh):/i.test(settings.port) ? this.channel.link.peerAddress : settings.port,
      sndbuf: WINDOW_BYTES,
      rcvbuf: WINDOW_BYTES,
      ...settings.protocol,
    }).end("protocol");
  }

  learn(handshake: RpcMessage): void {
    const { server } = this.shared;
    if (handshake.has(RECORDED)) return void (server.isRecorded = true);
    // A broker that answers the first command itself makes up a handshake, and the server's never comes here.
    if (!handshake.has("xfiles") && !handshake.has("server")) return void (this.spent = true);
    server.level = handshake.number("server2") ?? handshake.number("server") ?? server.level;
    server.fileTypeLevel = handshake.number("xfiles") ?? server.fileTypeLevel;
    server.unicode = handshake.has("unicode");
    server.caseInsensitive = handshake.has("nocase");
    server.variables = new Map(handshake.names.map((name) => [name, handshake.text(name)]));
  }

  /** Says goodbye, without which the server logs an error, and closes. A key that was never trusted hears nothing. */
  async release(): Promise<void> {
    const saysGoodbye = this.channel.open && (!this.channel.link.tls || this.#greeting !== undefined);
    if (saysGoodbye) this.channel.out.end("release2");
    await this.channel.close(new P4Error("ConnectionError", "The connection was closed."), saysGoodbye);
  }

  /** The handshake cannot be changed once it is sent. */
  #fitsHandshake({ apiLevel, protocol }: CommandSettings): boolean {
    const sent = this.#greeting;
    return !sent || (sent.apiLevel === apiLevel && sent.protocol === protocol);
  }
}

export async function inStore<T>(action: () => Awaitable<T>): Promise<T> {
  try {
    return await action();
  } catch (thrown) {
    throw toP4Error(thrown, "CallbackError", "The ticket store failed");
  }
}
