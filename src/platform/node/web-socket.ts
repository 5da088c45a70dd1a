// Node 20 has no WebSocket of its own.
import type { OnReadOpts, Socket } from "node:net";
import { takeBackRequire } from "./lent-require.ts";
// @ts-types="npm:@types/ws@8"
import WebSocket, { type ClientOptions } from "npm:ws@8";
import { MAX_DATA_BYTES } from "../../transport/relay-protocol.ts";
import { builtin } from "../../runtime/abilities.ts";
import { KEEP_ALIVE_MS } from "./tcp.ts";

takeBackRequire();

const MIN_READ_BYTES = 64 * 1024;
const MAX_SLAB_BYTES = 4 * 1024 * 1024;

/** Connects to a relay with `ws`. */
export function connectWebSocket(url: string, protocols: string[], ca?: string | string[]): WebSocket {
  let socket: Socket;
  const options: ClientOptions & { onread: OnReadOpts } = {
    ca,
    perMessageDeflate: false,
    maxPayload: MAX_DATA_BYTES + 1,
    onread: largeReads((chunk) => socket.push(chunk)),
    finishRequest: (request) => request.on("socket", (given) => socket = given.setKeepAlive(true, KEEP_ALIVE_MS)).end(),
  };
  return new WebSocket(url, protocols, options);
}

/**
 * Node reads 64 KiB at a time, and `ws` then has to join the pieces of every frame. In a large read, most frames lie
 * whole. No part of a slab is used twice, as `ws` keeps views of it.
 */
function largeReads(deliver: (chunk: Uint8Array) => void): OnReadOpts {
  let free: Uint8Array = new Uint8Array(MIN_READ_BYTES);
  return {
    buffer: () => free,
    callback(size, buffer) {
      free = buffer.length - size >= MIN_READ_BYTES
        ? buffer.subarray(size)
        : builtin("buffer").Buffer.allocUnsafeSlow(Math.min(2 * buffer.buffer.byteLength, MAX_SLAB_BYTES));
      deliver(buffer.subarray(0, size));
      return true;
    },
  };
}
