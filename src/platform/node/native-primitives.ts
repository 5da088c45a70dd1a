import type { Primitives } from "../../transport/tls/primitives.ts";
import { concat } from "../../wire/bytes.ts";
import { builtin } from "../../runtime/abilities.ts";

const BLOCK = 16;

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
    // Deno deciphers CBC a block at a time, and four times slower than it does the blocks alone.
    const decipher = createDecipheriv("aes-256-ecb", key, null).setAutoPadding(false);
    return {
      encrypt(iv, blocks) {
        const cipher = createCipheriv("aes-256-cbc", key, iv).setAutoPadding(false);
        return concat([cipher.update(blocks), cipher.final()]);
      },
      decrypt: (blocks) => unchain(decipher.update(blocks.subarray(BLOCK)), blocks),
    };
  },
};

/** CBC's last step: each deciphered block is XORed with the block of ciphertext before it. */
function unchain(deciphered: Uint8Array, chained: Uint8Array): Uint8Array {
  const { buffer, byteOffset, length } = deciphered;
  const target = new DataView(buffer, byteOffset, length), before = new DataView(chained.buffer, chained.byteOffset);
  for (let at = 0; at < length; at += 4) {
    target.setInt32(at, target.getInt32(at, true) ^ before.getInt32(at, true), true);
  }
  // A plain view, because a Buffer is slower to cut up and its `slice` does not copy.
  return new Uint8Array(buffer, byteOffset, length);
}
