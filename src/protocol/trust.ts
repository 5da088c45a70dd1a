// Perforce's trust model: a server's key is known by its fingerprint, filed under its address.
import { P4Error, toP4Error } from "../errors.ts";
import { findTicket } from "../settings/ticket-store.ts";
import { formatAddress, parsePort } from "../transport/port.ts";
import type { ServerIdentity } from "../transport/tls/server-identity.ts";
import type { Link, PeerIdentity } from "../transport/transport.ts";
import type { Connection } from "./connection.ts";
import type { CommandSettings } from "../settings/command-settings.ts";

/** The trust file is a tickets file with these two names in place of users. */
export const CURRENT_KEY = "**++**";
export const NEXT_KEY = "++++++";

export type Standing = "trusted" | "unknown" | "changed";

export function sameFingerprint(a: string | undefined, b: string): boolean {
  const digits = (fingerprint: string) => fingerprint.replace(/[\s:]/g, "").toUpperCase();
  return a !== undefined && digits(a) === digits(b);
}

/** The addresses that a server's key may be filed under: its number first, then its name. */
export function trustAddresses(link: Link, settings: CommandSettings): string[] {
  const port = parsePort(settings.port);
  const named = port.kind === "ssl" ? [formatAddress(port.host, port.port)] : [];
  return [...new Set([link.peerAddress ?? settings.port, ...named])];
}

/** Looks the key up. One that was installed as the replacement takes the old key's place. */
export async function standingOf(link: Link, tls: PeerIdentity, settings: CommandSettings): Promise<Standing> {
  const { trustStore } = settings;
  const entries = await trustStore.list();
  for (const address of trustAddresses(link, settings)) {
    const known = findTicket(entries, address, CURRENT_KEY);
    if (sameFingerprint(known, tls.fingerprint)) return "trusted";
    if (sameFingerprint(findTicket(entries, address, NEXT_KEY), tls.fingerprint)) {
      await trustStore.set({ Host: address, User: CURRENT_KEY, Ticket: tls.fingerprint });
      await trustStore.delete(address, NEXT_KEY);
      return "trusted";
    }
    if (known !== undefined) return "changed";
  }
  return tls.verified && settings.tunable("ssl.client.cert.validate") !== "0" ? "trusted" : "unknown";
}

export function describeDistrust(standing: Standing, address: string, { fingerprint, doubt }: ServerIdentity): string {
  return standing === "changed"
    ? `The key of the server at ${address} has changed, so someone may be intercepting the connection. ` +
      `Its fingerprint is now ${fingerprint}. If your administrator confirms it, call runTrust("-f", "-y").`
    : `The authenticity of the server at ${address} can't be established. ${doubt ? `${doubt} ` : ""}` +
      `Its fingerprint is ${fingerprint}. ` +
      `If your administrator confirms it, call runTrust("-y"), run "p4 trust", or set the \`fingerprint\` option.`;
}

/** Fails unless the server's key is the pinned one or, without a pin, a trusted one. Nothing has been sent yet. */
export async function requireTrust(connection: Connection, settings: CommandSettings): Promise<void> {
  const { link } = connection.channel;
  const { fingerprint: pin, trustStore } = settings;
  const accepted = connection.trustedUnder;
  if (accepted && accepted.fingerprint === pin && accepted.trustStore === trustStore) return;
  if (!link.tls) {
    throw new P4Error("TrustError", 'A fingerprint is pinned, but the server is not reached over TLS: use "ssl:".');
  }
  const address = link.peerAddress ?? settings.port, { fingerprint } = link.tls;
  if (pin && !sameFingerprint(pin, fingerprint)) {
    throw new P4Error(
      "TrustError",
      `The server at ${address} has the fingerprint ${fingerprint}, not the pinned ${pin}. ` +
        "Someone may be intercepting the connection. Change `fingerprint` only if your administrator confirms the key.",
    );
  }
  const standing = pin ? "trusted" : await standingOf(link, link.tls, settings).catch((thrown) => {
    throw toP4Error(thrown, "CallbackError", "The trust store failed");
  });
  if (standing !== "trusted") throw new P4Error("TrustError", describeDistrust(standing, address, link.tls));
  connection.trustedUnder = settings;
}
