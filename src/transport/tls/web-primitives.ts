import { PKCS1_KEM } from "npm:micro-rsa-dsa-dh@0.2/rsa.js";
import { concat, NO_BYTES, toHex } from "../../wire/bytes.ts";
import { rsaNumbersOf } from "./certificate.ts";
import { hmac, importAes, type Primitives, source } from "./primitives.ts";

const BLOCK = 16;

/** The primitives for a runtime that has only WebCrypto. */
export const webPrimitives: Primitives = {
  encryptRsa(publicKey, secret) {
    const [n, e] = rsaNumbersOf(publicKey).map((bytes) => BigInt(`0x${toHex(bytes)}`));
    return PKCS1_KEM.encrypt({ n, e }, secret);
  },

  async hmacSha1(key) {
    const sign = await hmac("SHA-1", key);
    return (header, body) => sign(concat([header, body]));
  },

  // WebCrypto insists on a padding of its own. We cut that block off, and supply a valid one to decrypt.
  async aes256Cbc(secret) {
    const name = "AES-CBC", key = await importAes(name, secret);
    const encrypt = async (iv: Uint8Array, blocks: Uint8Array) =>
      new Uint8Array(await crypto.subtle.encrypt({ name, iv: source(iv) }, key, source(blocks)));
    return {
      encrypt: async (iv, blocks) => (await encrypt(iv, blocks)).subarray(0, blocks.length),
      async decrypt(blocks) {
        const padded = concat([blocks.subarray(BLOCK), await encrypt(blocks.subarray(-BLOCK), NO_BYTES)]);
        const iv = source(blocks.subarray(0, BLOCK));
        return new Uint8Array(await crypto.subtle.decrypt({ name, iv }, key, source(padded)));
      },
    };
  },
};
