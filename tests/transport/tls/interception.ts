// Stands between our TLS client and OpenSSL, and changes what passes.
import { Buffer } from "node:buffer";
import { nativePrimitives } from "../../../src/platform/node/native-primitives.ts";
import { secure } from "../../../src/transport/tls/connect.ts";
import type { Primitives } from "../../../src/transport/tls/primitives.ts";
import type { Link } from "../../../src/transport/transport.ts";
import { concat, copy } from "../../../src/wire/bytes.ts";
import { open } from "../peers.ts";

export const [CHANGE_CIPHER_SPEC, ALERT, HANDSHAKE, DATA] = [20, 21, 22, 23];
const SERVER_HELLO_DONE = "0e000000";

export const hex = (text: string) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const record = (type: number, body: Uint8Array) =>
  concat([Uint8Array.of(type, 3, 3, body.length >> 8, body.length), body]);
export const message = (type: number, body: Uint8Array) =>
  concat([Uint8Array.of(type, body.length >> 16, body.length >> 8, body.length), body]);
export const flipped = (bytes: Uint8Array, at: number, bits = 1) => bytes.with(at, bytes.at(at)! ^ bits);

/** The whole items in the bytes, whose header ends in their length. */
function split(bytes: Uint8Array, headerSize: number): Uint8Array[] {
  const items = [];
  for (let at = 0, end; at + headerSize <= bytes.length; at = end) {
    end = at + headerSize + (bytes[at + headerSize - 2] << 8 | bytes[at + headerSize - 1]);
    if (end <= bytes.length) items.push(bytes.slice(at, end));
  }
  return items;
}
export const recordsIn = (bytes: Uint8Array) => split(bytes, 5);
export const messagesIn = (records: Uint8Array[]) => split(concat(records.map((bytes) => bytes.subarray(5))), 4);

type Change = (items: Uint8Array[]) => Uint8Array[];

export interface Interception {
  /** Changes the client's first record. */
  readonly clientHello?: (record: Uint8Array) => Uint8Array;
  /** Changes the messages up to ServerHelloDone. */
  readonly messages?: Change;
  /** Makes records of those messages. */
  readonly framing?: Change;
  /** Changes the records of ChangeCipherSpec and Finished. */
  readonly finish?: Change;
  /** Changes the records that echo the client's first write of data. */
  readonly data?: Change;
  /** The size of the next chunk that the client reads. */
  readonly chunkSize?: () => number;
  readonly primitives?: Primitives;
}

/**
 * A link to an echoing front. It hands over each of the server's flights once that is complete, and ends as soon as
 * the client waits for more than was sent, so that no test waits for a timeout.
 */
export async function intercepted(front: { number: number }, changes: Interception = {}) {
  const plain = await open(`127.0.0.1:${front.number}`), sent: Uint8Array[] = [];
  const same: Change = (items) => items;
  const { messages = same, finish = same, data = same, chunkSize = () => Infinity } = changes;
  const { framing = (items) => items.map((bytes) => record(HANDSHAKE, bytes)) } = changes;
  let flights = 0, writes = 0, unread = concat([]), lent = concat([]), closed = false;

  async function nextFlight(): Promise<Uint8Array[]> {
    const index = flights++, dataRecords = () => sent.filter(([type]) => type === DATA).length;
    let bytes = concat([]), records: Uint8Array[] = [];
    const isComplete = () =>
      index === 0
        ? Buffer.from(bytes.subarray(-4)).toString("hex") === SERVER_HELLO_DONE
        : records.length >= (index === 1 ? 2 : dataRecords()) && concat(records).length === bytes.length;
    while (!isComplete()) {
      const chunk = await plain.read().catch(() => null);
      if (!chunk) return [bytes];
      records = recordsIn(bytes = concat([bytes, chunk]));
    }
    return index === 0 ? framing(messages(messagesIn(records))) : index === 1 ? finish(records) : data(records);
  }

  const link: Link = {
    async read() {
      // A link's bytes are valid only until the next read.
      lent.fill(0xff);
      if (unread.length === 0 && flights < writes) unread = concat(await nextFlight());
      if (unread.length === 0) return null;
      lent = copy(unread.subarray(0, chunkSize()));
      unread = unread.subarray(lent.length);
      return lent;
    },
    write(bytes) {
      sent.push(...recordsIn(bytes));
      return plain.write(writes++ === 0 && changes.clientHello ? changes.clientHello(bytes) : bytes);
    },
    close() {
      closed = true;
      return plain.close();
    },
  };
  const runtime = { primitives: changes.primitives ?? nativePrimitives, authorities: { pems: () => [] } };
  return {
    /** The client's records. */
    sent,
    isClosed: () => closed,
    secure: () => secure(link, { host: "localhost", port: front.number }, runtime, new AbortController().signal),
    [Symbol.asyncDispose]: async () => await plain.close(),
  };
}
