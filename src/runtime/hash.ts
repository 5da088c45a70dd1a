import { attempt, builtin, hasSystem } from "./abilities.ts";

/** The part of Node's `Hash` that digests need. */
export interface NativeHash {
  update(bytes: Uint8Array): unknown;
  digest(encoding: "hex"): string;
}

type Algorithm = "md5" | "sha1" | "sha256";

/** Gives `undefined` where the runtime has no such hash. OpenSSL in FIPS mode refuses MD5. */
function ifAvailable<T>(use: () => T): T | undefined {
  return hasSystem() ? attempt(use) : undefined;
}

/** The runtime's own hash, if it has one. */
export function createNativeHash(algorithm: Algorithm): NativeHash | undefined {
  return ifAvailable(() => builtin("crypto").createHash(algorithm));
}

/** The runtime's own digest of bytes that are all at hand, in lower case. It leaves no object for the collector. */
export function nativeDigest(algorithm: Algorithm, bytes: Uint8Array): string | undefined {
  return ifAvailable(() => builtin("crypto").hash(algorithm, bytes));
}
