import { P4Error, reasonOf } from "../errors.ts";
import { RECORDED } from "../protocol/connection.ts";
import { type Bytes, concat } from "../wire/bytes.ts";
import { transportFor } from "../platform/for-port.ts";
import type { Link, Transport } from "../transport/transport.ts";
import {
  contentOf,
  isRequest,
  joinUpload,
  MARKER,
  type Message,
  MessageReader,
  MessageWriter,
  type Side,
  textOf,
} from "./message.ts";
import { type Command, encodeRecording, type Handshake, type Recording } from "./recording.ts";
import { SecretFilter } from "./secrets.ts";
import { anonymizer, type Substitutions } from "./volatile.ts";

/** How to record. */
export interface RecordOptions {
  /**
   * More text to keep out of the recording, each with what stands for it: `{ [workspace]: "/ws" }`.
   * File content is never rewritten.
   */
  readonly substitutions?: Readonly<Record<string, string>>;
}

/** A transport to a real server that remembers what passes. */
export interface Recorder extends Transport {
  /** Everything so far, on all connections, without secrets and without this machine's names. */
  save(): Bytes;
}

/** Records the sessions that use the result as their `transport`. `server` is a port, or another transport. */
export function record(server: string | Transport, options: RecordOptions = {}): Recorder {
  const transport = typeof server === "string" ? transportFor(server) : server;
  const recording: Recording = { connections: [], commands: [] };
  let fault: unknown;
  return {
    async open(signal: AbortSignal): Promise<Link> {
      return tap(await transport.open(signal), recording, (error) => fault ??= error);
    },
    save(): Bytes {
      if (fault) {
        throw new P4Error("ProtocolError", `The session cannot be saved: ${reasonOf(fault)}`, { cause: fault });
      }
      return encodeRecording(clean(recording, options.substitutions ?? {}));
    },
  };
}

function tap(link: Link, recording: Recording, onFault: (error: unknown) => void): Link {
  const handshake: Handshake = {};
  const connection = recording.connections.push(handshake) - 1;
  const readers = { client: new MessageReader("client"), server: new MessageReader("server") };
  /** The command that the server is at, and the requests that were sent ahead, which count once their turn comes. */
  let command: Command | undefined;
  const ahead: Message[] = [];
  let released = true;
  let leaving = false, heard = false, faulty = false;

  function note(from: Side, bytes: Uint8Array): void {
    try {
      for (const message of readers[from].read(bytes)) {
        if (textOf(message, RECORDED) !== undefined) continue;
        if (isRequest(message)) ahead.push(message);
        else if (from === "client" && message.func.startsWith("release")) leaving = true;
        else if (message.func === "protocol" && !handshake[from]) handshake[from] = message;
        else if (message.func !== "compress2" && !leaving) command?.messages.push(message);
        released ||= from === "server" && message.func === "release";
        if (!released || leaving || ahead.length === 0) continue;
        recording.commands.push(command = { connection, messages: [ahead.shift()!], dropped: false });
        released = false;
      }
    } catch (error) {
      // The client reports a bad stream better than its recorder could.
      faulty = true;
      onFault(error);
    }
  }

  function passOn(bytes: Uint8Array): Uint8Array {
    note("server", bytes);
    if (heard || faulty) return bytes;
    heard = true;
    const writer = new MessageWriter();
    writer.write(MARKER);
    return concat([writer.take(), bytes]);
  }

  return {
    peerAddress: link.peerAddress,
    tls: link.tls,
    async read(): Promise<Uint8Array | null> {
      let bytes: Uint8Array | null = null;
      try {
        bytes = await link.read();
        return bytes && passOn(bytes);
      } finally {
        if (!bytes && command && !leaving) command.dropped = true;
      }
    },
    write(bytes) {
      note("client", bytes);
      return link.write(bytes);
    },
    close() {
      leaving = true;
      return link.close();
    },
  };
}

function clean({ connections, commands }: Recording, substitutions: Substitutions): Recording {
  const anonymize = anonymizer(commands.flatMap(({ messages }) => messages), substitutions);
  const secrets = new SecretFilter();
  const scrub = (message: Message) => anonymize(secrets.apply(message));
  return {
    connections: connections.map(({ client, server }) => ({
      client: client && scrub(client),
      server: server && scrub(server),
    })),
    commands: commands.map((command) => ({ ...command, messages: withWholeUploads(command.messages).map(scrub) })),
  };
}

function withWholeUploads(messages: readonly Message[]): Message[] {
  const groups: (Message | Message[])[] = [];
  let upload: Message[] | undefined;
  for (const message of messages) {
    if (message.from === "client" && contentOf(message)) {
      if (!upload) groups.push(upload = []);
      upload.push(message);
    } else {
      if (message.from === "client") upload = undefined;
      groups.push(message);
    }
  }
  return groups.flatMap((group) => Array.isArray(group) ? joinUpload(group) : group);
}
