import { builtin, hasSystem } from "./builtins.ts";

/** The part of Node's `Hash` that digests need. */
export interface NativeHash {
  update(bytes: Uint8Array): unknown;
  digest(encoding: "hex"): string;
}

/** The runtime's own hash, if it has one. OpenSSL in FIPS mode refuses MD5. */
export function createNativeHash(algorithm: "md5" | "sha1" | "sha256"): NativeHash | undefined {
  if (!hasSystem) return undefined;
  try {
    return builtin("crypto").createHash(algorithm);
  } catch {
    return undefined;
  }
}
