import { toHex } from "../../wire/bytes.ts";
import type { PeerIdentity } from "../transport.ts";

/** What our own `ssl:` links know beyond `PeerIdentity`. A self-signed certificate has neither member. */
export interface ServerIdentity extends PeerIdentity {
  /** The certificate names the host that was dialled. Only then does `p4 trust` file the key under that name. */
  readonly namesHost?: boolean;
  /** Why the certificate is not enough to trust the server. */
  readonly doubt?: string;
}

export interface CertificateFacts {
  /** The SHA-1 of the public key. */
  readonly keyDigest: Uint8Array;
  readonly verified: boolean;
  readonly isSelfIssued: boolean;
  readonly isCurrent: boolean;
  readonly isForHost: boolean;
}

export function describeIdentity(facts: CertificateFacts): ServerIdentity {
  const identity = { fingerprint: toHex(facts.keyDigest).replace(/..(?!$)/g, "$&:"), verified: facts.verified };
  if (facts.isSelfIssued) return identity;
  return { ...identity, namesHost: facts.isForHost, ...!facts.verified && { doubt: doubtAbout(facts) } };
}

function doubtAbout({ isForHost, isCurrent }: CertificateFacts): string {
  if (!isForHost) return "Its certificate is for another host name than the port's.";
  if (!isCurrent) return "Its certificate has expired, or is not valid yet.";
  return "Its certificate has no valid chain to a trusted authority: name yours in `ca` or ssl.client.ca.path.";
}
