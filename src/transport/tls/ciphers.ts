// How the records of one direction are protected.
import { concat } from "../../wire/bytes.ts";
import { number, sizeOf } from "./fields.ts";
import { type Cbc, importAes, type Mac, randomBytes, sameSecret, source } from "./primitives.ts";

export const TLS_1_2 = 0x0303;

const BLOCK = 16;
const MAC = 20;
const MAX_PADDING = 256;
const SHA1_BLOCK = 64;
const EXPLICIT_NONCE = 8;
const TAG = 16;

/** Several records may be under way at once. */
export interface RecordCipher {
  /** Gives the pieces of the record's body. */
  seal(sequence: number, type: number, plain: Uint8Array): Promise<Uint8Array[]>;
  /** Gives `undefined` for a record that is not authentic, whatever is wrong with it. */
  open(sequence: number, type: number, body: Uint8Array): Promise<Uint8Array | undefined>;
}

/** What is authenticated beside a record's bytes. */
function header(sequence: number, type: number, size: number): Uint8Array {
  const bytes = new Uint8Array(13);
  bytes.set(number(8, sequence));
  bytes.set([type, TLS_1_2 >> 8, TLS_1_2 & 0xff, size >> 8, size & 0xff], 8);
  return bytes;
}

/** RFC 5288. The sequence number is the explicit part of the nonce, so that none is used twice. */
export async function gcmCipher(secret: Uint8Array, salt: Uint8Array): Promise<RecordCipher> {
  const name = "AES-GCM", key = await importAes(name, secret);
  async function run(way: "encrypt" | "decrypt", explicit: Uint8Array, header: Uint8Array, bytes: Uint8Array) {
    const parameters = { name, iv: source(concat([salt, explicit])), additionalData: source(header) };
    return new Uint8Array(await crypto.subtle[way](parameters, key, source(bytes)));
  }
  return {
    async seal(sequence, type, plain) {
      const explicit = number(EXPLICIT_NONCE, sequence);
      return [explicit, await run("encrypt", explicit, header(sequence, type, plain.length), plain)];
    },
    async open(sequence, type, body) {
      const size = body.length - EXPLICIT_NONCE - TAG;
      if (size < 0) return undefined;
      const explicit = body.subarray(0, EXPLICIT_NONCE), sealed = body.subarray(EXPLICIT_NONCE);
      return await run("decrypt", explicit, header(sequence, type, size), sealed).catch(() => undefined);
    },
  };
}

/** RFC 7366. Nothing is decrypted before it is known to be authentic. */
export function encryptThenMacCipher(cbc: Cbc, mac: Mac): RecordCipher {
  return {
    async seal(sequence, type, plain) {
      const blocks = concat(await encryptPadded(cbc, [plain]));
      return [blocks, await mac(header(sequence, type, blocks.length), blocks)];
    },
    async open(sequence, type, body) {
      const size = body.length - MAC;
      if (size < 2 * BLOCK || size % BLOCK !== 0) return undefined;
      const blocks = body.subarray(0, size);
      if (!sameSecret(await mac(header(sequence, type, size), blocks), body.subarray(size))) return undefined;
      const padded = await cbc.decrypt(blocks), padding = paddingOf(padded, 0);
      return padding > 0 ? padded.subarray(0, -padding) : undefined;
    },
  };
}

/** RFC 5246, section 6.2.3.2, for servers without RFC 7366. A bad padding takes the same steps as a bad MAC. */
export function macThenEncryptCipher(cbc: Cbc, mac: Mac): RecordCipher {
  return {
    async seal(sequence, type, plain) {
      return await encryptPadded(cbc, [plain, await mac(header(sequence, type, plain.length), plain)]);
    },
    async open(sequence, type, body) {
      if (body.length < 3 * BLOCK || body.length % BLOCK !== 0) return undefined;
      const padded = await cbc.decrypt(body), padding = paddingOf(padded, MAC);
      const longest = padded.length - MAC, size = longest - padding;
      const plain = padded.subarray(0, size), authenticated = header(sequence, type, size);
      const matches = sameSecret(await mac(authenticated, plain), padded.subarray(size, size + MAC));
      if (Number(matches) & Number(padding > 0)) return plain;
      // Hashes as many blocks as the padding saved, or the time to fail would reveal its length ("Lucky Thirteen").
      await mac(authenticated, new Uint8Array(SHA1_BLOCK * (blocksHashed(longest) - blocksHashed(size))));
      return undefined;
    },
  };
}

/** SHA-1 takes the header, the bytes, and at least nine of its own. */
function blocksHashed(size: number): number {
  return Math.ceil((13 + size + 9) / SHA1_BLOCK);
}

async function encryptPadded(cbc: Cbc, parts: Uint8Array[]): Promise<Uint8Array[]> {
  const padding = BLOCK - sizeOf(parts) % BLOCK, iv = randomBytes(BLOCK);
  return [iv, await cbc.encrypt(iv, concat([...parts, new Uint8Array(padding).fill(padding - 1)]))];
}

/** The size of the padding with its length byte, or 0 if it is bad or leaves less than `kept`. No branch depends on it. */
function paddingOf(padded: Uint8Array, kept: number): number {
  const last = padded.length - 1, value = padded[last];
  let wrong = (last - value - kept) >>> 31;
  for (let back = 0, most = Math.min(MAX_PADDING, padded.length); back < most; back++) {
    wrong |= (padded[last - back] ^ value) & ~((value - back) >> 31);
  }
  return (value + 1) & ((wrong - 1) >> 31);
}
