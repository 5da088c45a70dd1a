// Path validation (RFC 5280, section 6), without policies or revocation, which p4 does not check either.
import { sameBytes } from "../../wire/bytes.ts";
import { type Certificate, certificatesIn, isCurrent, isSelfIssued, parseAll, unlessMalformed } from "./certificate.ts";
import * as der from "./der.ts";
import { ALT_NAMES, mayVouchFor, NAME_CONSTRAINTS } from "./host-names.ts";
import { isSignedBy } from "./signatures.ts";

const KEY_USAGE = "551D0F";
const BASIC_CONSTRAINTS = "551D13";
const POLICIES = "551D20";
const EXTENDED_KEY_USAGE = "551D25";
const UNDERSTOOD = [KEY_USAGE, ALT_NAMES, BASIC_CONSTRAINTS, NAME_CONSTRAINTS, POLICIES, EXTENDED_KEY_USAGE];
const SERVER_AUTHENTICATION = "2B06010505070301";
const Usage = { signature: 0x80, encipherment: 0x20, agreement: 0x08, certificates: 0x04 } as const;
/** Bounds the work that a server can cause with a tangle of certificates. */
const MAX_SIGNATURES = 32;

/** Who may vouch for a server. Nothing is asked of it for a certificate that names another host. */
export interface Authorities {
  /** Their certificates, as PEM. */
  pems(): readonly string[];
  /** Whether one that cannot be listed signed the last certificate of this path, which is sound so far. */
  haveSigned?(path: readonly Certificate[]): Promise<boolean>;
}

/** Whether the leaf is one of the authorities' own certificates, or has a valid path to one. */
export async function isVouchedFor(
  leaf: Certificate,
  others: readonly Uint8Array[],
  host: string,
  authorities: Authorities,
): Promise<boolean> {
  if (!unlessMalformed(() => isFit(leaf, Usage.signature | Usage.encipherment | Usage.agreement))) return false;
  const anchors = parseAll(authorities.pems().flatMap(certificatesIn)), sent = parseAll(others);
  if (isSelfIssued(leaf) && anchors.some(({ raw }) => sameBytes(raw, leaf.raw))) return true;
  let budget = MAX_SIGNATURES;

  async function issued(issuer: Certificate, path: Certificate[], isAnchor: boolean): Promise<boolean> {
    const last = path[path.length - 1];
    return sameBytes(issuer.subject, last.issuer) && !path.some(({ raw }) => sameBytes(raw, issuer.raw)) &&
      unlessMalformed(() => mayIssue(issuer, path, isAnchor) && mayVouchFor(issuer, host, path)) === true &&
      budget-- > 0 && await isSignedBy(last, issuer).catch(() => false);
  }

  async function reachesAnchor(path: Certificate[]): Promise<boolean> {
    for (const anchor of anchors) if (await issued(anchor, path, true)) return true;
    for (const issuer of sent) {
      if (await issued(issuer, path, false) && await reachesAnchor([...path, issuer])) return true;
    }
    return !isSelfIssued(path[path.length - 1]) && (await authorities.haveSigned?.(path) ?? false);
  }
  return await reachesAnchor([leaf]);
}

/** Current, meant for servers and for one of these usages, and without a demand that we do not understand. */
function isFit(certificate: Certificate, usages: number): boolean {
  const { extensions } = certificate;
  const usage = extensions.get(KEY_USAGE)?.value, purposes = extensions.get(EXTENDED_KEY_USAGE)?.value;
  return isCurrent(certificate) &&
    [...extensions].every(([id, { critical }]) => !critical || UNDERSTOOD.includes(id)) &&
    (!usage || (der.contentOf(der.elementIn(usage), der.Tag.bits)[1] & usages) !== 0) &&
    (!purposes || der.childrenOf(der.elementIn(purposes)).map(der.oidOf).includes(SERVER_AUTHENTICATION));
}

function mayIssue(issuer: Certificate, below: readonly Certificate[], isAnchor: boolean): boolean {
  if (!isFit(issuer, Usage.certificates)) return false;
  const constraints = issuer.extensions.get(BASIC_CONSTRAINTS)?.value;
  // A root of version 1 had no way to say that it is an authority.
  if (!constraints) return isAnchor && issuer.isVersion1 && isSelfIssued(issuer);
  const [isAuthority, mostBelow] = der.childrenOf(der.elementIn(constraints));
  const intermediates = below.slice(1).filter((certificate) => !isSelfIssued(certificate)).length;
  return isAuthority?.tag === der.Tag.boolean && isAuthority.content[0] > 0 &&
    (!mostBelow || intermediates <= der.unsigned(der.magnitudeOf(mostBelow)));
}
