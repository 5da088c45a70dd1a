import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { createRangeDecoder } from "../../src/platform/node/utf8.ts";
import { FrameReader } from "../../src/wire/frame-reader.ts";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { RecordReader } from "../../src/wire/record-reader.ts";
import { RecordBuilder } from "../../src/wire/records.ts";

const name = fc.constantFrom("rev", "re", "rev0", "rev1", "desc", "é", "__proto__", "constructor", "toJSON");
const value = fc.constantFrom("", "1", "2", "é", "Ã©", "//depot/a/long/path", "//depot/a/long/pats");

/** Few shapes and few values, so that the readers meet what they have cached, and near misses of it. */
const records = fc.array(fc.array(name, { maxLength: 4 }), { minLength: 1, maxLength: 3 }).chain((shapes) =>
  fc.array(fc.oneof(...shapes.map((names) => fc.tuple(...names.map((name) => fc.tuple(fc.constant(name), value))))))
);

function built(fields) {
  const builder = new RecordBuilder(fields.length + 1);
  for (const field of fields) builder.add(...field);
  return builder.record;
}

Deno.test("a record does not depend on the records before it", () => {
  const property = fc.property(records, (list) => {
    const writer = new FrameWriter(),
      frames = new FrameReader(),
      reader = new RecordReader({ decode: createRangeDecoder() });
    for (const fields of list) {
      for (const field of fields) writer.field(...field);
      writer.end("client-FstatInfo");
    }
    frames.push(writer.take());
    const read = [...list].map(() => reader.read(frames.next()));
    assert.deepEqual(read.map(Object.entries), [...list].map(built).map(Object.entries));
    assert.equal(new Set(read).size, list.length);
  });
  fc.assert(property, { seed: 1666, numRuns: 500 });
});
