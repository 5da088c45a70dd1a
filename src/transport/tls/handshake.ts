// The full handshake of RFC 5246, section 7.3, as one straight sequence: there is no state for a message to skip to.
import { concat } from "../../wire/bytes.ts";
import type { Link } from "../transport.ts";
import { type Certificate, parseCertificate, rsaNumbersOf } from "./certificate.ts";
import { TLS_1_2 } from "./ciphers.ts";
import { Alert, TlsFailure, UNPROVEN_KEY, WANTS_CERTIFICATE } from "./failure.ts";
import { FieldReader, malformed, vector } from "./fields.ts";
import { clientHello, RANDOM_BYTES, readServerHello, Suite } from "./hello.ts";
import { exchangeByEcdhe, exchangeByRsa, usableGroups } from "./key-exchange.ts";
import { deriveKeys } from "./keys.ts";
import { Message, Messages } from "./messages.ts";
import { type Primitives, randomBytes, sameSecret } from "./primitives.ts";
import { AlertReceived, Content, type RecordWriter, type TlsRecordReader } from "./tls-records.ts";

/** The first record says TLS 1.0, so that an old server answers with its version rather than hangs up. */
const FIRST_RECORD_VERSION = 0x0301;

/** A plain link, and the state of the records in each direction. */
export interface RecordLayer {
  readonly link: Link;
  readonly reader: TlsRecordReader;
  readonly writer: RecordWriter;
}

export interface ProvenChain {
  /** The certificate whose key the server holds. */
  readonly leaf: Certificate;
  /** The other certificates that it sent, which nothing has checked. */
  readonly others: readonly Uint8Array[];
}

/** Resolves once the server's Finished is verified, and both directions are protected. */
export async function shakeHands(layer: RecordLayer, host: string, primitives: Primitives): Promise<ProvenChain> {
  const { link, reader, writer } = layer, messages = new Messages(reader);
  const clientRandom = randomBytes(RANDOM_BYTES);
  const greeting = messages.make(Message.clientHello, ...clientHello(host, clientRandom, await usableGroups()));
  await link.write(await writer.seal(Content.handshake, greeting, FIRST_RECORD_VERSION));

  const hello = readServerHello(await messages.expect(Message.serverHello), host);
  reader.version = TLS_1_2;
  const chain = readCertificates(await messages.expect(Message.certificate)), { publicKey } = chain.leaf;
  const { premaster, message: ourHalf } = hello.suite === Suite.ecdheGcm
    ? await exchangeByEcdhe(
      publicKey,
      concat([clientRandom, hello.random]),
      await messages.expect(Message.serverKeyExchange),
    )
    : await exchangeByRsa(publicKey, primitives);
  const request = await messages.optional(Message.certificateRequest);
  if (request) readCertificateRequest(request);
  (await messages.expect(Message.serverHelloDone)).end();
  messages.expectNoMore();

  const reply = request ? [messages.make(Message.certificate, vector(3))] : [];
  reply.push(messages.make(Message.clientKeyExchange, ourHalf));
  const keys = await deriveKeys({ premaster, clientRandom, hello, sessionHash: await messages.hash() }, primitives);
  const finished = messages.make(Message.finished, await keys.finished("client", await messages.hash()));
  const flight = [
    await writer.seal(Content.handshake, concat(reply)),
    await writer.seal(Content.changeCipherSpec, Uint8Array.of(1)),
  ];
  writer.protect(keys.client);
  await link.write(concat([...flight, await writer.seal(Content.handshake, finished)]));

  const expected = await keys.finished("server", await messages.hash());
  try {
    await messages.expectChangeCipherSpec();
    reader.protect(keys.server);
    const proof = await messages.expect(Message.finished);
    if (!sameSecret(expected, proof.bytes(proof.left))) throw new TlsFailure(UNPROVEN_KEY, Alert.decryptError);
  } catch (thrown) {
    throw explainLastStep(thrown, request !== undefined);
  }
  messages.expectNoMore();
  return chain;
}

function readCertificates(message: FieldReader): ProvenChain {
  const list = new FieldReader(message.vector(3)), others = [];
  message.end();
  const leaf = parseCertificate(list.vector(3));
  while (list.left > 0) others.push(list.vector(3));
  // Both ciphers need a sound RSA key.
  rsaNumbersOf(leaf.publicKey);
  return { leaf, others };
}

function readCertificateRequest(request: FieldReader): void {
  const [types, schemes] = [request.vector(1), request.vector(2), request.vector(2)];
  request.end();
  if (types.length === 0 || schemes.length % 2 !== 0) throw malformed();
}

/** A server without the key cannot read our Finished, nor write one that we can read. */
function explainLastStep(thrown: unknown, wantedCertificate: boolean): unknown {
  if (!(thrown instanceof TlsFailure)) return thrown;
  const alert = thrown instanceof AlertReceived ? thrown.received : thrown.alert;
  if (alert === Alert.badRecordMac || alert === Alert.decryptError) return new TlsFailure(UNPROVEN_KEY, thrown.alert);
  if (!(thrown instanceof AlertReceived)) return thrown;
  return new TlsFailure(wantedCertificate ? WANTS_CERTIFICATE : `${thrown.message} Its log may say why.`);
}
