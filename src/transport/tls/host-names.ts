// Which hosts a certificate is for (RFC 6125), and which an authority may vouch for (RFC 5280, section 4.2.1.10).
import { decodeUtf8, fromHex, sameBytes } from "../../wire/bytes.ts";
import type { Certificate } from "./certificate.ts";
import * as der from "./der.ts";

export const ALT_NAMES = "551D11";
export const NAME_CONSTRAINTS = "551D1E";
const COMMON_NAME = "550403";
const Name = { dns: 0x82, address: 0x87, directory: 0xa4 } as const;
const PERMITTED = 0xa0;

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
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()).replace(/\.$/, "");
}

export function altNamesOf({ extensions }: Certificate, tag: number = Name.dns): Uint8Array[] {
  const value = extensions.get(ALT_NAMES)?.value;
  return value ? der.childrenOf(der.elementIn(value)).filter((name) => name.tag === tag).map((n) => n.content) : [];
}

function commonNamesOf({ subject }: Certificate): Uint8Array[] {
  const attributes = der.elementsIn(subject).flatMap(({ content }) => der.elementsIn(content));
  return attributes.map((attribute) => der.childrenOf(attribute))
    .filter(([id, value]) => value && der.oidOf(id) === COMMON_NAME).map(([, value]) => value.content);
}

/** The common name counts only where no DNS name is listed. A wildcard stands for the whole first label. */
export function isFor(certificate: Certificate, host: string): boolean {
  const address = addressBytes(host), name = dnsName(host);
  if (address) return altNamesOf(certificate, Name.address).some((listed) => sameBytes(listed, address));
  const listed = altNamesOf(certificate), wildcard = name.replace(/^[^.]+(?=\.[^.]+\.[^.])/, "*");
  const patterns = (listed.length > 0 ? listed : commonNamesOf(certificate)).map((bytes) => dnsName(decodeUtf8(bytes)));
  return patterns.includes(name) || patterns.includes(wildcard);
}

/** Whether an authority's constraints cover the host, and the subjects below it. We rely on no other name. */
export function mayVouchFor(authority: Certificate, host: string, below: readonly Certificate[]): boolean {
  const value = authority.extensions.get(NAME_CONSTRAINTS)?.value;
  if (!value) return true;
  const address = addressBytes(host);
  const names: [tag: number, isWithin: (base: Uint8Array) => boolean][] = [
    address ? [Name.address, (base) => isInNetwork(address, base)] : [Name.dns, (base) => isInDomain(host, base)],
  ];
  for (const { subject } of below.filter(({ subject }) => subject.length > 0)) {
    names.push([Name.directory, (base) => startsWith(subject, der.elementIn(base).content)]);
  }
  return der.childrenOf(der.elementIn(value)).every((subtrees) => {
    const bases = der.elementsIn(subtrees.content).flatMap((subtree) => der.childrenOf(subtree).slice(0, 1));
    return names.every(([kind, isWithin]) => {
      const ofKind = bases.filter(({ tag }) => tag === kind);
      return ofKind.length === 0 || ofKind.some(({ content }) => isWithin(content)) === (subtrees.tag === PERMITTED);
    });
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

function startsWith(bytes: Uint8Array, start: Uint8Array): boolean {
  return sameBytes(bytes.subarray(0, start.length), start);
}
