import assert from "node:assert/strict";
import { CreditChannel } from "../../src/transport/credit-channel.ts";
import { FAST_PIECE_BYTES, PIECE_BYTES } from "../../src/transport/relay-protocol.ts";
import { MIB } from "./peers.ts";

Deno.test("frames are large only while credit comes back quickly", () => {
  let time = 5000, size;
  const channel = new CreditChannel(4 * MIB, (frame) => size = frame.bytes.length);
  /** Sends a quarter of the window, whose credit returns after `ms`, and gives the size of its frames. */
  function sendQuarter(ms) {
    channel.write(new Uint8Array(MIB));
    time += ms;
    channel.receive({ type: "credit", bytes: MIB });
    return size;
  }
  performance.now = () => time;
  try {
    const [small, large] = [PIECE_BYTES, FAST_PIECE_BYTES];
    assert.deepEqual([10, 10, 10, 3000, 3000, 10].map(sendQuarter), [small, small, large, large, small, small]);
  } finally {
    delete performance.now;
  }
});
