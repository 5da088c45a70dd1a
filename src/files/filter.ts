import { NO_BYTES } from "../wire/bytes.ts";

/**
 * A streaming translation, whose result does not depend on where the chunks are cut.
 *
 * Iterate each result to its end before the next call. A piece is valid only until the next one is asked for, and the
 * chunk is free again after its last piece. Content that cannot be translated throws a `FileError`.
 */
export interface Filter {
  push(chunk: Uint8Array): Iterable<Uint8Array>;
  /** What was held back. */
  end(): Iterable<Uint8Array>;
}

const SLICE_BYTES = 64 * 1024;

/** A filter that calls `step` on slices of bounded size, and at last on no bytes. */
export function stepFilter(step: (bytes: Uint8Array, last: boolean) => Uint8Array): Filter {
  return {
    *push(chunk) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        const piece = step(chunk.subarray(at, at + SLICE_BYTES), false);
        if (piece.length > 0) yield piece;
      }
    },
    *end() {
      const piece = step(NO_BYTES, true);
      if (piece.length > 0) yield piece;
    },
  };
}

/** Returns a function that lends the same memory on each call, so that small files allocate little. */
export function reusedBuffer(): (atLeast: number) => Uint8Array {
  let buffer = NO_BYTES;
  return (atLeast) => buffer.length >= atLeast ? buffer : buffer = new Uint8Array(atLeast);
}

/** Feeds the output of one filter to the next. Either may be missing. */
export function chain(first: Filter | undefined, second: Filter | undefined): Filter | undefined {
  if (!first || !second) return first ?? second;
  return {
    *push(chunk) {
      for (const piece of first.push(chunk)) yield* second.push(piece);
    },
    *end() {
      for (const piece of first.end()) yield* second.push(piece);
      yield* second.end();
    },
  };
}
