import { P4Error } from "../errors.ts";

/** A server that is reached over a socket. */
export interface SocketPort {
  readonly kind: "tcp" | "ssl";
  /** A name or a numeric address, without brackets. */
  readonly host: string;
  readonly port: number;
  /** The IP versions to try, in order. */
  readonly families: readonly (4 | 6)[];
  /** Seconds of silence before TCP probes the peer, if not the usual. `false` for never. */
  readonly keepAlive?: number | false;
}

/** What a `P4PORT` says. */
export type Port =
  | SocketPort
  | { readonly kind: "rsh"; readonly command: string }
  | { readonly kind: "relay"; readonly url: string };

const FAMILIES: Record<string, (4 | 6)[]> = { "": [4, 6], 4: [4], 6: [6], 46: [4, 6], 64: [6, 4] };
const SOCKET_PORT = /^(?:(tcp|ssl)(46|64|4|6|):)?(?:(?:\[([^\]]+)\]|([^[\]]*)):)?(\d+)$/i;
const HOST = /^(?:[^\s\0:/\\@,?#]*|[\da-f.]*:[\da-f.]*:[\da-f:.]*(?:%[\w.-]+)?)$/i;

/** Reads any of Perforce's forms of a port, or the URL of a relay's target. */
export function parsePort(port: string): Port {
  const text = port.trim();
  if (/^wss?:/i.test(text) && !/^wss?:\d+$/i.test(text)) return { kind: "relay", url: relayUrl(text) };
  const command = /^rsh:\s*(\S.*)$/is.exec(text)?.[1];
  if (command) return { kind: "rsh", command };

  const [, prefix = "tcp", versions = "", bracketed, bare = "", digits] = SOCKET_PORT.exec(text) ?? [];
  const host = bracketed ?? bare;
  const number = Number(digits);
  if (!(number >= 1 && number <= 65535) || !HOST.test(host)) {
    // A mistyped URL may hold a secret.
    const shown = /[@?#]/.test(text) ? "The port" : `The port ${JSON.stringify(port)}`;
    throw new P4Error(
      "UsageError",
      `${shown} is not valid. Write it as host:1666, ssl:host:1666, rsh:command or wss://relay/target.`,
    );
  }
  const kind = prefix.toLowerCase() as SocketPort["kind"];
  return { kind, host: host || "localhost", port: number, families: FAMILIES[versions] };
}

/** Joins a host and a port as Perforce does, with brackets around an IPv6 address. */
export function formatAddress(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

function relayUrl(text: string): string {
  if (/[@?#]/.test(text)) {
    throw new P4Error(
      "UsageError",
      "A relay's URL cannot hold credentials, a query or a fragment. Give a token as the relayToken option.",
    );
  }
  if (!URL.canParse(text) || new URL(text).pathname === "/") {
    throw new P4Error(
      "UsageError",
      `The port ${JSON.stringify(text)} does not name a relay and its target. Write it as wss://relay/target.`,
    );
  }
  return new URL(text).href;
}

/** The port when nothing names one. */
export const DEFAULT_PORT = "perforce:1666";
