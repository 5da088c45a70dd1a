import type { Buffer } from "node:buffer";
import { decodeLossless } from "../../wire/bytes.ts";
import { builtin, hasSystem } from "../../runtime/abilities.ts";

type RangeDecoder = (bytes: Uint8Array, start: number, end: number) => string;

/** The view keeps its bytes alive, which must not be those of a huge message. */
const MAX_VIEWED_BYTES = 1024 * 1024;

const decodeRange: RangeDecoder = (bytes, start, end) => decodeLossless(bytes.subarray(start, end));

/** As `decodeLossless`, for many short ranges of the same bytes. A `Buffer` needs no view of each, and halves the time. */
export function createRangeDecoder(): RangeDecoder {
  if (!hasSystem()) return decodeRange;
  let viewed: Uint8Array | undefined, view: Buffer;
  return (bytes, start, end) => {
    if (bytes.length > MAX_VIEWED_BYTES) return decodeRange(bytes, start, end);
    if (bytes !== viewed) view = builtin("buffer").Buffer.from((viewed = bytes).buffer, bytes.byteOffset, bytes.length);
    const text = view.toString(undefined, start, end);
    return text.includes("\ufffd") ? decodeRange(bytes, start, end) : text;
  };
}
