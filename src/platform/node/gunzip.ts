import { attempt, builtin } from "../../runtime/abilities.ts";
import { readUint32 } from "../../wire/bytes.ts";

/** A header and a trailer. */
const MIN_GZIP_BYTES = 18;
const MIN_CHUNK_BYTES = 64;

/** Expands gzip in one call. Gives nothing if it is damaged or empty, or comes to more than `limit` bytes. */
export function gunzipAtOnce(bytes: Uint8Array, limit: number): Uint8Array | undefined {
  // It ends with the size that it expands to. Zeros may also be damage, which `zlib` passes over.
  const size = bytes.length < MIN_GZIP_BYTES ? 0 : readUint32(bytes, bytes.length - 4);
  if (size === 0 || size > limit) return undefined;
  const options = { chunkSize: size + MIN_CHUNK_BYTES, maxOutputLength: limit };
  const content = attempt(() => builtin("zlib").gunzipSync(bytes, options));
  return content?.length === size ? content : undefined;
}
