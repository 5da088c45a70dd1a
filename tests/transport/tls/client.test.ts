// Our TLS client against OpenSSL, with someone in between.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "npm:fast-check@4";
import { nativePrimitives } from "../../../src/platform/node/native-primitives.ts";
import { openTlsClient } from "../../../src/transport/tls/client.ts";
import { TlsFailure } from "../../../src/transport/tls/failure.ts";
import { webPrimitives } from "../../../src/transport/tls/web-primitives.ts";
import { concat, sameBytes } from "../../../src/wire/bytes.ts";
import { liveTest } from "../../support/live.ts";
import { derOf, ecKey, impostorOf, selfMade } from "../certificates.ts";
import { open, pattern, readBytes, serve, until } from "../peers.ts";
import { P4D_TLS, startTlsFront } from "../tls-front.ts";
import {
  ALERT,
  CHANGE_CIPHER_SPEC,
  DATA,
  flipped,
  HANDSHAKE,
  hex,
  intercepted,
  message,
  record,
} from "./interception.ts";

const NEEDS = ["openssl", "node"];
const RECORD = 2 ** 14;
const THREE_RECORDS = pattern(3 * RECORD);
let made;
const credentials = () => made ??= selfMade();

/** The handshake must fail on purpose, close the link, and send no data. Gives the message. */
async function refused(front, changes, label = "") {
  await using peer = await intercepted(front, changes);
  const error = await peer.secure().then(() => assert.fail(`accepted: ${label}`), (error) => error);
  assert.equal(error._tag, "ConnectionError", `${label}: ${error.stack}`);
  assert.ok(
    error.cause instanceof TlsFailure || error.cause._tag === "ConnectionError",
    `${label}: ${error.cause.stack}`,
  );
  assert.ok(peer.isClosed() && peer.sent.every(([type]) => type !== DATA), label);
  return error.message;
}

/** Sends bytes to be echoed. Gives what came back, and the error that ended it. */
async function exchange(front, changes, bytes = THREE_RECORDS) {
  await using peer = await intercepted(front, changes);
  const link = await peer.secure(), chunks = [];
  await link.write(bytes);
  try {
    for (let chunk; (chunk = await link.read());) chunks.push(chunk.slice());
    return { echo: concat(chunks), peer, link };
  } catch (error) {
    return { echo: concat(chunks), peer, link, error };
  }
}

async function works(front, changes, bytes = THREE_RECORDS) {
  const { echo, error } = await exchange(front, changes, bytes);
  assert.ifError(error);
  assert.ok(sameBytes(echo, bytes));
}

/** Every way to drop, repeat, cut or swap one of the items. */
function* mishaps(count, cut) {
  for (let at = 0; at < count; at++) {
    yield [`drop ${at}`, (items) => items.toSpliced(at, 1)];
    yield [`repeat ${at}`, (items) => items.toSpliced(at, 0, items[at])];
    yield [`end within ${at}`, (items) => [...items.slice(0, at), items[at].subarray(0, -1)]];
    yield [`cut ${at}`, (items) => items.with(at, items[at].subarray(0, -1))];
    yield [`resize ${at}`, (items) => items.with(at, cut(items[at]))];
    if (at > 0) yield [`swap ${at}`, (items) => items.toSpliced(at - 1, 2, items[at], items[at - 1])];
  }
}
const shorterRecord = (bytes) => record(bytes[0], bytes.subarray(5, -1));
const resizedMessage = (bytes) => message(bytes[0], bytes.length > 4 ? bytes.subarray(4, -1) : hex("00"));

