// Each target takes damaged input, and throws unless the outcome is a result or a deliberate error.
// Inputs are plain JSON, so that one that fails can be kept in found.ts.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { constants, deflateRawSync } from "node:zlib";
import fc from "npm:fast-check@4";
import { P4Error, P4Map } from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { builtinDefinition } from "../../src/forms/builtin.ts";
import { parseDefinition } from "../../src/forms/definition.ts";
import { formatForm } from "../../src/forms/format.ts";
import { parseForm } from "../../src/forms/parse.ts";
import { authCallbacks } from "../../src/protocol/callbacks/auth.ts";
import { inputCallbacks } from "../../src/protocol/callbacks/input.ts";
import { outputCallbacks } from "../../src/protocol/callbacks/output.ts";
import { decodeFrame, encodeFrame, SUBPROTOCOL, tokenProtocol } from "../../src/transport/relay-protocol.ts";
import { decodeUtf8 } from "../../src/wire/bytes.ts";
import { createInflater } from "../../src/wire/compression.ts";
import { createRangeDecoder } from "../../src/platform/node/utf8.ts";
import { FrameReader } from "../../src/wire/frame-reader.ts";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { RecordReader } from "../../src/wire/record-reader.ts";
import { expandFormat, unpackMessage } from "../../src/wire/server-message.ts";
import { connectScripted } from "../support/scripted.ts";
import { serve } from "../transport/peers.ts";
import { bytesOf, damaged, soup, type Target, target, textOf } from "./damage.ts";
import { tlsTargets } from "./tls-targets.ts";

const ODD_NAMES = ["__proto__", "constructor", "length", "comment"];

/** A `P4Error` that only wraps a slip of ours, such as a `TypeError`, is no refusal. */
function refusal(thrown: unknown): undefined {
  if (!(thrown instanceof P4Error) || thrown.cause instanceof TypeError || thrown.cause instanceof RangeError) {
    throw thrown;
  }
}

function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (thrown) {
    return refusal(thrown);
  }
}

const writer = new FrameWriter();
writer.fields({ server2: 59, unicode: "" }).end("protocol");
writer.fields({ depotFile: "//a", rev0: 1, "how0,1": "copy", rev1: 2 }).field("", "arg").end("client-FstatInfo");
const FRAMES = writer.take();
const DEFLATED = deflateRawSync(FRAMES, { finishFlush: constants.Z_SYNC_FLUSH });

const frames = target(
  fc.tuple(damaged([textOf(FRAMES), textOf(DEFLATED)], ["\0", "\xff", "9", ","]), fc.boolean(), fc.nat(40)),
  ([text, inflate, step]) => {
    function read(bytes: Uint8Array, size: number) {
      const reader = new FrameReader(),
        fields = new RecordReader({ decode: createRangeDecoder() }),
        records: unknown[] = [];
      if (inflate) reader.inflateWith(createInflater());
      return unlessRefused(() => {
        for (let at = 0; at < bytes.length; at += size) {
          for (let message = reader.next(); message; message = reader.next()) records.push(fields.read(message));
          reader.push(bytes.subarray(at, at + size));
        }
        for (let message = reader.next(); message; message = reader.next()) records.push(fields.read(message));
        return records;
      });
    }
    assert.deepEqual(read(bytesOf(text), step + 1), read(bytesOf(text), text.length));
  },
);

const FORMAT_WORDS = ["%", "%%", "%'", "'%", "[", "]", "|", "%a%", "%b%", "a", " ", "%__proto__%"];
const PACKED = "\x03\0\0\0\x01\0\0\0\x01\0\0\0\x01\0\0\x30\x03\0\0\0%a%\0\x01\0\0\0a\x02\0\0\0hi";

