import { concat, fromHex } from "../../wire/bytes.ts";
import { type Certificate, rsaNumbersOf } from "./certificate.ts";
import * as der from "./der.ts";
import { vector } from "./fields.ts";
import { source } from "./primitives.ts";

/** In WebCrypto's terms. */
export interface SignatureAlgorithm {
  readonly name: string;
  readonly hash?: string;
  readonly saltLength?: number;
  readonly namedCurve?: string;
}

// By object identifier. SHA-1 is left out, because its signatures can be forged.
const RSA_PSS = "2A864886F70D01010A";
const MGF1 = "2A864886F70D010108";
const ALGORITHMS: Record<string, SignatureAlgorithm> = {
  "2A864886F70D01010B": { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" },
  "2A864886F70D01010C": { name: "RSASSA-PKCS1-v1_5", hash: "SHA-384" },
  "2A864886F70D01010D": { name: "RSASSA-PKCS1-v1_5", hash: "SHA-512" },
  "2A8648CE3D040302": { name: "ECDSA", hash: "SHA-256" },
  "2A8648CE3D040303": { name: "ECDSA", hash: "SHA-384" },
  "2A8648CE3D040304": { name: "ECDSA", hash: "SHA-512" },
  "2B6570": { name: "Ed25519" },
};
const HASHES: Record<string, string> = {
  "608648016503040201": "SHA-256",
  "608648016503040202": "SHA-384",
  "608648016503040203": "SHA-512",
};
/** The start of a sequence whose length takes two bytes, and the algorithm of an ordinary RSA key. */
const LONG_SEQUENCE = "3082";
const RSA_ALGORITHM = "300D06092A864886F70D0101010500";
const CURVES: Record<string, { namedCurve: string; size: number }> = {
  "2A8648CE3D030107": { namedCurve: "P-256", size: 32 },
  "2B81040022": { namedCurve: "P-384", size: 48 },
  "2B81040023": { namedCurve: "P-521", size: 66 },
};

export async function isSigned(
  bytes: Uint8Array,
  signature: Uint8Array,
  algorithm: SignatureAlgorithm,
  publicKey: Uint8Array,
): Promise<boolean> {
  try {
    if (algorithm.name.startsWith("RSA")) rsaNumbersOf(publicKey);
    const key = await crypto.subtle.importKey("spki", source(publicKey), algorithm, false, ["verify"]);
    return await crypto.subtle.verify(algorithm, key, source(signature), source(bytes));
  } catch {
    return false;
  }
}

/** Whether the issuer's key made the certificate's signature. */
export async function isSignedBy({ signed, signature, algorithm }: Certificate, issuer: Certificate): Promise<boolean> {
  const [id, parameters] = der.childrenOf(algorithm);
  const known = der.oidOf(id) === RSA_PSS ? pssWith(parameters) : ALGORITHMS[der.oidOf(id)];
  if (!known) return false;
  const [keyAlgorithm, key] = der.childrenOf(der.elementIn(issuer.publicKey));
  const [keyKind, keyParameters] = der.childrenOf(keyAlgorithm);
  if (der.oidOf(keyKind) === RSA_PSS) {
    // Such a key may be bound to a hash and a least salt. WebCrypto takes it only as an ordinary one.
    const bound = keyParameters ? pssWith(keyParameters) : known;
    const ordinary = concat([fromHex(LONG_SEQUENCE), vector(2, fromHex(RSA_ALGORITHM), key.whole)]);
    return known.name === "RSA-PSS" && bound?.hash === known.hash && bound!.saltLength! <= known.saltLength! &&
      await isSigned(signed, signature, known, ordinary);
  }
  if (known.name !== "ECDSA") return await isSigned(signed, signature, known, issuer.publicKey);

  const curve = CURVES[der.oidOf(keyParameters)];
  const numbers = der.childrenOf(der.elementIn(signature)).map(der.magnitudeOf);
  if (!curve || numbers.length !== 2 || numbers.some(({ length }) => length > curve.size)) return false;
  const fixed = concat(numbers.flatMap((bytes) => [new Uint8Array(curve.size - bytes.length), bytes]));
  return await isSigned(signed, fixed, { ...known, namedCurve: curve.namedCurve }, issuer.publicKey);
}

/** RFC 4055, section 3.1. WebCrypto can mask only with the hash that it signs with. */
function pssWith(parameters: der.Element): SignatureAlgorithm | undefined {
  const [hashField, maskField, saltField] = [0xa0, 0xa1, 0xa2].map((wanted) => {
    const field = der.childrenOf(parameters).find(({ tag }) => tag === wanted);
    return field && der.elementIn(field.content);
  });
  if (!hashField || !maskField) return undefined;
  const [mask, maskHashField] = der.childrenOf(maskField);
  const [hash, maskHash] = [hashField, maskHashField].map((field) => HASHES[der.oidOf(der.childrenOf(field)[0])]);
  const saltLength = saltField ? der.unsigned(der.magnitudeOf(saltField)) : 20;
  return hash && hash === maskHash && der.oidOf(mask) === MGF1 ? { name: "RSA-PSS", hash, saltLength } : undefined;
}
