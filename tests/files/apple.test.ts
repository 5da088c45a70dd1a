import assert from "node:assert/strict";
import { joinForks, splitForks } from "../../src/files/apple.ts";
import { concat, copy, encodeUtf8 } from "../../src/wire/bytes.ts";
import { appleFile } from "./apple-support.ts";

const DOUBLE = appleFile([[9, "finder"], [3, ""], [2, "fork"]]);
const SINGLE = appleFile([[9, "finder"], [3, ""], [2, "fork"], [1, "data"]]);

function sourceOf(bytes: Uint8Array, size: number) {
  let at = 0;
  return { read: () => at < bytes.length ? bytes.subarray(at, at += size) : null, close() {} };
}

async function split(bytes: Uint8Array, size: number) {
  const files: Uint8Array[][] = [[], []], source = sourceOf(bytes, size);
  const [data, double] = files.map((pieces) => ({ write: (piece) => void pieces.push(copy(piece)), close() {} }));
  const sink = splitForks(data, double);
  for (let piece; (piece = source.read());) await sink.write(piece);
  await sink.close();
  return files.map(concat);
}

async function join(double: Uint8Array, size: number) {
  const data = { source: sourceOf(encodeUtf8("data"), size), size: 4 }, pieces: Uint8Array[] = [];
  const source = joinForks(sourceOf(double, size), () => Promise.resolve(data));
  for (let piece; (piece = await source.read());) pieces.push(copy(piece));
  return concat(pieces);
}

Deno.test("forks are split and joined wherever the pieces are cut", async () => {
  const dataFirst = appleFile([[1, "data"], [9, "finder"], [3, ""], [2, "fork"]]);
  for (let size = 1; size <= SINGLE.length; size++) {
    for (const single of [SINGLE, dataFirst]) assert.deepEqual(await split(single, size), [encodeUtf8("data"), DOUBLE]);
    assert.deepEqual([await join(DOUBLE, size), await join(dataFirst, size)], [SINGLE, dataFirst]);
  }
});

Deno.test("a stream that is cut short, too long or something else is refused", async () => {
  for (const convert of [split, join]) {
    for (let length = 0; length < SINGLE.length; length++) {
      await assert.rejects(convert(SINGLE.subarray(0, length), 7), /cut short/);
    }
    await assert.rejects(convert(concat([SINGLE, SINGLE]), 7), /goes on after/);
    await assert.rejects(convert(encodeUtf8("text ".repeat(10)), 7), /not that of either format/);
  }
});
