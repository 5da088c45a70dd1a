// What we offer, and what the server may choose from it.
import { encodeUtf8, NO_BYTES, sameBytes } from "../../wire/bytes.ts";
import { TLS_1_2 } from "./ciphers.ts";
import { Alert, OLD_VERSION, TlsFailure } from "./failure.ts";
import { FieldReader, malformed, number, vector } from "./fields.ts";
import { addressBytes, dnsName } from "./host-names.ts";
import { SCHEMES } from "./key-exchange.ts";

/** p4d's default ciphers: ECDHE-RSA-AES128-GCM-SHA256 in 2026.1, and AES256-SHA up to 2024.2 at least. */
export const Suite = { ecdheGcm: 0xc02f, rsaCbc: 0x0035 } as const;
export const RANDOM_BYTES = 32;

const Extension = {
  serverName: 0,
  supportedGroups: 10,
  pointFormats: 11,
  signatureAlgorithms: 13,
  encryptThenMac: 22,
  extendedMasterSecret: 23,
  renegotiationInfo: 0xff01,
} as const;
const NO_COMPRESSION = 0;
const UNCOMPRESSED_POINTS = 0;
const HOST_NAME = 0;
/** ECDSA, for the signatures within a chain. Some servers show no certificate whose signature we have not listed. */
const CHAIN_SCHEMES = [0x0403, 0x0503, 0x0603];

export interface ServerHello {
  readonly random: Uint8Array;
  readonly suite: number;
  readonly encryptThenMac: boolean;
  readonly extendedMasterSecret: boolean;
}

const list = (values: Iterable<number>) => vector(2, ...Array.from(values, (value) => number(2, value)));

function offeredExtensions(host: string, groups: number[] = []): Map<number, Uint8Array> {
  const offered = new Map<number, Uint8Array>([
    [Extension.supportedGroups, list(groups)],
    [Extension.pointFormats, vector(1, number(1, UNCOMPRESSED_POINTS))],
    [Extension.signatureAlgorithms, list([...SCHEMES.keys(), ...CHAIN_SCHEMES])],
    [Extension.encryptThenMac, NO_BYTES],
    [Extension.extendedMasterSecret, NO_BYTES],
    [Extension.renegotiationInfo, vector(1)],
  ]);
  if (addressBytes(host)) return offered;
  return offered.set(Extension.serverName, vector(2, number(1, HOST_NAME), vector(2, encodeUtf8(dnsName(host)))));
}

/** The fields of a ClientHello. It names no session, so that none can be resumed. */
export function clientHello(host: string, random: Uint8Array, groups: number[]): Uint8Array[] {
  const extensions = [...offeredExtensions(host, groups)].flatMap(([type, data]) => [number(2, type), vector(2, data)]);
  const [session, compression] = [vector(1), vector(1, number(1, NO_COMPRESSION))];
  return [number(2, TLS_1_2), random, session, list(Object.values(Suite)), compression, vector(2, ...extensions)];
}

export function readServerHello(message: FieldReader, host: string): ServerHello {
  const version = message.number(2);
  if (version < TLS_1_2) throw new TlsFailure(OLD_VERSION, Alert.protocolVersion);
  if (version > TLS_1_2) throw notOffered("a version", Alert.protocolVersion);
  const random = message.bytes(RANDOM_BYTES);
  if (message.vector(1).length > 32) throw malformed();
  const suite = message.number(2);
  if (suite !== Suite.ecdheGcm && suite !== Suite.rsaCbc) throw notOffered("a cipher");
  if (message.number(1) !== NO_COMPRESSION) throw notOffered("a compression");
  const chosen = readExtensions(new FieldReader(message.left > 0 ? message.vector(2) : NO_BYTES), host);
  message.end();

  // Without RFC 5746, our handshake could be passed off as the renegotiation of someone else's connection.
  if (!sameBytes(chosen.get(Extension.renegotiationInfo) ?? NO_BYTES, vector(1))) {
    throw new TlsFailure("The server lacks secure renegotiation (RFC 5746). Upgrade it.", Alert.handshakeFailure);
  }
  const encryptThenMac = chosen.has(Extension.encryptThenMac);
  if (encryptThenMac && suite !== Suite.rsaCbc) throw notOffered("encrypt-then-MAC for GCM");
  return { random, suite, encryptThenMac, extendedMasterSecret: chosen.has(Extension.extendedMasterSecret) };
}

function readExtensions(fields: FieldReader, host: string): Map<number, Uint8Array> {
  const offered = offeredExtensions(host), chosen = new Map<number, Uint8Array>();
  while (fields.left > 0) {
    const type = fields.number(2), data = fields.vector(2);
    if (!offered.delete(type) || type === Extension.signatureAlgorithms) {
      throw notOffered("an extension", Alert.unsupportedExtension);
    }
    chosen.set(type, data);
  }
  for (const flag of [Extension.serverName, Extension.encryptThenMac, Extension.extendedMasterSecret]) {
    if (chosen.get(flag)?.length) throw malformed();
  }
  const formats = chosen.get(Extension.pointFormats);
  if (formats && (formats[0] !== formats.length - 1 || !formats.includes(UNCOMPRESSED_POINTS, 1))) throw malformed();
  return chosen;
}

function notOffered(what: string, alert: number = Alert.illegalParameter): TlsFailure {
  return new TlsFailure(`The server chose ${what} that we did not offer.`, alert);
}