for (const name of ["2024.2", "built with OpenSSL 1.0", "2026.1"]) {
  liveTest(`against the TLS of p4d ${name}`, NEEDS, async (t) => {
    await using front = await startTlsFront(await credentials(), undefined, P4D_TLS[name]);
    const seen = {}, keep = (part) => (items) => seen[part] = items;
    await works(front, { messages: keep("messages"), finish: keep("finish"), data: keep("data") });

    await t.step("encrypt-then-MAC and the extended master secret are agreed where the server has them", () => {
      const extensions = Buffer.from(seen.messages[0].subarray(42 + seen.messages[0][38]));
      const agreed = ["00160000", "00170000"].map((extension) => extensions.includes(extension, "hex"));
      assert.deepEqual(agreed, [name === "2024.2", name !== "built with OpenSSL 1.0"]);
    });

    await t.step("data of any size comes back, with either set of primitives", async () => {
      for (const primitives of [nativePrimitives, webPrimitives]) {
        for (const size of [1, 11, 12, 15, 16, 17, RECORD - 1, RECORD, RECORD + 1, 40 * RECORD]) {
          await works(front, { primitives }, pattern(40 * RECORD).subarray(0, size));
        }
      }
    });

    await t.step("any fragmentation into records and chunks will do", async () => {
      const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 40_000 })), {
        minLength: 1,
      });
      const cycle = (values, at = 0) => () => values[at++ % values.length];
      const property = fc.asyncProperty(sizes, sizes, async (recordSizes, chunkSizes) => {
        function framing(messages) {
          const bytes = concat(messages), next = cycle(recordSizes), records = [];
          for (let at = 0; at < bytes.length;) records.push(record(HANDSHAKE, bytes.subarray(at, at += next())));
          return records;
        }
        await works(front, { framing, chunkSize: cycle(chunkSizes) });
      });
      await fc.assert(property, { seed: 1, numRuns: 20, examples: [[[1], [1]], [[RECORD], [10 * RECORD]]] });
    });

    await t.step("a change to any handshake message fails", async () => {
      for (const [index, { length }] of seen.messages.entries()) {
        for (let at = 0; at < length; at += at < 100 ? 1 : 23) {
          const messages = (items) => items.with(index, flipped(items[index], at, 1 << at % 8));
          await refused(front, { messages }, `message ${index}, byte ${at}`);
        }
      }
      for (const [label, messages] of mishaps(seen.messages.length, resizedMessage)) {
        await refused(front, { messages }, label);
      }
    });

    await t.step("a change to ChangeCipherSpec or Finished fails", async () => {
      for (const [index, { length }] of seen.finish.entries()) {
        for (let at = 0; at < length; at++) {
          await refused(front, { finish: (items) => items.with(index, flipped(items[index], at)) }, `${index}, ${at}`);
        }
      }
      for (const [label, finish] of mishaps(2, shorterRecord)) {
        if (label !== "repeat 1") await refused(front, { finish }, label);
        else assert.match((await exchange(front, { finish })).error.message, /damaged or forged/);
      }
    });

    await t.step("nothing may come out of turn", async () => {
      const strangers = [
        record(CHANGE_CIPHER_SPEC, hex("01")),
        record(DATA, hex("41")),
        record(DATA, hex("")),
        record(HANDSHAKE, hex("")),
        record(HANDSHAKE, message(20, new Uint8Array(12))),
        record(HANDSHAKE, message(4, new Uint8Array(6))),
        record(24, hex("01 4000")),
        record(ALERT, hex("01 00")),
      ];
      for (const stranger of strangers) {
        for (let at = 0; at <= seen.messages.length; at++) {
          const framing = (items) => items.map((bytes) => record(HANDSHAKE, bytes)).toSpliced(at, 0, stranger);
          await refused(front, { framing }, `${stranger} at ${at}`);
        }
        await refused(front, { finish: (items) => items.toSpliced(1, 0, stranger) });
      }
      // The start of a Finished, before the keys change.
      const framing = (items) => [record(HANDSHAKE, concat([...items, hex("14")]))];
      assert.match(await refused(front, { framing }), /out of order/);
    });

    await t.step("a change to a record of data ends the link before any of its bytes is given out", async () => {
      const { length } = seen.data[1], places = [0, 1, 2, 3, 4, 5, 12, 13, 20, 21, 9000];
      const cases = [...places, ...[1, 16, 17, 20, 21, 36, 37].map((back) => length - back)]
        .map((at) => [`byte ${at}`, (items) => items.with(1, flipped(items[1], at))]);
      for (const [label, data] of [...cases, ...mishaps(3, shorterRecord)]) {
        let intact = 0;
        const { echo, error, link, peer } = await exchange(front, {
          data(items) {
            const changed = data(items);
            while (intact < 3 && changed[intact] === items[intact]) intact++;
            return changed;
          },
        });
        // A record that lacks its last byte is whole again if the next one happens to start with it.
        if (label.startsWith("cut") && echo.length > intact * RECORD) intact++;
        assert.ok(sameBytes(echo, THREE_RECORDS.subarray(0, intact * RECORD)), label);
        // Without its last record, the stream just ends early, which Perforce's own framing notices.
        if (label === "drop 2") continue;
        assert.equal(error._tag, "ConnectionError", label);
        await assert.rejects(link.read(), error);
        await assert.rejects(link.write(hex("00")), error);
        await link.close();
        assert.ok(peer.isClosed());
      }
    });

    await t.step("a peer that shows the certificate without its key fails", async () => {
      await using impostor = await startTlsFront(await impostorOf(await credentials()), undefined, P4D_TLS[name]);
      for (const primitives of [nativePrimitives, webPrimitives]) {
        assert.match(await refused(impostor, { primitives }), /did not prove/);
      }
      // Nor does it help to replay the real server's handshake.
      assert.match(await refused(front, { messages: () => seen.messages, finish: () => seen.finish }), /did not prove/);
    });
  });
}

liveTest("a Finished that is encrypted well but signs off other messages fails", NEEDS, async () => {
  await using front = await startTlsFront(await credentials());
  const primitives = {
    ...nativePrimitives,
    aes256Cbc(key) {
      const cbc = nativePrimitives.aes256Cbc(key);
      return { ...cbc, decrypt: (blocks) => flipped(cbc.decrypt(blocks), 15) };
    },
  };
  assert.match(await refused(front, { primitives }), /did not prove/);
});

liveTest("the better cipher is chosen, and nobody in between can change that", NEEDS, async () => {
  const both = { ...P4D_TLS["2024.2"], ciphers: "AES256-SHA:ECDHE-RSA-AES128-GCM-SHA256" };
  await using front = await startTlsFront(await credentials(), undefined, both);
  await works(front, { messages: (items) => (assert.equal(items.length, 4), items) });
  const clientHello = (bytes) => flipped(bytes, Buffer.from(bytes).indexOf("c02f0035", "hex"));
  assert.match(await refused(front, { clientHello }), /did not prove/);
});

