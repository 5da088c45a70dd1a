// The digests that newer servers can ask for by name. This module is loaded only when one does.
import { sha1 } from "npm:@noble/hashes@2/legacy.js";
import { sha256 } from "npm:@noble/hashes@2/sha2.js";
import { P4Error } from "../errors.ts";
import { createNativeHash } from "../runtime/hash.ts";
import { encodeUtf8, toHex } from "../wire/bytes.ts";
import { createMd5, type Hasher } from "./digest.ts";

function createSha(algorithm: "sha1" | "sha256"): Hasher {
  const native = createNativeHash(algorithm);
  if (native) return { update: (bytes) => void native.update(bytes), hex: () => native.digest("hex") };
  const portable = (algorithm === "sha1" ? sha1 : sha256).create();
  return { update: (bytes) => void portable.update(bytes), hex: () => toHex(portable.digest()).toLowerCase() };
}

/**
 * The hasher for a server's `digestType`. Each covers the content as the server has it, after `toServer`.
 *
 * - `md5`, in upper case, and `sha256`, in lower case, cover just those bytes and ignore `size`.
 * - `GitText` is Git's blob id, in lower case: the SHA-1 of a header with `size`, then the bytes. `size` counts the
 *   translated bytes, so it takes a pass of its own. A symlink's target counts without its final line feed.
 * - `GitBinary` is the same, but `size` is that of the file in the workspace.
 */
export function createHasher(digestType: string, size: number): Hasher {
  switch (digestType) {
    case "md5":
      return createMd5();
    case "sha256":
      return createSha("sha256");
    case "GitText":
    case "GitBinary": {
      const hasher = createSha("sha1");
      hasher.update(encodeUtf8(`blob ${size}\0`));
      return hasher;
    }
    default:
      throw new P4Error("ProtocolError", `The server asked for the digest "${digestType}", which p4wire lacks.`);
  }
}
