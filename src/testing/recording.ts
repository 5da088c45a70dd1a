// The stored form of a session. docs/testing.md describes it.
import { Packr } from "npm:msgpackr@2/pack";
import { P4Error } from "../errors.ts";
import { type Bytes, copy, decodeLossless, encodeUtf8, hasEscapedBytes } from "../wire/bytes.ts";
import { type Field, isContent, type Message, type Side } from "./message.ts";

const FORMAT = "p4wire-recording";
const VERSION = 1;

/** The two `protocol` messages that open a connection. The server's is missing if it never answered. */
export interface Handshake {
  client?: Message;
  server?: Message;
}

export interface Command {
  /** A position in `Recording.connections`. */
  readonly connection: number;
  /** The request, then both sides' messages in the order in which the client saw them. */
  readonly messages: Message[];
  /** Whether the server ended the link after these. */
  dropped: boolean;
}

export interface Recording {
  readonly connections: Handshake[];
  /** In the order in which they began. */
  readonly commands: Command[];
}

type StoredMessage = [from: Side, func: string, ...namesAndValues: (string | Uint8Array)[]];

interface Stored {
  format: string;
  version: number;
  connections: StoredMessage[][];
  commands: { connection: number; dropped: boolean; messages: StoredMessage[] }[];
}

// Without records this is plain MessagePack, which any tool can read.
const codec = new Packr({ useRecords: false, mapsAsObjects: true });

function store({ from, func, fields }: Message): StoredMessage {
  const parts = fields.flat().map((part) =>
    typeof part === "string" && hasEscapedBytes(part) ? encodeUtf8(part) : part
  );
  return [from, func, ...parts];
}

function load([from, func, ...parts]: StoredMessage): Message {
  const text = (part: string | Uint8Array) => typeof part === "string" ? part : decodeLossless(part);
  const fields: Field[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const name = text(parts[at]);
    fields.push([name, isContent(func, name) ? parts[at + 1] : text(parts[at + 1])]);
  }
  return { from, func, fields };
}

export function encodeRecording({ connections, commands }: Recording): Bytes {
  const stored: Stored = {
    format: FORMAT,
    version: VERSION,
    connections: connections.map(({ client, server }) => [client, server].flatMap((one) => one ? [store(one)] : [])),
    commands: commands.map((command) => ({ ...command, messages: command.messages.map(store) })),
  };
  return copy(codec.pack(stored));
}

export function decodeRecording(bytes: Uint8Array): Recording {
  try {
    const stored: Stored = codec.unpack(copy(bytes));
    if (stored.format !== FORMAT) throw new Error("Its format has another name.");
    if (stored.version !== VERSION) {
      const versions = `has format version ${stored.version}, and this p4wire reads version ${VERSION}`;
      throw new P4Error("UsageError", `The recording ${versions}. Record it again.`);
    }
    return {
      connections: stored.connections.map((pair) => Object.fromEntries(pair.map((one) => [one[0], load(one)]))),
      commands: stored.commands.map((command) => ({ ...command, messages: command.messages.map(load) })),
    };
  } catch (cause) {
    if (cause instanceof P4Error) throw cause;
    throw new P4Error("UsageError", "This is not a whole p4wire recording. Pass the bytes that save() gave.", {
      cause,
    });
  }
}