liveTest("every curve and signature that we offer works", NEEDS, async () => {
  const choices = [["X25519", "RSA+SHA256"], ["P-256", "RSA+SHA384"], ["P-384", "RSA+SHA512"]];
  for (const [ecdhCurve, sigalgs] of [...choices, ["P-256", "RSA-PSS+SHA384"], ["P-256", "RSA-PSS+SHA512"]]) {
    await using front = await startTlsFront(await credentials(), undefined, {
      ...P4D_TLS["2026.1"],
      ecdhCurve,
      sigalgs,
    });
    await works(front, {});
  }
});

liveTest("a server may ask for a certificate, warn, and ask for a handshake during one", NEEDS, async () => {
  const settings = { ...P4D_TLS["2024.2"], requestCert: true, rejectUnauthorized: false };
  await using front = await startTlsFront(await credentials(), undefined, settings);
  const noise = [record(ALERT, hex("01")), record(ALERT, hex("70")), record(HANDSHAKE, message(0, hex("")))];
  await works(front, { framing: (items) => [...noise, record(HANDSHAKE, concat(items))] });
});

liveTest("what the server may choose and send is bounded", NEEDS, async () => {
  await using front = await startTlsFront(await credentials());
  const hello = (rest, version = "0303") => ({
    messages: (items) => items.with(0, message(2, hex(`${version} ${"00".repeat(32)} 00 ${rest}`))),
  });
  const first = (...records) => ({ framing: () => records });
  const ecCertificate = derOf((await selfMade(ecKey())).cert),
    length = (size) => message(0, new Uint8Array(size)).slice(1, 4);
  const ecChain = message(11, concat([length(ecCertificate.length + 3), length(ecCertificate.length), ecCertificate]));
  const cases = [
    [hello("0035 00 0005 ff01000100", "0301"), /only TLS 1\.0/],
    [hello("0035 00 0005 ff01000100", "0304"), /a version that we did not offer/],
    [hello("0002 00 0005 ff01000100"), /a cipher that we did not offer/],
    [hello("0035 01 0005 ff01000100"), /a compression that we did not offer/],
    [hello("0035 00 0009 ff01000100 00230000"), /an extension that we did not offer/],
    [hello("0035 00 000d ff01000100 00170000 00170000"), /an extension that we did not offer/],
    [hello("c02f 00 0009 ff01000100 00160000"), /encrypt-then-MAC for GCM/],
    [hello("0035 00"), /secure renegotiation/],
    [hello("0035 00 0006 ff0100020100"), /secure renegotiation/],
    [{ messages: (items) => items.with(1, message(11, hex("000000"))) }, /malformed/],
    [{ messages: (items) => items.with(1, ecChain) }, /no RSA key/],
    [first(hex("16 0303 4001")), /record that is too long/],
    [first(record(HANDSHAKE, hex("02 ffffff"))), /handshake is longer than/],
    [first(...Array(9).fill(record(HANDSHAKE, new Uint8Array(RECORD)))), /handshake is longer than/],
    [first(...Array(99).fill(record(ALERT, hex("01 70")))), /records without content/],
    [first(record(ALERT, hex("02 50"))), /alert 80/],
  ];
  for (const [changes, reason] of cases) assert.match(await refused(front, changes, String(reason)), reason);
});

liveTest("the entry for workers needs only a plain link, and says goodbye in TLS", NEEDS, async () => {
  const { cert, fingerprint } = await credentials();
  let ended = false;
  await using backend = await serve((socket) => socket.on("end", () => ended = true).pipe(socket));
  await using front = await startTlsFront(await credentials(), backend.port);
  const openPlain = (signal) => open(front.port.slice(4), {}, signal),
    server = { host: "localhost", port: front.number };
  for (const ca of [undefined, cert]) {
    const link = await openTlsClient(openPlain, server, { ca }, new AbortController().signal);
    assert.deepEqual([link.tls, link.peerAddress], [{ fingerprint, verified: ca !== undefined }, front.port.slice(4)]);
    await Promise.all([link.write(hex("01")), link.write(THREE_RECORDS), link.write(hex("02"))]);
    assert.ok(sameBytes(await readBytes(link, 3 * RECORD + 2), concat([hex("01"), THREE_RECORDS, hex("02")])));
    await link.close();
  }
  await until(() => ended);
  const { peer, link } = await exchange(front, {});
  await link.close();
  assert.equal(peer.sent.at(-1)[0], ALERT);
});

Deno.test("an abort ends our handshake and closes its link", async () => {
  const controller = new AbortController();
  await using server = await serve((socket) => socket.on("data", () => controller.abort(new Error("enough"))));
  const opening = openTlsClient(
    () => open(server.port),
    { host: "127.0.0.1", port: server.number },
    {},
    controller.signal,
  );
  await assert.rejects(opening, /enough/);
  await until(() => server.sockets[0].destroyed);
});
