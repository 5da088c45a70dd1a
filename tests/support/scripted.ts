// A server that follows a script. It is only for faults, and for what our p4d releases are too old to send.
import { memoryFileSystem, memoryTicketStore, P4, type P4Options, type PeerIdentity } from "../../mod.ts";
import type { Link, Transport } from "../../src/transport/transport.ts";
import { FrameReader } from "../../src/wire/frame-reader.ts";
import { type Fields, FrameWriter } from "../../src/wire/frame-writer.ts";
import type { RpcMessage } from "../../src/wire/rpc-message.ts";

export interface Peer {
  /** The `user-…` message that began this command. */
  readonly command: RpcMessage;
  /** The client's `protocol` message. */
  readonly handshake: RpcMessage;
  send(func: string, fields?: Fields): void;
  sendBytes(bytes: Uint8Array): void;
  /** The client's next message. It never resolves once the client has hung up. */
  receive(): Promise<RpcMessage>;
  /** Sends a message and gives the answer. */
  ask(func: string, fields?: Fields): Promise<RpcMessage>;
  hangUp(): void;
}

export interface ScriptedServer extends Transport {
  /** Every message from the client, on any link. */
  readonly received: RpcMessage[];
  readonly links: { opened: number; closed: number };
}

export interface ScriptOptions {
  /** Laid over the handshake of a 2024.2 server. */
  readonly handshake?: Fields;
  readonly tls?: PeerIdentity;
}

export type Script = (peer: Peer) => unknown;

export const SCRIPTED_ADDRESS = "192.0.2.1:1666";

function mailbox<T>() {
  const items: T[] = [], takers: ((item: T) => void)[] = [];
  return {
    put: (item: T) => void (takers.length > 0 ? takers.shift()!(item) : items.push(item)),
    take: () => new Promise<T>((resolve) => items.length > 0 ? resolve(items.shift()!) : takers.push(resolve)),
  };
}

/** Runs the script for each command, and then releases the client. A script that throws fails the test. */
export function scriptedServer(script: Script, { handshake, tls }: ScriptOptions = {}): ScriptedServer {
  const received: RpcMessage[] = [], links = { opened: 0, closed: 0 };

  function open(): Promise<Link> {
    const toClient = mailbox<Uint8Array | null>(), toServer = mailbox<RpcMessage>();
    const reader = new FrameReader(), writer = new FrameWriter();
    const send = (func: string, fields: Fields = {}) => {
      writer.fields(fields).end(func);
      toClient.put(writer.take());
    };
    const peer = {
      send,
      sendBytes: toClient.put,
      receive: toServer.take,
      ask: (func: string, fields?: Fields) => (send(func, fields), toServer.take()),
      hangUp: () => toClient.put(null),
    };
    (async () => {
      const greeting = await toServer.take();
      if (greeting.func === "release2") return peer.hangUp();
      send("protocol", { xfiles: 20, server: 3, server2: 59, revver: 9, ...handshake });
      for (let command; (command = await toServer.take()).func !== "release2";) {
        if (!command.func.startsWith("user-")) continue;
        await script({ ...peer, command, handshake: greeting });
        send("release");
      }
      peer.hangUp();
    })();
    links.opened++;
    let closed = false;
    return Promise.resolve({
      peerAddress: SCRIPTED_ADDRESS,
      tls,
      read: toClient.take,
      write(bytes) {
        reader.push(bytes);
        for (let message; (message = reader.next()?.retain());) {
          received.push(message);
          toServer.put(message);
        }
      },
      close() {
        if (!closed) links.closed++;
        closed = true;
        toClient.put(null);
      },
    });
  }
  return { open, received, links };
}

/** A client of a scripted server, in `/ws` of a new memory file system. The server is its `server` property. */
export async function connectScripted(script: Script, settings: P4Options = {}, options?: ScriptOptions) {
  const server = scriptedServer(script, options), fileSystem = memoryFileSystem();
  await fileSystem.makeDirectory("/ws");
  const stores = { ticketStore: memoryTicketStore(), trustStore: memoryTicketStore() };
  const names = { port: "scripted.invalid:1666", user: "dev", client: "ws", host: "box", cwd: "/ws" };
  const p4 = await new P4({ ...names, ...stores, transport: server, fileSystem, ...settings }).connect();
  return Object.assign(p4, { server });
}

/** The fields of a `client-Message`. */
export function messageFields(severity: number, format: string, values: Fields = {}): Fields {
  return { code0: severity * 2 ** 28 + 1, fmt0: format, ...values };
}
