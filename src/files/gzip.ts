// Content that travels compressed. This module is loaded only when a server sends or asks for some.
import * as zlib from "npm:pako@3";
import { P4Error } from "../errors.ts";
import { NO_BYTES } from "../wire/bytes.ts";
import { type Filter, reusedBuffer } from "./filter.ts";

/** The largest window, plus 16 for gzip's header and trailer. */
const GZIP_WINDOW = 15 + 16;
/** The server keeps the stream as it comes, so this is its usual level rather than the fastest. */
const LEVEL = 6;
const DEFLATED = 8;
const MEMORY_LEVEL = 8;
const PIECE_BYTES = 64 * 1024;

/** Returns a function that runs `work` until the stream has taken all of a chunk and has no more to give. */
function createPump(stream: zlib.ZStream): (chunk: Uint8Array, work: () => void) => Iterable<Uint8Array> {
  const borrow = reusedBuffer();
  return function* (chunk, work) {
    const piece = borrow(Math.min(PIECE_BYTES, 4096 + chunk.length * 4));
    Object.assign(stream, { input: chunk, next_in: 0, avail_in: chunk.length });
    do {
      Object.assign(stream, { output: piece, next_out: 0, avail_out: piece.length });
      work();
      if (stream.next_out > 0) yield piece.subarray(0, stream.next_out);
    } while (stream.avail_in > 0 || stream.avail_out === 0);
    stream.input = NO_BYTES;
  };
}

function corrupt(reason: string): P4Error {
  return new P4Error("FileError", `The compressed content is corrupt: ${reason}. Check the file with "p4 verify".`);
}

/** Expands gzip, a bounded piece at a time. No bytes at all stand for an empty file. */
export function createGunzip(): Filter {
  const stream = new zlib.ZStream();
  const pump = createPump(stream);
  let inMember = false;

  function inflate(): void {
    if (!inMember) {
      if (stream.avail_in === 0) return;
      zlib.zlibInflateInit2(stream, GZIP_WINDOW);
    }
    const status = zlib.zlibInflate(stream, zlib.Z_NO_FLUSH);
    inMember = status !== zlib.Z_STREAM_END;
    if (inMember && status !== zlib.Z_OK && status !== zlib.Z_BUF_ERROR) throw corrupt(stream.msg);
  }

  return {
    push: (chunk) => pump(chunk, inflate),
    end() {
      if (inMember) throw corrupt("it ends early");
      return [];
    },
  };
}

/** Compresses to one gzip member. */
export function createGzip(): Filter {
  const stream = new zlib.ZStream();
  const pump = createPump(stream);
  zlib.zlibDeflateInit2(
    stream,
    LEVEL,
    DEFLATED,
    GZIP_WINDOW,
    MEMORY_LEVEL,
    zlib.Z_DEFAULT_STRATEGY,
  );
  return {
    push: (chunk) => pump(chunk, () => zlib.zlibDeflate(stream, zlib.Z_NO_FLUSH)),
    end: () => pump(NO_BYTES, () => zlib.zlibDeflate(stream, zlib.Z_FINISH)),
  };
}
