// From the premaster secret to the ciphers (RFC 5246, sections 5, 6.3 and 8.1, and RFC 7627).
import { concat, encodeUtf8 } from "../../wire/bytes.ts";
import { encryptThenMacCipher, gcmCipher, macThenEncryptCipher, type RecordCipher } from "./ciphers.ts";
import { FieldReader } from "./fields.ts";
import { type ServerHello, Suite } from "./hello.ts";
import { hmac, type Primitives } from "./primitives.ts";

const MASTER_SECRET_BYTES = 48;
const VERIFY_BYTES = 12;

export interface SessionKeys {
  readonly client: RecordCipher;
  readonly server: RecordCipher;
  /** The body of one side's Finished, given the hash of the messages before it. */
  finished(side: "client" | "server", transcriptHash: Uint8Array): Promise<Uint8Array>;
}

export interface KeyInputs {
  readonly premaster: Uint8Array;
  readonly clientRandom: Uint8Array;
  readonly hello: ServerHello;
  /** The hash of the messages up to the ClientKeyExchange. */
  readonly sessionHash: Uint8Array;
}

async function prf(secret: Uint8Array, label: string, seeds: Uint8Array[], size: number): Promise<Uint8Array> {
  const sign = await hmac("SHA-256", secret), seed = concat([encodeUtf8(label), ...seeds]), blocks = [];
  for (let chained: Uint8Array = seed; blocks.length * 32 < size;) {
    chained = await sign(chained);
    blocks.push(await sign(concat([chained, seed])));
  }
  return concat(blocks).subarray(0, size);
}

export async function deriveKeys(inputs: KeyInputs, primitives: Primitives): Promise<SessionKeys> {
  const { premaster, clientRandom, hello, sessionHash } = inputs;
  const master = hello.extendedMasterSecret
    ? await prf(premaster, "extended master secret", [sessionHash], MASTER_SECRET_BYTES)
    : await prf(premaster, "master secret", [clientRandom, hello.random], MASTER_SECRET_BYTES);

  const isGcm = hello.suite === Suite.ecdheGcm;
  const sizes = isGcm ? [0, 16, 4] : [20, 32, 0], total = 2 * sizes.reduce((sum, size) => sum + size);
  const block = new FieldReader(await prf(master, "key expansion", [hello.random, clientRandom], total));
  const [macKeys, keys, salts] = sizes.map((size) => [block.bytes(size), block.bytes(size)]);
  async function cipherOf(side: 0 | 1): Promise<RecordCipher> {
    if (isGcm) return await gcmCipher(keys[side], salts[side]);
    const cbcCipher = hello.encryptThenMac ? encryptThenMacCipher : macThenEncryptCipher;
    return cbcCipher(await primitives.aes256Cbc(keys[side]), await primitives.hmacSha1(macKeys[side]));
  }
  return {
    client: await cipherOf(0),
    server: await cipherOf(1),
    finished: (side, transcriptHash) => prf(master, `${side} finished`, [transcriptHash], VERIFY_BYTES),
  };
}
