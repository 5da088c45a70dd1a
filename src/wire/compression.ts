// Link compression is one raw deflate stream each way, flushed whenever a side waits for the other.
// This module is loaded only when a server asks for it.
import * as zlib from "npm:pako@3";
import { P4Error } from "../errors.ts";
import { concat } from "./bytes.ts";
import type { Inflater } from "./frame-reader.ts";

const RAW_WINDOW = -15;
const PIECE_BYTES = 64 * 1024;

function feed(stream: zlib.ZStream, bytes: Uint8Array): void {
  stream.input = bytes;
  stream.next_in = 0;
  stream.avail_in = bytes.length;
}

function drainInto(stream: zlib.ZStream, output: Uint8Array<ArrayBuffer>): void {
  stream.output = output;
  stream.next_out = 0;
  stream.avail_out = output.length;
}

/** Inflates only as much as is asked for, so a compression bomb never sits in memory. */
export function createInflater(): Inflater {
  const stream = new zlib.ZStream();
  const piece = new Uint8Array(PIECE_BYTES);
  zlib.zlibInflateInit2(stream, RAW_WINDOW);
  return {
    push: (bytes) => feed(stream, bytes),
    next() {
      drainInto(stream, piece);
      const status = zlib.zlibInflate(stream, zlib.Z_SYNC_FLUSH);
      const ended = status === zlib.Z_STREAM_END && stream.next_out === 0;
      if (ended || (status < zlib.Z_OK && status !== zlib.Z_BUF_ERROR) || status === zlib.Z_NEED_DICT) {
        throw new P4Error("ProtocolError", `The compressed link is corrupt: ${stream.msg || "it ended early"}.`);
      }
      return stream.next_out > 0 ? piece.subarray(0, stream.next_out) : undefined;
    },
  };
}

/** Returns a function that compresses bytes so that the peer can read all of them at once. */
export function createDeflater(): (bytes: Uint8Array) => Uint8Array {
  const stream = new zlib.ZStream();
  const piece = new Uint8Array(PIECE_BYTES);
  zlib.zlibDeflateInit2(stream, 1, 8, RAW_WINDOW, 8, zlib.Z_DEFAULT_STRATEGY);
  return (bytes) => {
    const pieces: Uint8Array[] = [];
    feed(stream, bytes);
    do {
      drainInto(stream, piece);
      zlib.zlibDeflate(stream, zlib.Z_SYNC_FLUSH);
      pieces.push(piece.slice(0, stream.next_out));
    } while (stream.avail_out === 0);
    return pieces.length === 1 ? pieces[0] : concat(pieces);
  };
}
