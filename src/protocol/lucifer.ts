// Perforce hides new passwords and tickets with Lucifer, IBM's 128-bit Feistel cipher (Sorkin, 1984).
// It keeps them from casual eyes only: use TLS on any network that you do not trust.

const BLOCK = 16;
const S_BOX_0 = [12, 15, 7, 10, 14, 13, 11, 0, 2, 6, 3, 1, 9, 4, 5, 8];
const S_BOX_1 = [7, 2, 14, 9, 3, 11, 0, 4, 12, 13, 1, 10, 6, 15, 8, 5];
/** For each bit of a round's output: the bit that it comes from, and how many bytes further on it lands. */
const SOURCE_BIT = [2, 5, 4, 0, 3, 1, 7, 6];
const BYTE_SHIFT = [7, 6, 2, 1, 5, 0, 3, 4];

function encryptBlock(block: Uint8Array, key: Uint8Array): void {
  let left = block.slice(0, 8), right = block.slice(8);
  for (let round = 0; round < 16; round++) {
    const keyByte = (offset: number) => key[(7 * round + offset) % BLOCK];
    right.forEach((byte, i) => {
      const [first, second] = (keyByte(0) >> i) & 1 ? [byte & 15, byte >> 4] : [byte >> 4, byte & 15];
      const mixed = (S_BOX_0[first] | S_BOX_1[second] << 4) ^ keyByte(i);
      SOURCE_BIT.forEach((source, bit) => left[(i + BYTE_SHIFT[bit]) % 8] ^= ((mixed >> source) & 1) << bit);
    });
    [left, right] = [right, left];
  }
  block.set(right);
  block.set(left, 8);
}

/** Encrypts block by block, with zeros as padding. The key is the first 16 characters of `key`. */
export function encrypt(plain: Uint8Array, key: string): Uint8Array {
  const keyBytes = Uint8Array.from({ length: BLOCK }, (_, i) => key.charCodeAt(i) || 0);
  const blocks = new Uint8Array(Math.ceil(plain.length / BLOCK) * BLOCK);
  blocks.set(plain);
  for (let at = 0; at < blocks.length; at += BLOCK) encryptBlock(blocks.subarray(at, at + BLOCK), keyBytes);
  return blocks;
}
