import { md5 } from "npm:@noble/hashes@2/legacy.js";
import { createNativeHash } from "../platform/hash.ts";
import { encodeUtf8, toHex } from "../wire/bytes.ts";

/** A digest of bytes that arrive in pieces. It keeps no view of them. */
export interface Hasher {
  update(bytes: Uint8Array): void;
  /** The digest as the server writes it. Call it once, after the last update. */
  hex(): string;
}

/** MD5, in upper case. */
export function createMd5(): Hasher {
  const native = createNativeHash("md5");
  if (native) return { update: (bytes) => void native.update(bytes), hex: () => native.digest("hex").toUpperCase() };
  const portable = md5.create();
  return { update: (bytes) => void portable.update(bytes), hex: () => toHex(portable.digest()) };
}

/** The MD5 of the parts in a row, in upper case. Strings count as UTF-8. */
export function md5Hex(...parts: (string | Uint8Array)[]): string {
  const hasher = createMd5();
  for (const part of parts) hasher.update(typeof part === "string" ? encodeUtf8(part) : part);
  return hasher.hex();
}
