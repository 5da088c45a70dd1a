// Which hosts a certificate is for (RFC 6125), and which an authority may vouch for (RFC 5280, section 4.2.1.10).
import { decodeUtf8, fromHex, sameBytes } from "../../wire/bytes.ts";
import { type Certificate, extensionOf, isSelfIssued } from "./certificate.ts";
import * as der from "./der.ts";
import { canonicalName, commonNamesIn, lowerAscii } from "./distinguished-names.ts";

export const ALT_NAMES = "551D11";
export const NAME_CONSTRAINTS = "551D1E";
const Name = { dns: 0x82, address: 0x87, directory: 0xa4 } as const;
const PERMITTED = 0xa0;
/** Bounds the work that a server can cause with many names under many constraints. */
const MAX_COMPARISONS = 2 ** 16;

/** The bytes of a numeric address, or `undefined` for a name. */
export function addressBytes(host: string): Uint8Array | undefined {
  if (/^\d+(\.\d+){3}$/.test(host)) return Uint8Array.from(host.split("."), Number);
  const url = `http://[${host.split("%")[0]}]`;
  if (!URL.canParse(url)) return undefined;
  const [before, after = []] = new URL(url).hostname.slice(1, -1).split("::").map((half) => half.match(/\w+/g) ?? []);
  const groups = [...before, ...Array(8 - before.length - after.length).fill(""), ...after];
  return fromHex(groups.map((group) => group.padStart(4, "0")).join(""));
}

/** Names differ neither by ASCII's case nor by a final dot. */
export function dnsName(name: string): string {
  return lowerAscii(name).replace(/\.$/, "");
}

function altNamesOf(certificate: Certificate, tag: number): Uint8Array[] {
  const names = extensionOf(certificate, ALT_NAMES);
  return names ? der.childrenOf(names).filter((name) => name.tag === tag).map(({ content }) => content) : [];
}

const dnsNamesOf = (certificate: Certificate) => altNamesOf(certificate, Name.dns).map((name) => decodeUtf8(name));

/** The common name counts only where no DNS name is listed, and for an address only where no address is either. */
export function goesByCommonName(certificate: Certificate, host: string): boolean {
  const kinds = addressBytes(host) ? [Name.dns, Name.address] : [Name.dns];
  return kinds.every((kind) => altNamesOf(certificate, kind).length === 0);
}

export function isFor(certificate: Certificate, host: string): boolean {
  const address = addressBytes(host), name = dnsName(host);
  const common = goesByCommonName(certificate, host) ? commonNamesIn(certificate.encodedSubject).map(dnsName) : [];
  if (!address) return [...dnsNamesOf(certificate).map(dnsName), ...common].some((pattern) => matches(name, pattern));
  return common.includes(name) || altNamesOf(certificate, Name.address).some((listed) => sameBytes(listed, address));
}

/** A wildcard stands for the first of three labels or more, or for its start or end unless it is in Punycode. */
function matches(name: string, pattern: string): boolean {
  const [, start, end, domain] = /^([\w-]*)\*([\w-]*)(\.[^.]+\.[^.].*)$/.exec(pattern) ?? [];
  if (!domain) return name === pattern;
  const [label] = name.split("."), part = start + end;
  return label !== "" && name === label + domain && label.startsWith(start) && label.endsWith(end) &&
    !(start && end) && !(part && label.startsWith("xn--"));
}

/** Whether an authority's constraints cover the host, and the hosts and subjects that those below it name. */
export function mayVouchFor(authority: Certificate, host: string, below: readonly Certificate[]): boolean {
  const constraints = extensionOf(authority, NAME_CONSTRAINTS);
  if (!constraints) return true;
  const [leaf] = below, address = addressBytes(host);
  const bound = below.filter((certificate) => certificate === leaf || !isSelfIssued(certificate));
  const addresses = bound.flatMap((certificate) => altNamesOf(certificate, Name.address));
  const hosts = bound.flatMap(dnsNamesOf), subjects = bound.map(({ subject }) => subject).filter(Boolean);
  if (address) addresses.push(address);
  else hosts.push(host);
  if (dnsNamesOf(leaf).length === 0) {
    hosts.push(...commonNamesIn(leaf.encodedSubject).filter((name) => /^[\w-]+(\.[\w-]+)+$/.test(name)));
  }
  return der.childrenOf(constraints).every((subtrees) => {
    const bases = der.elementsIn(subtrees.content).flatMap((subtree) => der.childrenOf(subtree).slice(0, 1));
    function allows<T>(kind: number, names: T[], isWithin: (name: T, base: Uint8Array) => boolean): boolean {
      const ofKind = bases.filter(({ tag }) => tag === kind), isPermitted = subtrees.tag === PERMITTED;
      if (ofKind.length * names.length > MAX_COMPARISONS) return false;
      return ofKind.length === 0 ||
        names.every((name) => ofKind.some(({ content }) => isWithin(name, content)) === isPermitted);
    }
    return allows(Name.dns, hosts, isInDomain) && allows(Name.address, addresses, isInNetwork) &&
      allows(Name.directory, subjects, (name, base) => name.startsWith(canonicalName(der.elementIn(base).content)));
  });
}

function isInDomain(host: string, base: Uint8Array): boolean {
  const name = dnsName(host), domain = dnsName(decodeUtf8(base));
  return domain === "" || name === domain || name.endsWith(domain.startsWith(".") ? domain : `.${domain}`);
}

/** The base is an address and then its mask. */
function isInNetwork(address: Uint8Array, base: Uint8Array): boolean {
  const size = address.length;
  return base.length === 2 * size && address.every((byte, at) => ((byte ^ base[at]) & base[size + at]) === 0);
}
