// Node's modules are reached without an import statement, so bundlers for browsers never see them.
import type * as buffer from "node:buffer";
import type * as childProcess from "node:child_process";
import type * as crypto from "node:crypto";
import type * as fs from "node:fs";
import type * as net from "node:net";
import type * as os from "node:os";
import type nodeProcess from "node:process";
import type * as stream from "node:stream";
import type * as tls from "node:tls";
import type * as zlib from "node:zlib";

interface Builtins {
  buffer: typeof buffer;
  child_process: typeof childProcess;
  crypto: typeof crypto;
  fs: typeof fs;
  net: typeof net;
  os: typeof os;
  process: typeof nodeProcess;
  stream: typeof stream;
  tls: typeof tls;
  zlib: typeof zlib;
}

const scope = globalThis as {
  process?: { getBuiltinModule?(name: string): unknown };
  Deno?: unknown;
  navigator?: { userAgent?: string };
};

/** True in Cloudflare Workers, and in their runtime wherever else it runs. */
export const isWorkerd: boolean = scope.navigator?.userAgent === "Cloudflare-Workers";

/** True in Node, Deno and Bun. Edge workers can imitate Node's modules, but have no disk behind them. */
export const hasSystem: boolean = typeof scope.process?.getBuiltinModule === "function" && !isWorkerd;

const loaded: Partial<Builtins> = {};

/** One of Node's modules. Check `hasSystem` first. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return (loaded[name] ??= scope.process!.getBuiltinModule!(`node:${name}`) as Builtins[Name]) as Builtins[Name];
}

export const isDeno: boolean = scope.Deno !== undefined;
export const isWindows: boolean = hasSystem && builtin("process").platform === "win32";
export const isMacOs: boolean = hasSystem && builtin("process").platform === "darwin";
