import type { Primitives } from "../transport/tls/primitives.ts";
import { concat } from "../wire/bytes.ts";
import { builtin } from "./builtins.ts";

const BLOCK = 16;
const TAG = 16;

/** The primitives of `node:crypto`, which answer at once where WebCrypto goes through another thread. */
export const nativePrimitives: Primitives = {
  encryptRsa(publicKey, secret) {
    const { constants, createPublicKey, publicEncrypt } = builtin("crypto");
    const key = createPublicKey({ key: builtin("buffer").Buffer.from(publicKey), format: "der", type: "spki" });
    return publicEncrypt({ key, padding: constants.RSA_PKCS1_PADDING }, secret);
  },

  hmacSha1: (key) => (header, body) => builtin("crypto").createHmac("sha1", key).update(header).update(body).digest(),

  aes256Cbc(key) {
    const { createCipheriv, createDecipheriv } = builtin("crypto");
    // One decipher serves all records: a block depends only on the one before, and each record starts with its IV.
    const decipher = createDecipheriv("aes-256-cbc", key, new Uint8Array(BLOCK)).setAutoPadding(false);
    return {
      encrypt(iv, blocks) {
        const cipher = createCipheriv("aes-256-cbc", key, iv).setAutoPadding(false);
        return joined(cipher.update(blocks), cipher.final());
      },
      decrypt: (blocks) => joined(decipher.update(blocks)).subarray(BLOCK),
    };
  },

  aes128Gcm: (key) => ({
    encrypt(nonce, header, plain) {
      const cipher = builtin("crypto").createCipheriv("aes-128-gcm", key, nonce).setAAD(header);
      return concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
    },
    decrypt(nonce, header, sealed) {
      const decipher = builtin("crypto").createDecipheriv("aes-128-gcm", key, nonce, { authTagLength: TAG });
      const plain = decipher.setAAD(header).setAuthTag(sealed.subarray(-TAG)).update(sealed.subarray(0, -TAG));
      try {
        return joined(plain, decipher.final());
      } catch {
        return undefined;
      }
    },
  }),
};

/** A plain view rather than a `Buffer`, without a copy where the cipher held nothing back. */
function joined(first: Uint8Array, rest?: Uint8Array): Uint8Array {
  return rest?.length ? concat([first, rest]) : new Uint8Array(first.buffer, first.byteOffset, first.length);
}
