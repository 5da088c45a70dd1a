// X.509 certificates (RFC 5280), of any version: those that p4d makes claim to be of version 4.
import { decodeUtf8, sameBytes, toHex } from "../../wire/bytes.ts";
import * as der from "./der.ts";
import { canonicalName } from "./distinguished-names.ts";
import { Alert, TlsFailure } from "./failure.ts";

const VERSION = 0xa0;
const EXTENSIONS = 0xa3;
const RSA_KEY = "2A864886F70D010101";
const MIN_RSA_BITS = 2048;
const MAX_RSA_BITS = 16384;

export interface Certificate {
  readonly raw: Uint8Array;
  /** The part that the issuer signed. */
  readonly signed: Uint8Array;
  readonly algorithm: der.Element;
  readonly signature: Uint8Array;
  readonly isVersion1: boolean;
  /** The names in their canonical form, for comparing. */
  readonly issuer: string;
  readonly subject: string;
  readonly encodedSubject: Uint8Array;
  readonly validity: readonly der.Element[];
  /** The SubjectPublicKeyInfo, whose SHA-1 is the fingerprint. */
  readonly publicKey: Uint8Array;
  readonly extensions: ReadonlyMap<string, { readonly critical: boolean; readonly value: Uint8Array }>;
}

export function parseCertificate(raw: Uint8Array): Certificate {
  const [body, outerAlgorithm, signature, surplus] = der.childrenOf(der.elementIn(raw));
  const fields = der.childrenOf(body), isVersion1 = fields[0]?.tag !== VERSION;
  const [, algorithm, issuer, validity, subject, publicKey, ...optional] = fields.slice(isVersion1 ? 0 : 1);
  if (surplus || !signature || !publicKey || !sameBytes(algorithm.whole, outerAlgorithm.whole)) throw der.unreadable();
  const extensions = new Map();
  for (const { content } of optional.filter(({ tag }) => tag === EXTENSIONS)) {
    for (const extension of der.childrenOf(der.elementIn(content))) {
      const [id, ...rest] = der.childrenOf(extension), value = der.contentOf(rest.pop(), der.Tag.octets);
      if (extensions.has(der.oidOf(id))) throw der.unreadable();
      extensions.set(der.oidOf(id), { critical: rest.some(({ content }) => content[0] !== 0), value });
    }
  }
  return {
    raw,
    signed: body.whole,
    algorithm,
    signature: der.bitsOf(signature),
    isVersion1,
    issuer: nameIn(issuer),
    subject: nameIn(subject),
    encodedSubject: subject.content,
    validity: der.childrenOf(validity),
    publicKey: publicKey.whole,
    extensions,
  };
}

function nameIn(element: der.Element): string {
  const name = der.contentOf(element, der.Tag.sequence);
  return unlessMalformed(() => canonicalName(name)) ?? toHex(name);
}

export function extensionOf({ extensions }: Certificate, id: string): der.Element | undefined {
  const value = extensions.get(id)?.value;
  return value && der.elementIn(value);
}

export function parseAll(encoded: readonly Uint8Array[]): Certificate[] {
  return encoded.flatMap((raw) => unlessMalformed(() => parseCertificate(raw)) ?? []);
}

/** A certificate that we cannot read vouches for nothing, but the server may still be trusted by its fingerprint. */
export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof TlsFailure) return undefined;
    throw thrown;
  }
}

export function isSelfIssued({ issuer, subject }: Certificate): boolean {
  return issuer === subject;
}

export function isCurrent({ validity }: Certificate): boolean {
  const [from, to] = validity.map(({ tag, content }) => {
    const text = decodeUtf8(content), century = tag !== der.Tag.utcTime ? "" : text < "50" ? "20" : "19";
    const parts = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)Z$/.exec(century + text)?.slice(1).map(Number);
    return parts ? Date.UTC(parts[0], parts[1] - 1, ...parts.slice(2)) : NaN;
  });
  return from <= Date.now() && Date.now() <= to;
}

/** The modulus and the exponent. Refuses any other kind of key, and one that is weak or would take long. */
export function rsaNumbersOf(publicKey: Uint8Array): Uint8Array[] {
  const [algorithm, key] = der.childrenOf(der.elementIn(publicKey));
  if (der.oidOf(der.childrenOf(algorithm)[0]) === RSA_KEY) {
    const numbers = der.childrenOf(der.elementIn(der.bitsOf(key)));
    const [n, e] = [0, 1].map((index) => der.magnitudeOf(numbers[index]));
    const bits = n.length * 8 - (Math.clz32(n[0]) - 24), exponent = der.unsigned(e);
    const isSound = n[n.length - 1] % 2 === 1 && exponent % 2 === 1 && exponent >= 3 && exponent < 2 ** 33;
    if (isSound && numbers.length === 2 && bits >= MIN_RSA_BITS && bits <= MAX_RSA_BITS) return [n, e];
  }
  throw new TlsFailure(
    `The server's key is no RSA key of ${MIN_RSA_BITS} to ${MAX_RSA_BITS} bits. Make a new one with p4d -Gc.`,
    Alert.unsupportedCertificate,
  );
}

/** The certificates in PEM text. */
export function certificatesIn(pem: string): Uint8Array[] {
  const blocks = pem.matchAll(/-----BEGIN CERTIFICATE-----([^-]+)-----END CERTIFICATE-----/g);
  return Array.from(blocks).flatMap(([, base64]) => {
    try {
      const text = atob(base64);
      return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
    } catch {
      return [];
    }
  });
}