const messages = target(fc.tuple(soup(FORMAT_WORDS, 20), damaged([PACKED], ["\xff\xff\xff\xff", "\0"])), (input) => {
  const [format, packed] = input;
  assert.ok(expandFormat(format, new Map([["a", "1"], ["b", ""]])).length <= format.length);
  assert.ok(unpackMessage(bytesOf(packed), decodeUtf8).text.length <= packed.length ** 2 + 20);
});

const FUNCS = Object.keys({ ...authCallbacks, ...inputCallbacks, ...outputCallbacks })
  .concat("protocol", "flush1", "client-Ack", "client-Ping", "client-Progress");
const FIELDS = ("data data2 confirm decline handle token digest mangle user truncate noecho noprompt output url size " +
  "offset serverAddress fileSize code0 fmt0 code1 fmt1 specdef specFormatted extraTag0 a a0 a1 a0,0 a0,1 a00 as a2,0 " +
  "server2 unicode nocase type total done length0 __proto__0").split(" ").concat(ODD_NAMES);
const VALUES = ["", "0", "1", "-1", "1e99", "4294967295", "805306369", "AB".repeat(16), "\0", "\xff", "a", "a:\tb\n"]
  .concat("a;;", "a;type:wlist;;", "__proto__", "%a%", "http://", "login", "logout");
const USUAL = { data: "a", confirm: "dm-Done", token: "T", user: "dev", handle: "h" };
const fields = fc.array(fc.tuple(fc.constantFrom(...FIELDS), soup(VALUES, 2)), { maxLength: 8, size: "max" });

const callbacks = target(
  fc.tuple(fc.array(fc.tuple(fc.constantFrom(...FUNCS), fields), { maxLength: 4 }), fc.constantFrom("utf8", "raw")),
  async ([script, encoding]) => {
    await using p4 = await connectScripted((peer) => {
      for (const [func, fields] of script) {
        peer.send(func, { ...USUAL, ...Object.fromEntries(fields.map(([name, value]) => [name, bytesOf(value)])) });
      }
    }, { encoding, input: "secret", password: "secret", progress: {}, onSingleSignOn: () => "badge" });
    structuredClone(await p4.run("fuzz").catch(refusal));
    for (const { severity } of p4.messages) assert.ok(severity >= 0 && severity <= 4, `severity ${severity}`);
    assert.deepEqual([Object.keys(Object.prototype), Object.keys(Array.prototype)], [[], []]);
  },
);

const FORM =
  '# Note\nClient:\tws\n\nRoot:\t/a b\n\nDescription:\n\tOne\n\n\tTwo\n\nView:\n\t"//a b/..." //ws/... ## c\n';
const FORM_WORDS = ["\n", "\r", "\t", " ", '"', "#", "##", ":", "\ufeff", "\xa0", "View:", "Root:", "Description:"];
const SPECDEF = builtinDefinition("client")!;
const specdefs = fc.oneof(fc.constant(SPECDEF), damaged([SPECDEF], [";", ";;", "type:text", "fmt:C", ...ODD_NAMES]));

const forms = target(fc.tuple(specdefs, damaged([FORM], FORM_WORDS)), ([specdef, text]) => {
  const definition = unlessRefused(() => parseDefinition(specdef));
  const spec = definition && unlessRefused(() => parseForm(definition, text));
  const written = spec && unlessRefused(() => formatForm(definition, spec));
  if (written === undefined) return;
  const again = parseForm(definition!, written);
  // Inside quotes, a line break gets the tab that keeps the next line in its field.
  const untabbed = (value: unknown) => JSON.stringify(value)?.replace(/\\n(\\t)+/g, "\\n");
  for (const name of Object.keys(spec!)) assert.equal(untabbed(again[name]), untabbed(spec![name]));
});

const VIEW = '//d/... //w/...\n-//d/a/*.c //w/a/*.c\n"+//d/%%1/%%2 x" "//w/%%2/%%1 x"\n&//d/.../b //w/b/...';
const MAP_WORDS = ["...", "*", "%%1", "%", ".", "/", "a", "A", '"', " ", "-", "+", "&", "\n", "##"];
const view = fc.oneof(damaged([VIEW], MAP_WORDS), soup(MAP_WORDS, 16));

