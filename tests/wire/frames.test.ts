import assert from "node:assert/strict";
import { constants, deflateRawSync, inflateRawSync } from "node:zlib";
import fc from "npm:fast-check@4";
import { concat, decodeLossless, encodeUtf8 } from "../../src/wire/bytes.ts";
import { createDeflater, createInflater } from "../../src/wire/compression.ts";
import { FrameReader, MAX_MESSAGE_BYTES } from "../../src/wire/frame-reader.ts";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { MAX_NAME_BYTES } from "../../src/wire/layout.ts";

const SEEDED = { seed: 1666, numRuns: 200 };
const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

const name = fc.oneof(fc.constantFrom("", "data", "depotFile", "__proto__"), fc.string({ unit: "grapheme" }))
  .filter((text) => text !== "func" && !text.includes("\0"));
const value = fc.oneof(
  { weight: 20, arbitrary: fc.uint8Array({ maxLength: 40 }) },
  { weight: 20, arbitrary: fc.string({ unit: "grapheme" }) },
  // Around the sizes at which the writer and the inflater take a new buffer.
  {
    weight: 1,
    arbitrary: fc.integer({ min: 65_400, max: 65_600 }).map((size) => new Uint8Array(size).map((_, i) => i * i)),
  },
);
const message = fc.record({
  func: fc.constantFrom("release", "client-Message", "x"),
  fields: fc.array(fc.tuple(name, value), { maxLength: 6 }),
}, { noNullPrototype: true });
const messages = fc.array(message, { maxLength: 6 });
const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 70_000 })), { minLength: 1 });

function encode(list) {
  const writer = new FrameWriter();
  for (const { func, fields } of list) {
    for (const field of fields) writer.field(...field);
    writer.end(func);
  }
  return writer.take();
}

function asBytes(list) {
  const bytesOf = (value) => typeof value === "string" ? encodeUtf8(value) : value;
  return list.map(({ func, fields }) => ({ func, fields: fields.map(([name, value]) => [name, bytesOf(value)]) }));
}

/** Feeds pieces of the given sizes, and overwrites each once it has been read, as a reused socket buffer is. */
function decode(bytes, sizes = [bytes.length]) {
  const reader = new FrameReader();
  const list = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = bytes.slice(at, at += sizes[turn % sizes.length]);
    reader.push(chunk);
    for (let frame; (frame = reader.next());) {
      const fields = frame.names.map((name, position) => [name, frame.valueAt(position).slice()]);
      list.push({ func: frame.func, fields: fields.filter(([name]) => name !== "func") });
      if (frame.func === "compress1") reader.inflateWith(createInflater());
    }
    chunk.fill(0xaa);
  }
  return list;
}

function header(length) {
  const bytes = new Uint8Array(5);
  new DataView(bytes.buffer).setUint32(1, length, true);
  bytes[0] = bytes[1] ^ bytes[2] ^ bytes[3] ^ bytes[4];
  return bytes;
}

const framed = (body) => concat([header(body.length), latin1(body)]);

function parsed(fields) {
  const reader = new FrameReader();
  reader.push(encode([{ func: "f", fields }]));
  return reader.next();
}

const COMPRESS = { func: "compress1", fields: [] };
const RELEASE = { func: "release", fields: [] };

Deno.test("a message has the bytes that p4 sends", () => {
  const bytes = encode([{ func: "user-info", fields: [["", "-s"], ["n", 7]] }]);
  assert.deepEqual(bytes, latin1("\x23\x23\0\0\0\0\x02\0\0\0-s\0n\0\x01\0\0\x007\0func\0\x09\0\0\0user-info\0"));
});

Deno.test("messages survive any fragmentation", () => {
  fc.assert(
    fc.property(messages, cuts, (list, sizes) => assert.deepEqual(decode(encode(list), sizes), asBytes(list))),
    SEEDED,
  );
});

Deno.test("messages survive any fragmentation when compression starts midway", () => {
  fc.assert(
    fc.property(messages, fc.array(messages, { maxLength: 3 }), cuts, (plain, batches, sizes) => {
      const deflate = createDeflater();
      const bytes = concat([encode([...plain, COMPRESS]), ...batches.map((batch) => deflate(encode(batch)))]);
      assert.deepEqual(decode(bytes, sizes), asBytes([...plain, COMPRESS, ...batches.flat()]));
    }),
    SEEDED,
  );
});

Deno.test("link compression agrees with zlib in both directions", () => {
  const flush = { finishFlush: constants.Z_SYNC_FLUSH };
  fc.assert(
    fc.property(messages, cuts, (list, sizes) => {
      const bytes = encode(list);
      assert.deepEqual(new Uint8Array(inflateRawSync(createDeflater()(bytes), flush)), bytes);
      assert.deepEqual(
        decode(concat([encode([COMPRESS]), deflateRawSync(bytes, flush)]), sizes),
        asBytes([COMPRESS, ...list]),
      );
    }),
    { ...SEEDED, numRuns: 60 },
  );
});

Deno.test("the writer never changes bytes that were taken, even in the middle of a message", () => {
  fc.assert(
    fc.property(messages, fc.infiniteStream(fc.boolean()), (list, takes) => {
      const writer = new FrameWriter();
      const taken = [];
      for (const { func, fields } of list) {
        for (const field of fields) {
          writer.field(...field);
          if (takes.next().value) taken.push(writer.take());
        }
        writer.end(func);
      }
      assert.deepEqual(concat([...taken, writer.take()]), encode(list));
    }),
    SEEDED,
  );
});

