import type { Awaitable } from "../../awaitable.ts";

/** The cryptography that WebCrypto lacks or is slow at. No function changes or keeps its input. */
export interface Primitives {
  /** RSAES-PKCS1-v1_5, for a key in SubjectPublicKeyInfo form. */
  encryptRsa(publicKey: Uint8Array, secret: Uint8Array): Awaitable<Uint8Array>;
  hmacSha1(key: Uint8Array): Awaitable<Mac>;
  aes256Cbc(key: Uint8Array): Awaitable<Cbc>;
}

export type Mac = (header: Uint8Array, body: Uint8Array) => Awaitable<Uint8Array>;

/** Whole blocks, without padding. */
export interface Cbc {
  encrypt(iv: Uint8Array, blocks: Uint8Array): Awaitable<Uint8Array>;
  /** The first block is the IV. */
  decrypt(blocks: Uint8Array): Awaitable<Uint8Array>;
}

/** Bytes as WebCrypto's types want them. Ours are never in shared memory. */
export function source(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  return bytes as Uint8Array<ArrayBuffer>;
}

export function randomBytes(size: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(size));
}

export function importAes(name: "AES-CBC" | "AES-GCM", key: Uint8Array) {
  return crypto.subtle.importKey("raw", source(key), name, false, ["encrypt", "decrypt"]);
}

export async function digest(hash: "SHA-1" | "SHA-256", bytes: Uint8Array): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest(hash, source(bytes)));
}

export async function hmac(hash: "SHA-1" | "SHA-256", secret: Uint8Array) {
  const key = await crypto.subtle.importKey("raw", source(secret), { name: "HMAC", hash }, false, ["sign"]);
  return async (bytes: Uint8Array): Promise<Uint8Array> =>
    new Uint8Array(await crypto.subtle.sign("HMAC", key, source(bytes)));
}

/** Takes the same time wherever the bytes differ. */
export function sameSecret(a: Uint8Array, b: Uint8Array): boolean {
  let difference = a.length ^ b.length;
  for (let at = 0; at < a.length; at++) difference |= a[at] ^ b[at];
  return difference === 0;
}