const maps = target(
  fc.tuple(view, view, soup(["//d/", "//w/", "a", "b", "/", ".c", " x"])),
  ([first, second, path]) => {
    const map = unlessRefused(() => new P4Map(first));
    const lines = map && unlessRefused(() => map.asArray());
    if (!lines) return;
    assert.equal(map.includes(path), map.translateArray(path) !== null);
    assert.equal(map.lhs().length, lines.length);
    unlessRefused(() => map.reverse().translate(path));
    unlessRefused(() => P4Map.join(map, new P4Map(second).reverse()).translate(path));
  },
);

const RELAY_FRAMES = [
  encodeFrame({ type: "ready", window: 2 ** 22, address: "127.0.0.1:1666", fingerprint: "AB" }),
  encodeFrame({ type: "credit", bytes: 1024 }),
  encodeFrame({ type: "error", code: "full", message: "Full." }),
  encodeFrame({ type: "data", bytes: FRAMES.subarray(0, 9) }),
].map(textOf);
// The longest lists, maps and texts that MessagePack can claim, and the extensions that its library knows.
const PACK_WORDS = ["\xdd", "\xdf", "\xdb", "\xc9", "\xc6"].flatMap((
  kind,
) => [`${kind}\xff\xff\xff\xff`, `${kind}\x01\0\0\0`])
  .concat(
    [..."\0\xffBbeiprstx"].flatMap((type) => [`\xd4${type}\x40`, `\xd6${type}\0\0\0\x01`]),
    "\x91",
    "\xdc\xff\xff",
  );
const relayFrame = damaged(RELAY_FRAMES, PACK_WORDS);

const relayFrames = target(relayFrame, (text) => {
  const frame = unlessRefused(() => decodeFrame(bytesOf(text)));
  if (frame) assert.deepEqual(decodeFrame(encodeFrame(frame)), frame);
});

const TOKEN = tokenProtocol("open sesame");
const UPGRADE = "GET /main HTTP/1.1\r\nHost: relay\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n" +
  `Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${"A".repeat(22)}==\r\n` +
  `Sec-WebSocket-Protocol: ${SUBPROTOCOL}, ${TOKEN}\r\n\r\n`;
const HTTP_WORDS = ["\r\n", ",", " ", "%", "/", "?", "\0", "Origin: null\r\n", "Content-Length: 9\r\n", ...ODD_NAMES];

const relayHandshake = target(fc.tuple(damaged([UPGRADE], HTTP_WORDS), relayFrame), async ([request, frame]) => {
  await using server = await serve((socket) => socket.end());
  await using relay = await startRelay({ port: 0, targets: { main: server.port }, token: "open sesame" });
  async function exchange(text: string) {
    const socket = connect(Number(new URL(relay.url).port), "127.0.0.1").on("error", () => {});
    let answer = "";
    socket.on("data", (bytes) => answer += textOf(bytes)).write(bytesOf(text));
    // A request that was cut short gets no answer.
    socket.setTimeout(text.startsWith("GET /health ") ? 0 : 20, () => socket.destroy());
    await once(socket, "close").catch(() => {});
    return answer;
  }
  // A client's frame is masked, here with zeros.
  const payload = frame.slice(0, 125);
  await exchange(`${request}\x82${String.fromCharCode(0x80 | payload.length)}\0\0\0\0${payload}`);
  assert.ok(server.sockets.length === 0 || request.toUpperCase().includes(TOKEN.toUpperCase()), "let in without token");
  assert.match(await exchange("GET /health HTTP/1.1\r\nHost: relay\r\n\r\n"), /^HTTP\/1.1 200/);
});

export const targets: Record<string, Target> = {
  frames,
  messages,
  callbacks,
  forms,
  maps,
  relayFrames,
  relayHandshake,
  ...tlsTargets,
};
