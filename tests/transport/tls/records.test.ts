// What only a peer with the session's keys can send. Node's primitives make the records, not our ciphers.
import assert from "node:assert/strict";
import { createCipheriv, createHmac, generateKeyPairSync, sign } from "node:crypto";
import { nativePrimitives } from "../../../src/platform/node/native-primitives.ts";
import { encryptThenMacCipher, macThenEncryptCipher } from "../../../src/transport/tls/ciphers.ts";
import { FieldReader, number, vector } from "../../../src/transport/tls/fields.ts";
import { exchangeByEcdhe } from "../../../src/transport/tls/key-exchange.ts";
import { TlsLink } from "../../../src/transport/tls/link.ts";
import { RecordWriter, TlsRecordReader } from "../../../src/transport/tls/tls-records.ts";
import { webPrimitives } from "../../../src/transport/tls/web-primitives.ts";
import { concat } from "../../../src/wire/bytes.ts";
import { readBytes } from "../peers.ts";
import { ALERT, CHANGE_CIPHER_SPEC, DATA, flipped, HANDSHAKE, hex, record } from "./interception.ts";

const [KEY, MAC_KEY, IV] = [32, 20, 16].map((size) => new Uint8Array(size).fill(size));
const padding = (size) => new Uint8Array(size).fill(size - 1);
const macOf = (bytes, sequence = 0, type = DATA) =>
  createHmac("sha1", MAC_KEY).update(number(8, sequence)).update(record(type, bytes)).digest();
const encrypted = (...parts) =>
  concat([IV, createCipheriv("aes-256-cbc", KEY, IV).setAutoPadding(false).update(concat(parts))]);
const withMac = (blocks, ...rest) => concat([blocks, macOf(blocks, ...rest)]);

for (const [name, primitives] of Object.entries({ native: nativePrimitives, web: webPrimitives })) {
  Deno.test(`${name}: padding of any length is taken off, and a fault in any of its bytes is seen`, async () => {
    const [cbc, mac] = [await primitives.aes256Cbc(KEY), await primitives.hmacSha1(MAC_KEY)];
    const forms = [
      [encryptThenMacCipher(cbc, mac), 0, (plain, pad) => withMac(encrypted(plain, pad))],
      [macThenEncryptCipher(cbc, mac), 20, (plain, pad) => encrypted(plain, macOf(plain), pad)],
    ];
    for (const [cipher, inside, seal] of forms) {
      for (let size = 1; size <= 256; size++) {
        const plain = new Uint8Array((512 - inside - size) % 16).fill(7);
        assert.deepEqual(await cipher.open(0, DATA, seal(plain, padding(size))), plain);
        for (const at of size === 256 ? padding(size).keys() : [0]) {
          assert.equal(await cipher.open(0, DATA, seal(plain, flipped(padding(size), at, 0x80))), undefined);
        }
      }
      for (let size = 0; size < 100; size++) assert.equal(await cipher.open(0, DATA, new Uint8Array(size)), undefined);
    }
    // Padding that claims the MAC's place, or more than the record.
    assert.equal(await forms[1][0].open(0, DATA, encrypted(padding(32))), undefined);
    assert.equal(await forms[0][0].open(0, DATA, withMac(encrypted(new Uint8Array(16).fill(16)))), undefined);
  });
}

/** A link after its handshake, whose server sends these bytes. */
function linkHearing(bytes, cipher) {
  const chunks = [bytes], sent = [];
  const link = { read: () => Promise.resolve(chunks.shift() ?? null), write: (out) => void sent.push(out), close() {} };
  const reader = Object.assign(new TlsRecordReader(link), { version: 0x0303 });
  reader.protect(cipher);
  return Object.assign(new TlsLink({ link, reader, writer: new RecordWriter() }, {}), { sent });
}

Deno.test("bad padding and a bad MAC give the same error and alert, after as much hashing", async () => {
  const outcomes = new Set();
  for (const size of [1, 16, 60, 61, 200, 256]) {
    const plain = new Uint8Array(320 - 20 - size), mac = macOf(plain);
    for (const ending of [[flipped(mac, 3), padding(size)], [mac, flipped(padding(size), 0, 0x80)]]) {
      const hashed = { calls: 0, blocks: 0 };
      const cipher = macThenEncryptCipher(nativePrimitives.aes256Cbc(KEY), (header, body) => {
        hashed.calls++;
        hashed.blocks += Math.ceil((header.length + body.length + 9) / 64);
        return nativePrimitives.hmacSha1(MAC_KEY)(header, body);
      });
      const link = linkHearing(record(DATA, encrypted(plain, ...ending)), cipher);
      const { message } = await link.read().catch((error) => error);
      await link.close();
      assert.deepEqual(link.sent, [record(ALERT, hex("02 14"))]);
      outcomes.add(JSON.stringify([message, hashed]));
    }
  }
  assert.equal(outcomes.size, 1);
});

Deno.test("after the handshake, only data and the end are taken from the server", async () => {
  function hearing(...records) {
    const sealed = records.map(([type, plain], sequence) =>
      record(type, withMac(encrypted(plain, padding(16 - plain.length % 16)), sequence, type))
    );
    const cipher = encryptThenMacCipher(nativePrimitives.aes256Cbc(KEY), nativePrimitives.hmacSha1(MAC_KEY));
    return readBytes(linkHearing(concat(sealed), cipher));
  }
  const one = [DATA, hex("01")], empty = [DATA, hex("")];
  assert.deepEqual(await hearing(empty, one, [ALERT, hex("01 64")], one, [ALERT, hex("01 00")], one), hex("01 01"));
  const helloRequest = [HANDSHAKE, hex("00000000")];
  assert.deepEqual(await hearing(helloRequest, [DATA, hex("41")]), await hearing([DATA, hex("41")]));
  await assert.rejects(hearing(...Array(33).fill(helloRequest)), /another TLS handshake/);
  await assert.rejects(hearing([HANDSHAKE, hex("00000000 02000000")]), /another TLS handshake/);
  await assert.rejects(hearing([CHANGE_CIPHER_SPEC, hex("01")]), /another TLS handshake/);
  await assert.rejects(hearing([ALERT, hex("02 50")]), /alert 80/);
  await assert.rejects(hearing(...Array(99).fill(empty)), /without content/);
  await assert.rejects(hearing([DATA, new Uint8Array(2 ** 14 + 1)]), /too long/);
});

Deno.test("a signed point that is off its curve, or gives no secret, is refused", async () => {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 }), randoms = new Uint8Array(64);
  function offer(group, point) {
    const parameters = concat([hex(`03 ${group}`), vector(1, hex(point))]);
    const signature = sign("sha256", concat([randoms, parameters]), privateKey);
    const fields = new FieldReader(concat([parameters, hex("0401"), vector(2, signature)]));
    return exchangeByEcdhe(publicKey.export({ type: "spki", format: "der" }), randoms, fields);
  }
  assert.equal((await offer("001d", "09".padEnd(64, "0"))).premaster.length, 32);
  const points = [["001d", "00".repeat(32)], ["001d", "01".padEnd(64, "0")], ["001d", "09"], ["0017", "00"], [
    "0017",
    "",
  ]];
  for (const [group, point] of [...points, ["0017", `04${"01".repeat(64)}`], ["0018", `04${"01".repeat(96)}`]]) {
    await assert.rejects(offer(group, point), /half of the key exchange is not valid/, point);
  }
});
