// Peers for a link to talk to, and ways to drive one.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { transportFor, type TransportOptions } from "../../src/platform/for-port.ts";
import type { Link } from "../../src/transport/transport.ts";
import { concat, copy } from "../../src/wire/bytes.ts";
import { FrameReader } from "../../src/wire/frame-reader.ts";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import type { Scratch } from "../support/scratch.ts";
import { AUTHORITY, issue } from "./certificates.ts";

export const MIB = 1024 * 1024;

export async function listen(server: Server, host = "127.0.0.1") {
  const sockets: Socket[] = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, host), "listening");
  const number = (server.address() as AddressInfo).port;
  return {
    number,
    port: `${host.includes(":") ? `[${host}]` : host}:${number}`,
    sockets,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

export const serve = (handle: (socket: Socket) => void, host?: string) => listen(createServer(handle), host);
export const echo = (socket: Socket) => void socket.pipe(socket);

/** A port on which nothing listens. */
export async function freePort() {
  await using server = await serve(() => {});
  return server.number;
}

export async function open(port: string, options: TransportOptions = {}, signal = new AbortController().signal) {
  const link = await transportFor(port, options).open(signal);
  return Object.assign(link, { [Symbol.asyncDispose]: async () => await link.close() });
}

/** Reads `size` bytes, or to the end. */
export async function readBytes(link: Link, size = Infinity) {
  const chunks = [];
  for (let chunk; size > 0 && (chunk = await link.read()); size -= chunk.length) chunks.push(copy(chunk));
  return concat(chunks);
}

/** Bytes whose pattern shows any piece that is lost, repeated or overwritten. */
export function pattern(size: number) {
  const words = new Uint32Array(size / 4);
  for (let i = 0; i < words.length; i++) words[i] = i;
  return new Uint8Array(words.buffer);
}

/** Writes `total` bytes as fast as the peer takes them. */
export function flood(write: (bytes: Uint8Array) => unknown, total: number) {
  const progress = { sent: 0, done: Promise.resolve() };
  progress.done = (async () => {
    for (const piece = new Uint8Array(MIB); progress.sent < total; progress.sent += MIB) await write(piece);
  })();
  return progress;
}

/** Resolves with the count once it has stopped growing. */
export async function stalled(progress: { sent: number }) {
  for (let before = -1; before !== progress.sent; await sleep(100)) before = progress.sent;
  return progress.sent;
}

export async function until(condition: () => unknown) {
  for (let tries = 0; !await condition(); tries++) {
    if (tries === 3000) throw new Error(`Never came true: ${condition}`);
    await sleep(10);
  }
}

/** Runs `p4 info` in raw messages, and gives the server's version. */
export async function serverVersion(link: Link) {
  const writer = new FrameWriter(), reader = new FrameReader();
  writer.fields({ client: 79 }).end("protocol");
  writer.fields({ user: "dev", client: "ws", host: "box", cwd: "/", os: "UNIX", tag: "" }).end("user-info");
  await link.write(writer.take());
  let version;
  for (let chunk; (chunk = await link.read());) {
    reader.push(chunk);
    for (let message; (message = reader.next());) {
      version ??= message.text("serverVersion");
      if (message.func === "release") return version;
    }
  }
  throw new Error("The server closed before it answered.");
}

/** Starts a program, and waits for the first line that it prints. */
export async function launch(program: string, args: string[], env?: Record<string, string | undefined>) {
  const child = spawn(program, args, { env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "close");
  const lines: string[] = [];
  const output = createInterface(child.stdout).on("line", (line) => lines.push(line));
  await Promise.race([once(output, "line"), exited]);
  if (lines.length === 0) throw new Error(`${program} ended without a word.`);
  return {
    child,
    lines,
    exited,
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

/** A new authority, and a certificate from it for the given names, also as files in the folder. Needs `openssl`. */
export async function certify(folder: Scratch, names = "DNS:localhost") {
  const issuer = await issue("ca", { extensions: AUTHORITY });
  const { cert, key } = await issue("leaf", { issuer, extensions: [`subjectAltName=${names}`] });
  for (const [name, pem] of [["ca.pem", issuer.cert], ["leaf.pem", cert], ["leaf.key", key]]) folder.write(name, pem);
  return { ca: issuer.cert, cert, key };
}
