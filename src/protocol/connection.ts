import { P4Error } from "../errors.ts";
import type { Link } from "../transport/transport.ts";
import type { RpcMessage } from "../wire/rpc-message.ts";
import { Channel, WINDOW_BYTES } from "./channel.ts";
import type { Credentials } from "./credentials.ts";
import { CLIENT_LEVEL, type CommandSettings } from "../settings/command-settings.ts";

/** What the server's handshake says about it. */
export interface ServerFacts {
  /** The protocol level; 0 until the server has answered. */
  level: number;
  /** Which file types it can store. */
  fileTypeLevel: number;
  unicode: boolean;
  caseInsensitive: boolean;
  /** Every variable of its handshake. */
  variables: ReadonlyMap<string, string | undefined>;
}

/** What all connections of one client share. */
export interface SharedState {
  readonly server: ServerFacts;
  readonly credentials: Credentials;
  /** Spec definitions by type, from the server or from `defineSpec`. */
  readonly definitions: Map<string, string>;
  /** Opens one more link to the same server. */
  openLink(signal: AbortSignal): Promise<Link>;
}

export function unknownServer(): ServerFacts {
  return { level: 0, fileTypeLevel: -1, unicode: false, caseInsensitive: false, variables: new Map() };
}

/** One link to the server, and the state of its handshake. It runs one command at a time. */
export class Connection {
  readonly channel: Channel;
  readonly shared: SharedState;
  /** The settings under which the server's key was accepted. */
  trustedUnder: CommandSettings | undefined;
  /** The address that the server files tickets under. It says so only once, with its challenge. */
  ticketHost: string | undefined;
  /** The server said that it hangs up after this command. */
  spent = false;
  #greeting: CommandSettings | undefined;
  /** What each user's identity was proved with. The server asks only once a connection, even after a logout. */
  #proofs = new Map<string, Pick<CommandSettings, "password" | "ticketStore"> & { logouts: number }>();

  constructor(link: Link, shared: SharedState) {
    this.channel = new Channel(link);
    this.shared = shared;
    this.channel.listen();
  }

  /** Whether a command with these settings can run here. The handshake cannot be changed once it is sent. */
  suits({ apiLevel, protocol, user, password, ticketStore }: CommandSettings): boolean {
    const sent = this.#greeting, proof = this.#proofs.get(user.toLowerCase());
    const { logouts } = this.shared.credentials;
    if (proof && (proof.password !== password || proof.ticketStore !== ticketStore || proof.logouts !== logouts)) {
      return false;
    }
    return this.channel.open && !this.spent && (!sent || (sent.apiLevel === apiLevel && sent.protocol === protocol));
  }

  /** Notes that the server may know this user from now on. */
  identify({ user, password, ticketStore }: CommandSettings): void {
    this.#proofs.set(user.toLowerCase(), { password, ticketStore, logouts: this.shared.credentials.logouts });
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
      host: settings.host,
      port: /^(wss?|rsh):/i.test(settings.port) ? this.channel.link.peerAddress : settings.port,
      sndbuf: WINDOW_BYTES,
      rcvbuf: WINDOW_BYTES,
      ...settings.protocol,
    }).end("protocol");
  }

  learn(handshake: RpcMessage): void {
    const { server } = this.shared;
    server.level = handshake.number("server2") ?? handshake.number("server") ?? server.level;
    server.fileTypeLevel = handshake.number("xfiles") ?? server.fileTypeLevel;
    server.unicode = handshake.has("unicode");
    server.caseInsensitive = handshake.has("nocase");
    server.variables = new Map(handshake.names.map((name) => [name, handshake.text(name)]));
  }

  /** Says goodbye, without which the server logs an error, and closes. */
  async release(): Promise<void> {
    if (this.channel.open) this.channel.out.end("release2");
    await this.channel.close(new P4Error("ConnectionError", "The connection was closed."), true);
  }
}
