// Path validation (RFC 5280, section 6), without revocation, which p4 does not check either.
import { sameBytes } from "../../wire/bytes.ts";
import {
  type Certificate,
  certificatesIn,
  extensionOf,
  isCurrent,
  isSelfIssued,
  parseAll,
  unlessMalformed,
} from "./certificate.ts";
import * as der from "./der.ts";
import { ALT_NAMES, mayVouchFor, NAME_CONSTRAINTS } from "./host-names.ts";
import { meetsPolicies, POLICY_EXTENSIONS } from "./policies.ts";
import { isSignedBy } from "./signatures.ts";

const KEY_USAGE = "551D0F";
const BASIC_CONSTRAINTS = "551D13";
const EXTENDED_KEY_USAGE = "551D25";
const NETSCAPE_TYPE = "6086480186F8420101";
/** Where revocations are listed, and that there are none. As in OpenSSL, neither obliges us to look. */
const ABOUT_REVOCATION = ["551D1F", "2B0601050507300105"];
const UNDERSTOOD = [KEY_USAGE, ALT_NAMES, BASIC_CONSTRAINTS, NAME_CONSTRAINTS, EXTENDED_KEY_USAGE, NETSCAPE_TYPE]
  .concat(POLICY_EXTENSIONS, ABOUT_REVOCATION);
/** Server authentication, and Netscape's and Microsoft's older names for it. */
const SERVER_PURPOSES = ["2B06010505070301", "6086480186F8420401", "2B0601040182370A0303"];
const NetscapeType = { server: 0x40, authority: 0x04 } as const;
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
  const usages = Usage.signature | Usage.encipherment | Usage.agreement;
  if (!unlessMalformed(() => isFit(leaf, usages) && (hasBit(leaf, NETSCAPE_TYPE, NetscapeType.server) ?? true))) {
    return false;
  }
  const anchors = parseAll(authorities.pems().flatMap(certificatesIn)), sent = parseAll(others);
  if (isSelfIssued(leaf) && anchors.some(({ raw }) => sameBytes(raw, leaf.raw))) return true;
  let budget = MAX_SIGNATURES;

  async function issued(issuer: Certificate, path: Certificate[], isAnchor: boolean): Promise<boolean> {
    const last = path[path.length - 1];
    return issuer.subject === last.issuer && !path.some(({ raw }) => sameBytes(raw, issuer.raw)) &&
      unlessMalformed(() => mayIssue(issuer, path, isAnchor)) === true &&
      budget-- > 0 && await isSignedBy(last, issuer).catch(() => false);
  }

  async function reachesAnchor(path: Certificate[]): Promise<boolean> {
    for (const anchor of anchors) {
      if (await issued(anchor, path, true) && meetsConstraints([...path, anchor], host)) return true;
    }
    for (const issuer of sent) {
      if (await issued(issuer, path, false) && await reachesAnchor([...path, issuer])) return true;
    }
    return !isSelfIssued(path[path.length - 1]) && (await authorities.haveSigned?.(path) ?? false) &&
      meetsConstraints(path, host);
  }
  return await reachesAnchor([leaf]);
}

/** Whether a path, which starts at the leaf, keeps to the names and policies that its authorities allow. */
export function meetsConstraints(path: readonly Certificate[], host: string): boolean {
  const allowsNames = (authority: Certificate, at: number) =>
    at === 0 || mayVouchFor(authority, host, path.slice(0, at));
  return unlessMalformed(() => path.every(allowsNames) && meetsPolicies(path)) ?? false;
}

/** Whether one of these bits is set, or `undefined` without the extension. */
function hasBit(certificate: Certificate, id: string, bits: number): boolean | undefined {
  const extension = extensionOf(certificate, id);
  return extension && (der.contentOf(extension, der.Tag.bits)[1] & bits) !== 0;
}

/** Current, meant for servers and for one of these usages, and without a demand that we do not understand. */
function isFit(certificate: Certificate, usages: number): boolean {
  const purposes = extensionOf(certificate, EXTENDED_KEY_USAGE);
  return isCurrent(certificate) && (hasBit(certificate, KEY_USAGE, usages) ?? true) &&
    [...certificate.extensions].every(([id, { critical }]) => !critical || UNDERSTOOD.includes(id)) &&
    (!purposes || der.childrenOf(purposes).some((purpose) => SERVER_PURPOSES.includes(der.oidOf(purpose))));
}

function mayIssue(issuer: Certificate, below: readonly Certificate[], isAnchor: boolean): boolean {
  if (!isFit(issuer, Usage.certificates)) return false;
  const constraints = extensionOf(issuer, BASIC_CONSTRAINTS);
  if (!constraints) {
    // An old root has other ways to say that it is an authority, and one of version 1 has none.
    const saysSo = hasBit(issuer, KEY_USAGE, Usage.certificates) ??
      hasBit(issuer, NETSCAPE_TYPE, NetscapeType.authority);
    return isAnchor && isSelfIssued(issuer) && (saysSo ?? issuer.isVersion1);
  }
  const [isAuthority, mostBelow] = der.childrenOf(constraints);
  const intermediates = below.slice(1).filter((certificate) => !isSelfIssued(certificate)).length;
  return isAuthority?.tag === der.Tag.boolean && isAuthority.content[0] > 0 &&
    (!mostBelow || intermediates <= der.unsigned(der.magnitudeOf(mostBelow)));
}
