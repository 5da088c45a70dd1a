import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { readLayout } from "../../src/wire/known-layouts.ts";
import { parseLayout } from "../../src/wire/layout.ts";

function body(fields, func = "f") {
  const writer = new FrameWriter(256);
  for (const field of fields) writer.field(...field);
  writer.end(func);
  return writer.take().slice(5);
}

function outcome(read, bytes, end = bytes.length) {
  const spans = [];
  try {
    const { func, names } = read(bytes, 0, end, spans);
    return { func, names, spans: spans.slice(0, 2 * names.length) };
  } catch (error) {
    return error.message;
  }
}

Deno.test("a message reads the same whatever came before it, also when it is damaged or cut short", () => {
  const word = fc.constantFrom("", "a", "ab", "func", "fun", "é", "f");
  const message = fc.tuple(fc.array(fc.tuple(word, word), { maxLength: 3 }), word, fc.nat(), fc.nat(5));
  const property = fc.property(message, ([fields, func, at, byte]) => {
    const bytes = body(fields, func), damaged = bytes.with(at % bytes.length, byte);
    for (const input of [[bytes], [bytes], [damaged], [bytes, at % bytes.length]]) {
      assert.deepEqual(outcome(readLayout, ...input), outcome(parseLayout, ...input));
    }
  });
  fc.assert(property, { seed: 1666, numRuns: 3000 });
});

Deno.test("a layout that repeats is one object, and a server with endless names does not fill the memory", () => {
  const read = (...names) => {
    const bytes = body(names.map((name) => [name, "value"]));
    return readLayout(bytes, 0, bytes.length, []);
  };
  read("usual");
  const usual = read("usual");
  assert.equal(read("usual"), usual);
  for (let i = 0; i < 10_000; i++) assert.deepEqual(read(...`${i}`).names, [...`${i}`, "func"]);
  assert.notEqual(read("usual"), usual);
  assert.deepEqual([read("n".repeat(100)).isKept, read(...Array(1000).fill("n")).isKept], [false, false]);
});
