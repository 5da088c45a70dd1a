import { md5 } from "npm:@noble/hashes@2/legacy.js";
import { createNativeHash, nativeDigest } from "../runtime/hash.ts";
import { concat, encodeUtf8, toHex } from "../wire/bytes.ts";

/** A digest of bytes that arrive in pieces. It keeps no view of them. */
export interface Hasher {
  update(bytes: Uint8Array): void;
  /** The digest as the server writes it. Call it once, after the last update. */
  hex(): string;
}

/** Loading the runtime's MD5 takes longer than a login's few short digests do without it. */
const SHORT_BYTES = 1024;
let shortDigestsLeft = 16;

const bytesOf = (part: string | Uint8Array) => typeof part === "string" ? encodeUtf8(part) : part;

/** MD5, in upper case. */
export function createMd5(): Hasher {
  const native = createNativeHash("md5");
  if (native) return { update: (bytes) => void native.update(bytes), hex: () => native.digest("hex").toUpperCase() };
  const portable = md5.create();
  return { update: (bytes) => void portable.update(bytes), hex: () => toHex(portable.digest()) };
}

/** The MD5 of the parts in a row, in upper case. Strings count as UTF-8. */
export function md5Hex(...parts: (string | Uint8Array)[]): string {
  const bytes = parts.length === 1 ? bytesOf(parts[0]) : concat(parts.map(bytesOf));
  const isEarly = bytes.length < SHORT_BYTES && shortDigestsLeft-- > 0;
  return (isEarly ? undefined : nativeDigest("md5", bytes))?.toUpperCase() ?? toHex(md5(bytes));
}
