import assert from "node:assert/strict";
import fc from "npm:fast-check@4";
import { Packr } from "npm:msgpackr@2";
import { unpackMap } from "../../src/transport/message-pack.ts";

const SEEDED = { seed: 1666, numRuns: 300 };
const packers = [true, false].map((variableMapSize) => new Packr({ useRecords: false, variableMapSize }));
const hex = (text: string) => Uint8Array.from(text.match(/\w\w/g) ?? [], (byte) => parseInt(byte, 16));

const scalar = fc.oneof(
  fc.constantFrom(null, true, false),
  fc.integer({ min: -40_000, max: 70_000 }),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true }).map((number) => number + 0.5),
  fc.string({ unit: "grapheme-ascii", maxLength: 300, size: "max" }),
  fc.constant("näme 名"),
);
const flatMap = fc.dictionary(fc.stringMatching(/^[a-z]{1,8}$/), scalar, { maxKeys: 20, noNullPrototype: true });

Deno.test("a flat map reads as the library wrote it, and no shorter or longer bytes do", () => {
  fc.assert(
    fc.property(flatMap, fc.constantFrom(...packers), fc.nat(), (map, packer, cut) => {
      const bytes = packer.pack(map);
      assert.deepEqual(unpackMap(bytes), map);
      assert.equal(unpackMap(bytes.subarray(0, cut % bytes.length)), undefined);
      assert.equal(unpackMap(Uint8Array.of(...bytes, 0)), undefined);
    }),
    SEEDED,
  );
});

Deno.test("a value of any kind under an unknown key leaves the others readable", () => {
  const anything = fc.oneof(fc.jsonValue(), fc.date({ noInvalidDate: true }), fc.uint8Array({ maxLength: 300 }));
  fc.assert(
    fc.property(anything, fc.constantFrom(...packers), (later, packer) => {
      assert.equal(unpackMap(packer.pack({ later, type: "ping" }))?.type, "ping");
    }),
    SEEDED,
  );
});

Deno.test("the formats that the library seldom writes are read too", () => {
  const formats = {
    "ca 3fc00000": 1.5,
    "cf 0000000000200000": 0x200000,
    "d3 ffffffffffffff00": -256,
    "db 00000001 78": "x",
    "dd 00000001 07": [7],
    "df 00000001 01 02": new Map([[1, 2]]),
    "c6 00000001 09": hex("09"),
    "c9 00000001 05 09": hex("0509"),
    "d8 05 00000000000000000000000000000009": hex("0500000000000000000000000000000009"),
  };
  for (const [bytes, v] of Object.entries(formats)) assert.deepEqual(unpackMap(hex(`81 a176 ${bytes}`)), { v });
});

Deno.test("what is not one map is refused, whatever length it claims", () => {
  for (const bytes of ["", "01", "90", "81 a176 c1", "df ffffffff", "81 a176 dd ffffffff", "81 a176 db ffffffff"]) {
    assert.equal(unpackMap(hex(bytes)), undefined, bytes);
  }
});

Deno.test("a key cannot set the prototype", () => {
  const map = unpackMap(Uint8Array.of(0x81, 0xa9, ...new TextEncoder().encode("__proto__"), 0x90));
  assert.equal(Object.getPrototypeOf(map), Object.prototype);
});
