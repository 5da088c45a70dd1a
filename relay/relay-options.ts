import { BlockList, isIP } from "node:net";
import { P4Error } from "../src/errors.ts";
import { parsePort, type SocketPort } from "../src/transport/port.ts";
import { MAX_WINDOW_BYTES, MIN_WINDOW_BYTES } from "../src/transport/relay-protocol.ts";

/** A server behind the relay. */
export interface RelayTarget {
  /** Its port, such as `perforce:1666` or `ssl:perforce:1666`. */
  readonly port: string;
  /** For an `ssl:` port, the key as `p4 trust` prints it. Give two while you change keys. */
  readonly fingerprint?: string | readonly string[];
  /** For an `ssl:` port without a fingerprint, the authorities to trust instead of the machine's, as PEM. */
  readonly ca?: string | string[];
  /** Accepts TLS 1.0 and 1.1, which old servers need. Only in Node. */
  readonly allowTls10?: boolean;
}

/** What `authorize` learns about a client. */
export interface RelayRequest {
  /** The name that the client asks for, which may not exist. */
  readonly target: string;
  /** The client's `relayToken`. */
  readonly token?: string;
  /** The page that connects, when the client is a browser. */
  readonly origin?: string;
  /** The address that the connection comes from. Behind a proxy that is not in `proxies`, that is the proxy's. */
  readonly address?: string;
  /** The headers of the upgrade request, with lower-case names. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

/** A relay's caps and timeouts. Times are in milliseconds. */
export interface RelayLimits {
  /** The most clients at once. The default is 1,024. */
  readonly maxConnections?: number;
  /** The most clients at once from one address. The default leaves 24 places to others, or an eighth if that is less. */
  readonly maxConnectionsPerAddress?: number;
  /** The most bytes in flight in each direction of a connection, from 2 MiB to 64 MiB. The default is 4 MiB. */
  readonly window?: number;
  /** The time for a client to send its request, and again to authorize it and reach its server. The default is 10 s. */
  readonly handshakeTimeout?: number;
  /** Ends a connection that carries no data for this long. The default is one hour, and 0 turns it off. */
  readonly idleTimeout?: number;
  /** The time between pings. A client that stays silent from one to the next is dropped. The default is 30 s. */
  readonly pingInterval?: number;
  /** How long `close` lets open connections go on before it ends them. The default is 0. */
  readonly drainTimeout?: number;
}

/** How to start a relay. */
export interface RelayOptions extends RelayLimits {
  /** The port to listen on. With 0, the system picks a free one. */
  readonly port: number;
  /** The address to listen on. The default is `127.0.0.1`. */
  readonly host?: string;
  /** The servers by name. A client picks one with the last part of its URL, and can reach no other. */
  readonly targets: Readonly<Record<string, string | RelayTarget>>;
  /** The pages that may connect, such as `https://console.example.com`, or a test for them. The default is none. */
  readonly origins?: readonly string[] | ((origin: string) => boolean);
  /** The proxies whose `X-Forwarded-For` is believed, as addresses or ranges such as `10.0.0.0/8`. The default is none. */
  readonly proxies?: readonly string[];
  /** A secret that every client must give as its `relayToken`. */
  readonly token?: string;
  /** Decides on each client that passed `origins` and `token`. Only `true` lets it in. */
  readonly authorize?: (request: RelayRequest) => boolean | Promise<boolean>;
  /** A certificate chain and its key, as PEM. With them, the relay serves `wss:`. */
  readonly tls?: { readonly cert: string; readonly key: string };
  /** Gets one line of JSON when a connection ends. It holds no payload and no token. */
  readonly log?: (line: string) => void;
}

export interface Target extends Pick<RelayTarget, "ca" | "allowTls10"> {
  readonly port: SocketPort;
  readonly pins: readonly string[];
}

/** The options, checked and with their defaults. */
export interface Settings
  extends
    Required<Omit<RelayLimits, "maxConnectionsPerAddress">>,
    Pick<RelayOptions, "maxConnectionsPerAddress" | "token" | "authorize" | "log"> {
  readonly targets: ReadonlyMap<string, Target>;
  readonly allowsOrigin: (origin: string) => boolean;
  readonly isProxy: (address: string) => boolean;
}

const MAX_TIMER_MS = 2 ** 31 - 1;

export function settingsFrom(options: RelayOptions): Settings {
  const { token, authorize, log, origins = [] } = options;
  const targets = new Map(
    Object.entries(options.targets ?? {}).map(([name, given]) => [name, targetFrom(name, given)]),
  );
  if (targets.size === 0) throw usage("The relay needs at least one target.");
  if (token !== undefined && !token) throw usage("The relay's token is empty. Give a secret, or leave the token out.");

  function whole(name: keyof RelayLimits | "port", least: number, most: number, fallback?: number): number {
    const value = options[name] ?? fallback ?? NaN;
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw usage(`The relay's ${name} must be a whole number from ${least} to ${most}.`);
  }
  whole("port", 0, 65535);
  const listed = new Set(typeof origins === "function" ? [] : origins.map(originFrom));
  return {
    targets,
    token,
    authorize,
    log,
    allowsOrigin: typeof origins === "function" ? origins : (origin) => listed.has(origin),
    isProxy: proxyTestFrom(options.proxies ?? []),
    maxConnections: whole("maxConnections", 1, 1_000_000, 1024),
    maxConnectionsPerAddress: options.maxConnectionsPerAddress === undefined
      ? undefined
      : whole("maxConnectionsPerAddress", 1, 1_000_000),
    window: whole("window", MIN_WINDOW_BYTES, MAX_WINDOW_BYTES, 4 * 1024 * 1024),
    handshakeTimeout: whole("handshakeTimeout", 1, MAX_TIMER_MS, 10_000),
    idleTimeout: whole("idleTimeout", 0, MAX_TIMER_MS, 3_600_000),
    pingInterval: whole("pingInterval", 1, MAX_TIMER_MS, 30_000),
    drainTimeout: whole("drainTimeout", 0, MAX_TIMER_MS, 0),
  };
}

function targetFrom(name: string, given: string | RelayTarget): Target {
  if (!/^\w[\w.-]{0,63}$/.test(name)) {
    throw usage(`The target name ${JSON.stringify(name)} must be 1 to 64 letters, digits, "_", "." or "-".`);
  }
  const { fingerprint = [], ca, allowTls10, port: text }: RelayTarget = typeof given === "string"
    ? { port: given }
    : given;
  const port = parsePort(text);
  if (port.kind === "rsh" || port.kind === "relay") throw usage(`The target "${name}" must be a TCP or an ssl: port.`);
  const pins = [fingerprint].flat().map((pin) => pin.trim().toUpperCase());
  if (!pins.every((pin) => /^[\dA-F]{2}(:[\dA-F]{2}){19}$/.test(pin))) {
    throw usage(`The fingerprint of the target "${name}" must be 20 pairs of hex digits, as p4 trust prints it.`);
  }
  if (port.kind === "tcp" && pins.length > 0) {
    throw usage(`The target "${name}" has a fingerprint, so its port must start with "ssl:".`);
  }
  return { port, pins, ca, allowTls10 };
}

function originFrom(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host && url.pathname.length <= 1 && !text.includes("*")) return `${url.protocol}//${url.host}`;
  throw usage(`${JSON.stringify(text)} is not an origin. Name each one in full, such as https://console.example.com.`);
}

function proxyTestFrom(proxies: readonly string[]): (address: string) => boolean {
  if (proxies.length === 0) return () => false;
  const ranges = new BlockList();
  const familyOf = (address: string) => isIP(address) === 6 ? "ipv6" : "ipv4";
  for (const text of proxies) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? [];
    const allBits = isIP(address) === 6 ? 128 : 32;
    if (!isIP(address) || Number(bits) > allBits) {
      throw usage(`The proxy ${JSON.stringify(text)} must be an IP address or a range, such as 10.0.0.0/8.`);
    }
    ranges.addSubnet(address, Number(bits ?? allBits), familyOf(address));
  }
  return (address) => ranges.check(address, familyOf(address));
}

function usage(message: string): P4Error {
  return new P4Error("UsageError", message);
}