Deno.test("an echo repeats the named fields, without the payload and the exceptions", () => {
  fc.assert(
    fc.property(message, ({ fields }) => {
      const writer = new FrameWriter();
      writer.echo(parsed(fields), { depotFile: "new" }).end("reply");
      const kept = fields.filter(([name]) => !["", "data", "depotFile"].includes(name));
      assert.deepEqual(decode(writer.take()), asBytes([{ func: "reply", fields: kept }]));
    }),
    SEEDED,
  );
});

Deno.test("any bytes pass through text unchanged", () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom("\ufffd", "\ufeff", "é", "𐂀").map(encodeUtf8),
  );
  const bytes = fc.array(piece).map(concat);
  fc.assert(fc.property(bytes, (all) => assert.deepEqual(encodeUtf8(decodeLossless(all)), all)), {
    ...SEEDED,
    numRuns: 2000,
  });
});

Deno.test("a damaged stream gives messages or a ProtocolError, and nothing else", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  let refused = 0;
  fc.assert(
    fc.property(messages, fc.boolean(), damage, cuts, (list, compressed, changes, sizes) => {
      const plain = encode([...list, RELEASE]);
      const bytes = compressed ? concat([encode([COMPRESS]), createDeflater()(plain)]) : plain;
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      try {
        decode(bytes, sizes);
      } catch (error) {
        assert.equal(error._tag, "ProtocolError");
        refused++;
      }
    }),
    SEEDED,
  );
  assert.ok(refused > 50);
});

const FUNC = "func\0\x01\0\0\0f\0";
for (
  const [what, bytes, message] of [
    ["an HTTP answer", latin1("HTTP/1.1 400 Bad Request\r\n"), /not a Perforce server.*"HTTP\/"/],
    ["a TLS alert", latin1("\x15\x03\x01\0\x02\x02\x46"), /put "ssl:" before the port/],
    ["a run of zeros", new Uint8Array(20), /not a Perforce server/],
    ["a bad checksum on a later frame", concat([encode([RELEASE]), latin1("\x01\x20\0\0\0")]), /has a bad checksum/],
    ["a length over the limit", header(MAX_MESSAGE_BYTES + 1), /over the limit/],
    ["the largest length", header(0xffffffff), /over the limit/],
    ["a message without a function", framed("name\0\x01\0\0\0x\0"), /names no function/],
    ["a name without an end", framed(`${FUNC}name`), /runs past its end/],
    ["a value's length that is cut short", framed(`${FUNC}a\0\0\0`), /runs past its end/],
    ["a value longer than its message", framed(`${FUNC}a\0\xff\xff\xff\xffx\0`), /runs past its end/],
    ["a value without its terminator", framed(`${FUNC}a\0\x01\0\0\0xy`), /runs past its end/],
    [
      "a name over the limit",
      encode([{ func: "f", fields: [["n".repeat(MAX_NAME_BYTES + 1), ""]] }]),
      /name is too long/,
    ],
    ["corrupt compressed data", concat([encode([COMPRESS]), latin1("\xff\xff\xff")]), /compressed link is corrupt/],
    ["a compressed stream that ends", concat([encode([COMPRESS]), deflateRawSync(encode([RELEASE]))]), /ended early/],
    ["compression turned on twice", concat([encode([COMPRESS]), createDeflater()(encode([COMPRESS]))]), /on twice/],
  ]
) {
  Deno.test(`${what} is refused`, () => {
    for (const sizes of [[1], undefined]) assert.throws(() => decode(bytes, sizes), { _tag: "ProtocolError", message });
  });
}

Deno.test("a length at the limit waits for its bytes", () => {
  assert.deepEqual(decode(concat([header(MAX_MESSAGE_BYTES), latin1("abc")])), []);
});

Deno.test("a compression bomb is inflated a piece at a time", () => {
  const inflater = createInflater();
  inflater.push(createDeflater()(new Uint8Array(8 << 20)));
  let total = 0;
  for (let piece; (piece = inflater.next()); total += piece.length) assert.ok(piece.length <= 65_536);
  assert.equal(total, 8 << 20);
});

Deno.test("fields are found by name, in short and long messages alike", () => {
  for (const padding of [0, 100]) {
    const filler = Array.from({ length: padding }, (_, i) => [`other${i}`, "x"]);
    const frame = parsed([["a", "old"], ["v0", "é"], ["v1", ""], ["v3", "apart"], ...filler, ["a", "12"]]);
    assert.deepEqual([frame.text("a"), frame.number("a"), frame.list("v")], ["12", 12, ["é", ""]]);
    assert.deepEqual([frame.has("v1"), frame.has("constructor"), frame.bytes("b")], [true, false, undefined]);
    assert.throws(() => frame.required("path"), { _tag: "ProtocolError", message: /f lacks the field "path"/ });
  }
});

Deno.test("names that share a slot of the name cache stay apart", () => {
  const names = ["Aa", "BB", "Aa", "\udce9", "é", "BB"];
  assert.deepEqual(parsed(names.map((name) => [name, ""])).names, [...names, "func"]);
});

Deno.test("a message of a million fields is read if they are named as a server names them, and else refused", () => {
  const read = (nameOf) => {
    const writer = new FrameWriter(), reader = new FrameReader();
    for (let field = 0; field < 1_100_000; field++) writer.field(nameOf(field), "1");
    writer.end("client-FstatInfo");
    reader.push(writer.take());
    return reader.next();
  };
  assert.equal(read((field) => `type${field}`).text("type1099999"), "1");
  assert.throws(() => read(() => "a"), { _tag: "ProtocolError", message: /too many fields/ });
});
