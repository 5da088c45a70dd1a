import { type Certificate, isCurrent, isSelfIssued, unlessMalformed } from "./certificate.ts";
import { type Authorities, isVouchedFor } from "./chain.ts";
import { isFor } from "./host-names.ts";
import { digest } from "./primitives.ts";
import { describeIdentity, type ServerIdentity } from "./server-identity.ts";

/** What a chain says about a server that has proved to hold the leaf's key. */
export async function identify(
  leaf: Certificate,
  others: readonly Uint8Array[],
  host: string,
  authorities: Authorities,
): Promise<ServerIdentity> {
  const isForHost = unlessMalformed(() => isFor(leaf, host)) ?? false;
  return describeIdentity({
    keyDigest: await digest("SHA-1", leaf.publicKey),
    verified: isForHost && await isVouchedFor(leaf, others, host, authorities),
    isSelfIssued: isSelfIssued(leaf),
    isCurrent: isCurrent(leaf),
    isForHost,
  });
}
