import { once } from "node:events";
import WebSocket, { type ClientOptions } from "npm:ws@8";
import { decodeFrame, type Frame, SUBPROTOCOL } from "../../src/transport/relay-protocol.ts";

/** A client that can send anything, with the frames that it got. */
export function rawClient(url: string, options: ClientOptions = {}, protocols = [SUBPROTOCOL]) {
  const socket = new WebSocket(url, protocols, options);
  const frames: Frame[] = [];
  socket.on("message", (message) => frames.push(decodeFrame(message as Uint8Array)));
  return {
    socket,
    frames,
    first: once(socket, "message").then(() => frames[0]),
    closed: new Promise((resolve) => socket.on("close", resolve)),
    [Symbol.dispose]: () => socket.terminate(),
  };
}
