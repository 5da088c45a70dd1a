// What this runtime can do. Only this folder knows which runtime it is. Ask when the answer is needed, and never while
// a module loads: a sandbox may object to the question.
//
// Node's modules are reached without an import statement, so bundlers for browsers never see them.
import type * as asyncHooks from "node:async_hooks";
import type * as buffer from "node:buffer";
import type * as childProcess from "node:child_process";
import type * as crypto from "node:crypto";
import type * as dns from "node:dns";
import type * as fs from "node:fs";
import type * as net from "node:net";
import type * as os from "node:os";
import type nodeProcess from "node:process";
import type * as stream from "node:stream";
import type * as tls from "node:tls";
import type * as workerThreads from "node:worker_threads";
import type * as zlib from "node:zlib";

interface Builtins {
  async_hooks: typeof asyncHooks;
  buffer: typeof buffer;
  child_process: typeof childProcess;
  crypto: typeof crypto;
  dns: typeof dns;
  fs: typeof fs;
  net: typeof net;
  os: typeof os;
  process: typeof nodeProcess;
  stream: typeof stream;
  tls: typeof tls;
  worker_threads: typeof workerThreads;
  zlib: typeof zlib;
}

export function attempt<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

/** A global that may be missing or forbidden. Next.js fails a build in which it can see one of Node's being used. */
export function globalNamed<Value>(name: string): Value | undefined {
  return attempt(() => Reflect.get(globalThis, name));
}

const loaded: Partial<Builtins> = {};

/** One of Node's modules. Check `hasSystem()` first. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return loaded[name] ??= globalNamed<{ getBuiltinModule(name: string): Builtins[Name] }>("process")!
    .getBuiltinModule(`node:${name}`);
}

let isWorkerd: boolean | undefined, platform: string | undefined;

/** Whether sockets, timers and promises end with the request that made them, as in Cloudflare Workers. */
export function endsWithRequest(): boolean {
  return isWorkerd ??= globalNamed<{ userAgent?: string }>("navigator")?.userAgent === "Cloudflare-Workers";
}

/** Whether there is a `cloudflare:sockets` to import. */
export const hasWorkerSockets = (): boolean => endsWithRequest();

/** Node's name for the operating system, or "". Sandboxes have functions that only throw, so it takes a call to know. */
function operatingSystem(): string {
  // A worker can imitate Node's modules, but has no disk behind them.
  return platform ??= !endsWithRequest() && attempt(() => builtin("process").platform) || "";
}

/** Whether there are a disk, sockets, an environment and processes behind Node's modules: in Node, Deno and Bun. */
export const hasSystem = (): boolean => operatingSystem() !== "";
export const isWindows = (): boolean => operatingSystem() === "win32";
export const isMacOs = (): boolean => operatingSystem() === "darwin";

const isDeno = () => "Deno" in globalThis;
const isBun = () => "Bun" in globalThis;

/** The library behind `node:tls`. Each has its own ciphers, and its own idea of a certificate. */
export function tlsLibrary(): "openssl" | "boringssl" | "rustls" {
  return isDeno() ? "rustls" : isBun() ? "boringssl" : "openssl";
}

/** Whether asking for the current directory may need the permission to read it. Only a prompt would tell for sure. */
export function guardsCurrentDirectory(): boolean {
  return /^2\.[0-4]\./.test(globalNamed<{ version?: { deno?: string } }>("Deno")?.version?.deno ?? "");
}

/** Whether there is a `Deno.connect`. */
export const hasDenoSockets = (): boolean => isDeno();

/** In an older Deno, `node:net` and `node:tls` are sketches: they read into no given buffer, and show no certificate. */
export const hasWholeNodeSockets = (): boolean =>
  !isDeno() || "getX509Certificate" in builtin("tls").TLSSocket.prototype;

/** Whether `node:fs` takes a name that is not UTF-8, and gives a new file its mode on Windows too. */
export const hasExactFs = (): boolean => !isDeno();

export const hasWebSocket = (): boolean => !!globalNamed("WebSocket");

/** Whether `ws` does better than the global `WebSocket`, which Node 20 lacks. */
export const prefersWsPackage = (): boolean => hasSystem() && !isDeno() && !isBun();

/** The variable that names more authorities to the runtime itself, if its WebSocket takes them in no other way. */
export const authoritiesVariable = (): string | undefined => isDeno() ? "DENO_CERT" : undefined;

/** The arguments with which this runtime's program runs the script that follows them. */
export const evalArguments = (): string[] => isDeno() ? ["eval", "--no-config"] : ["-e"];
