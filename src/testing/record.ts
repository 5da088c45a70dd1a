import { P4Error, reasonOf } from "../errors.ts";
import { transportFor } from "../transport/for-port.ts";
import type { Link, Transport } from "../transport/transport.ts";
import { contentOf, isRequest, joinUpload, type Message, MessageReader, type Side } from "./message.ts";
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
  save(): Uint8Array;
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
    save(): Uint8Array {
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
  let command: Command | undefined;
  let leaving = false;

  function note(from: Side, bytes: Uint8Array): void {
    try {
      for (const message of readers[from].read(bytes)) {
        if (isRequest(message)) recording.commands.push(command = { connection, messages: [], dropped: false });
        if (from === "client" && message.func.startsWith("release")) leaving = true;
        else if (message.func === "protocol" && !handshake[from]) handshake[from] = message;
        else if (message.func !== "compress2" && !leaving) command?.messages.push(message);
      }
    } catch (error) {
      // The client reports a bad stream better than its recorder could.
      onFault(error);
    }
  }

  return {
    peerAddress: link.peerAddress,
    tls: link.tls,
    async read(): Promise<Uint8Array | null> {
      let bytes: Uint8Array | null = null;
      try {
        return bytes = await link.read();
      } finally {
        if (bytes) note("server", bytes);
        else if (command && !leaving) command.dropped = true;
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
