// The two ways to agree on a premaster secret. Either way, only the holder of the certificate's key learns it.
import { concat } from "../../wire/bytes.ts";
import { TLS_1_2 } from "./ciphers.ts";
import { Alert, TlsFailure, UNPROVEN_KEY } from "./failure.ts";
import { type FieldReader, number, vector } from "./fields.ts";
import { type Primitives, randomBytes, source } from "./primitives.ts";
import { isSigned, type SignatureAlgorithm } from "./signatures.ts";

const NAMED_CURVE = 3;
const UNCOMPRESSED = 4;
const X25519 = 29;

/** By their numbers in RFC 8422, section 5.1.1. */
const GROUPS: ReadonlyMap<number, { name: string; namedCurve?: string; secretBits: number }> = new Map([
  [X25519, { name: "X25519", secretBits: 256 }],
  [23, { name: "ECDH", namedCurve: "P-256", secretBits: 256 }],
  [24, { name: "ECDH", namedCurve: "P-384", secretBits: 384 }],
]);

/** By their numbers in RFC 8446, section 4.2.3. */
export const SCHEMES: ReadonlyMap<number, SignatureAlgorithm> = new Map([
  [0x0804, { name: "RSA-PSS", hash: "SHA-256", saltLength: 32 }],
  [0x0805, { name: "RSA-PSS", hash: "SHA-384", saltLength: 48 }],
  [0x0806, { name: "RSA-PSS", hash: "SHA-512", saltLength: 64 }],
  [0x0401, { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" }],
  [0x0501, { name: "RSASSA-PKCS1-v1_5", hash: "SHA-384" }],
  [0x0601, { name: "RSASSA-PKCS1-v1_5", hash: "SHA-512" }],
]);

type Key = Awaited<ReturnType<typeof crypto.subtle.importKey>>;
type KeyPair = Record<"publicKey" | "privateKey", Key>;

let hasX25519: boolean | undefined;

/** The groups to offer. An older Bun makes X25519 keys, but derives nothing from them. */
export async function usableGroups(): Promise<number[]> {
  const { subtle } = crypto, name = "X25519";
  hasX25519 ??= await (subtle.generateKey({ name }, false, ["deriveBits"]) as Promise<KeyPair>)
    .then(({ publicKey, privateKey }) => subtle.deriveBits({ name, public: publicKey }, privateKey, 256))
    .then(() => true, () => false);
  return [...GROUPS.keys()].filter((group) => hasX25519 || group !== X25519);
}

export interface KeyExchange {
  readonly premaster: Uint8Array;
  /** The body of our ClientKeyExchange. */
  readonly message: Uint8Array;
}

/** RFC 5246, section 7.4.7.1. The server proves itself later, with its Finished. */
export async function exchangeByRsa(publicKey: Uint8Array, primitives: Primitives): Promise<KeyExchange> {
  const premaster = concat([number(2, TLS_1_2), randomBytes(46)]);
  return { premaster, message: vector(2, await primitives.encryptRsa(publicKey, premaster)) };
}

/** RFC 8422, section 5.4. `randoms` is the client's and then the server's. */
export async function exchangeByEcdhe(
  publicKey: Uint8Array,
  randoms: Uint8Array,
  offer: FieldReader,
): Promise<KeyExchange> {
  const curveType = offer.number(1), groupId = offer.number(2), point = offer.vector(1);
  const group = GROUPS.get(groupId), scheme = SCHEMES.get(offer.number(2)), signature = offer.vector(2);
  offer.end();
  if (curveType !== NAMED_CURVE || !group || !scheme) {
    throw new TlsFailure("The server chose a curve or a signature that we did not offer.", Alert.illegalParameter);
  }
  const signed = concat([randoms, number(1, curveType), number(2, groupId), vector(1, point)]);
  if (!await isSigned(signed, signature, scheme, publicKey)) throw new TlsFailure(UNPROVEN_KEY, Alert.decryptError);

  const { subtle } = crypto, { secretBits, ...curve } = group;
  const ours = await subtle.generateKey(curve, false, ["deriveBits"]) as KeyPair;
  // WebCrypto refuses a point that is not on the curve.
  const premaster = await subtle.importKey("raw", source(point), curve, false, [])
    .then((theirs) => subtle.deriveBits({ name: curve.name, public: theirs }, ours.privateKey, secretBits))
    .then((bits) => new Uint8Array(bits), () => undefined);
  if (!premaster?.reduce((any, byte) => any | byte) || (curve.namedCurve && point[0] !== UNCOMPRESSED)) {
    throw new TlsFailure("The server's half of the key exchange is not valid.", Alert.illegalParameter);
  }
  return { premaster, message: vector(1, new Uint8Array(await subtle.exportKey("raw", ours.publicKey))) };
}
