// Our TLS client must also never accept what was damaged.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "npm:fast-check@4";
import { nativePrimitives as primitives } from "../../src/platform/node/native-primitives.ts";
import { certificatesIn, parseCertificate, unlessMalformed } from "../../src/transport/tls/certificate.ts";
import { encryptThenMacCipher, gcmCipher, macThenEncryptCipher, TLS_1_2 } from "../../src/transport/tls/ciphers.ts";
import { secure } from "../../src/transport/tls/connect.ts";
import { TlsFailure } from "../../src/transport/tls/failure.ts";
import { vector } from "../../src/transport/tls/fields.ts";
import { identify } from "../../src/transport/tls/identity.ts";
import { RecordWriter, TlsRecordReader } from "../../src/transport/tls/tls-records.ts";
import { concat } from "../../src/wire/bytes.ts";
import { CHANGE_CIPHER_SPEC, DATA, HANDSHAKE, hex, message, record, recordsIn } from "../transport/tls/interception.ts";
import { bytesOf, damaged, target, textOf } from "./damage.ts";

const PEM = readFileSync(new URL("chain.pem", import.meta.url), "utf8");
const [LEAF, MIDDLE] = certificatesIn(PEM);
const authorities = { pems: () => [PEM.slice(PEM.lastIndexOf("-----BEGIN"))] };
const WORDS = ["\0", "\x01", "\xff", "\x80", "\x82\xff\xff", "\x30\0", "\x15\x03\x03\0\x02", "\x16\x03\x03\0\x01"];

/** A link that gives the bytes in chunks of one size, and then ends. */
function linkOf(bytes: Uint8Array, size: number) {
  let at = 0;
  const sent: Uint8Array[] = [];
  return {
    sent,
    read: () => Promise.resolve(at < bytes.length ? bytes.subarray(at, at += size) : null),
    write: (out: Uint8Array) => void sent.push(...recordsIn(out)),
    close() {},
  };
}

function handshakeOf(choices: string, ...more: Uint8Array[]): string {
  const messages = [
    message(2, hex(`0303 ${"01".repeat(32)} 00 ${choices}`)),
    message(11, vector(3, vector(3, LEAF))),
    ...more,
    message(14, hex("")),
  ];
  const finish = [record(CHANGE_CIPHER_SPEC, hex("01")), record(HANDSHAKE, new Uint8Array(80))];
  return textOf(concat([...messages.map((bytes) => record(HANDSHAKE, bytes)), ...finish]));
}

const HANDSHAKES = [
  handshakeOf("0035 00 000d ff01000100 00160000 00170000"),
  handshakeOf("0035 00 0005 ff01000100", message(13, hex("01 01 0002 0401 0000"))),
  handshakeOf("c02f 00 000b ff01000100 000b00020100", message(12, hex(`03 001d 20 ${"09".repeat(32)} 0804 0002 0101`))),
];

const tlsHandshake = target(fc.tuple(damaged(HANDSHAKES, WORDS), fc.nat(2000)), async ([text, size]) => {
  const link = linkOf(bytesOf(text), size + 1), server = { host: "localhost", port: 1 };
  await assert.rejects(
    secure(link, server, { primitives, authorities }, new AbortController().signal),
    (error: Error) => {
      if (error.cause instanceof TlsFailure) return true;
      throw error.cause ?? error;
    },
  );
  assert.ok(link.sent.every(([type]) => type !== DATA));
});

const KEY = new Uint8Array(32), PIECES = ["one", "x".repeat(40), "three"];
const cbc = await primitives.aes256Cbc(KEY), mac = await primitives.hmacSha1(KEY);
const CIPHERS = [
  encryptThenMacCipher(cbc, mac),
  macThenEncryptCipher(cbc, mac),
  await gcmCipher(KEY.subarray(16), KEY.subarray(28)),
];
const STREAMS = await Promise.all(CIPHERS.map(async (cipher) => {
  const writer = new RecordWriter(), records = [];
  writer.protect(cipher);
  for (const piece of PIECES) records.push(await writer.seal(DATA, bytesOf(piece)));
  return textOf(concat(records));
}));
const streams = fc.nat(CIPHERS.length - 1).chain((kind) =>
  fc.tuple(fc.constant(kind), damaged([STREAMS[kind]], WORDS), fc.nat(300))
);

const tlsRecords = target(streams, async ([kind, text, size]) => {
  const reader = Object.assign(new TlsRecordReader(linkOf(bytesOf(text), size + 1)), { version: TLS_1_2 }), heard = [];
  reader.protect(CIPHERS[kind]);
  try {
    for (let next; (next = await reader.read());) heard.push(textOf(next.bytes));
  } catch (thrown) {
    if (!(thrown instanceof TlsFailure)) throw thrown;
  }
  assert.deepEqual(heard, text === STREAMS[kind] ? PIECES : PIECES.slice(0, heard.length));
});

const chains = fc.tuple(damaged([textOf(LEAF)], WORDS), damaged([textOf(MIDDLE)], WORDS));
const signedPart = (raw: Uint8Array) => textOf(parseCertificate(raw).signed);

const certificates = target(chains, async (texts) => {
  const [raw, issuer] = texts.map(bytesOf), leaf = unlessMalformed(() => parseCertificate(raw));
  const verified = leaf && (await identify(leaf, [issuer], "localhost", authorities)).verified;
  if (verified) assert.deepEqual([raw, issuer].map(signedPart), [LEAF, MIDDLE].map(signedPart));
  else assert.notDeepEqual([raw, issuer], [LEAF, MIDDLE]);
});

export const tlsTargets = { tlsHandshake, tlsRecords, certificates };
