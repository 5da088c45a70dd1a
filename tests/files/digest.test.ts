import assert from "node:assert/strict";
import { md5Hex } from "../../src/files/digest.ts";
import { createHasher } from "../../src/files/strong-digest.ts";
import { run } from "../support/run.ts";

const DIGESTS = {
  md5: "900150983CD24FB0D6963F7D28E17F72",
  sha256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
  GitText: "f2ba8f84ab5c1bce84a7b441cb1959cfc7093b7f",
  GitBinary: "f2ba8f84ab5c1bce84a7b441cb1959cfc7093b7f",
};

function digestOfAbc(create, type) {
  const hasher = create(type, 3);
  hasher.update(Uint8Array.of(0x61));
  hasher.update(Uint8Array.of(0x62, 0x63));
  return hasher.hex();
}

Deno.test("md5Hex joins text and bytes", () => {
  assert.equal(md5Hex("a", Uint8Array.of(0x62), "c"), DIGESTS.md5);
  assert.equal(md5Hex("é"), md5Hex(Uint8Array.of(0xc3, 0xa9)));
});

Deno.test("each digest type has its letter case, and an unknown one is named", () => {
  for (const [type, digest] of Object.entries(DIGESTS)) assert.equal(digestOfAbc(createHasher, type), digest);
  assert.throws(() => createHasher("sha3", 0), { _tag: "ProtocolError", message: /"sha3"/ });
});

Deno.test("a runtime without Node's modules gives the same digests", async () => {
  const script = `
    process.getBuiltinModule = undefined;
    const { createHasher } = await import("${import.meta.resolve("../../src/files/strong-digest.ts")}");
    console.log(${JSON.stringify(Object.keys(DIGESTS))}.map((type) => (${digestOfAbc})(createHasher, type)).join());`;
  const { stdout } = await run(Deno.execPath(), ["eval", script], { cwd: import.meta.dirname });
  assert.equal(stdout.trim(), Object.values(DIGESTS).join());
});
