import assert from "node:assert/strict";
import * as decoders from "../../src/text/decoder-tables.ts";
import * as packaged from "../../src/text/packaged-tables.ts";

/** `readTable` sets these itself, whichever module it reads. */
const isSettled = {
  shiftjis: (code) => code === 0x80 || (code >= 0xf040 && code <= 0xf9fc),
  gb18030: (code) => [0x80, 0xa3a0, 0xa8bc, 0x8135f437].includes(code),
};

for (const name of ["shiftjis", "eucjp", "cp936", "gb18030", "cp949", "cp950", "big5hkscs"]) {
  Deno.test(`the runtime's decoder gives the packaged table of ${name}`, () => {
    const [learnt, wanted] = [decoders, packaged].map(({ readMultiByte }) => readMultiByte(name));
    assert.ok(wanted.size > 9000);
    const codes = [...learnt.keys(), ...wanted.keys()].filter((code) => !isSettled[name]?.(code));
    assert.deepEqual(codes.filter((code) => learnt.get(code) !== wanted.get(code)), []);
  });
}
