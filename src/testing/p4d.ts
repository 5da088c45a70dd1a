// A throwaway server. No top-level node: import, so that replay, which shares its entry point, runs anywhere.
import type { AddressInfo } from "node:net";
import { P4Error } from "../errors.ts";
import { builtin, hasSystem } from "../runtime/abilities.ts";
import { openingArguments } from "./p4d-security.ts";
import { spawnWatchdog } from "./watchdog.ts";

/** How to start a throwaway server. */
export interface P4dOptions {
  /** The server's executable. The default is the `P4D` environment variable, or else `p4d` on the PATH. */
  readonly program?: string;
  /** Starts a Unicode server. */
  readonly unicode?: boolean;
  /** Starts a server that ignores the case of names. */
  readonly caseInsensitive?: boolean;
  /** Listens on an `ssl:` port, with a new self-made certificate. */
  readonly ssl?: boolean;
  /** More arguments for `p4d`. */
  readonly args?: readonly string[];
}

/** A server on the loopback address that starts empty, and on every release admits any user without a password. */
export interface P4d {
  /** The value for the `port` setting, such as `127.0.0.1:40123`. */
  readonly port: string;
  /** The temporary directory that holds the server's database, depots and log. */
  readonly root: string;
  /** The server's release, such as `2015.1`. */
  readonly release: string;
  /** Stops the server and removes its root. May be called twice. */
  close(): Promise<void>;
  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void>;
}

type Environment = Record<string, string | undefined>;

const START_ATTEMPTS = 5;
const START_TIMEOUT_MS = 60_000;

function defaultProgram(): string {
  return builtin("process").env.P4D || "p4d";
}

/** The release of a server program, or `undefined` when it cannot be run. */
export function releaseOf(program?: string): string | undefined {
  if (!hasSystem()) return undefined;
  try {
    const { stdout } = builtin("child_process").spawnSync(program ?? defaultProgram(), ["-V"], { encoding: "utf8" });
    return /^Rev\. P4D\/[^/]+\/(\d+\.\d+)/m.exec(stdout ?? "")?.[1];
  } catch {
    return undefined;
  }
}

/** Whether `startP4d` can find a server program. */
export function hasP4d(program?: string): boolean {
  return releaseOf(program) !== undefined;
}

/**
 * Starts an empty Perforce server on 127.0.0.1 for a test, and resolves once it answers. It admits any user without a
 * password. Needs Node, Deno or Bun, and the `p4d` program.
 *
 * ```ts
 * await using server = await startP4d({ unicode: true });
 * await using p4 = await new P4({ port: server.port, user: "ada" }).connect();
 * ```
 */
export async function startP4d(options: P4dOptions = {}): Promise<P4d> {
  if (!hasSystem()) throw new P4Error("UsageError", "Starting p4d needs Node, Deno or Bun. Replay a recording here.");
  const fs = builtin("fs");
  const named = options.program ?? defaultProgram();
  const program = /[\\/]/.test(named) && fs.existsSync(named) ? fs.realpathSync(named) : named;
  const release = releaseOf(program);
  if (!release) {
    const advice = "Put Perforce's server on the PATH, or name it in the P4D environment variable";
    throw new P4Error("UsageError", `Cannot run "${named}" as p4d. ${advice}.`);
  }

  const root = fs.realpathSync(fs.mkdtempSync(`${builtin("os").tmpdir()}/p4wire-p4d-`));
  let server: Listening | undefined, closing: Promise<void> | undefined;
  const removeRoot = () => fs.promises.rm(root, { recursive: true, force: true, maxRetries: 5 });
  const close = () => closing ??= Promise.resolve(server?.stop()).then(removeRoot);
  try {
    const env = isolatedEnvironment(root);
    const common = ["-r", root, "-J", "off", ...(options.caseInsensitive ? ["-C1"] : [])];
    const administer = (argument: string) => runToEnd(program, [...common, argument], root, env);
    const start = () => listen(program, common, options, root, env);
    if (options.unicode) await administer("-xi");
    if (options.ssl) {
      fs.mkdirSync(env.P4SSLDIR!, { mode: 0o700 });
      await administer("-Gc");
    }
    // The first start makes the database, as `args` ask. It also shows how strict the program makes it.
    server = await start();
    const stillToOpen = async () => openingArguments(release, await administer("-cshow"));
    const opening = await stillToOpen();
    if (opening.length > 0) {
      await server.stop();
      for (const argument of opening) await administer(argument);
      server = await start();
      // A wrapper may tighten it at every start.
      for (const argument of await stillToOpen()) await administer(argument);
    }
    return { port: server.port, root, release, close, [Symbol.asyncDispose]: close };
  } catch (error) {
    await close();
    throw error;
  }
}

interface Listening {
  readonly port: string;
  stop(): Promise<void>;
}

async function listen(
  program: string,
  common: string[],
  options: P4dOptions,
  root: string,
  env: Environment,
): Promise<Listening> {
  const fs = builtin("fs");
  for (let attempt = 1;; attempt++) {
    const port = `${options.ssl ? "ssl:" : ""}127.0.0.1:${await freePort()}`;
    const server = launch(program, [...common, "-L", "log", "-p", port, ...options.args ?? []], root, env);
    const failure = await server.failure;
    if (failure === undefined) return { port, stop: server.stop };
    await server.stop();
    const reason = failure + (fs.existsSync(`${root}/log`) ? fs.readFileSync(`${root}/log`, "utf8") : "");
    // Another program can take the port between our look and the server's bind.
    if (attempt === START_ATTEMPTS || !/listen on \S+ failed/.test(reason)) throw didNotStart(reason);
  }
}

function didNotStart(reason: string): P4Error {
  return new P4Error("ConnectionError", `p4d did not start: ${reason.trim()}`);
}

/** The caller's own Perforce settings could point the server at a real journal or root. */
function isolatedEnvironment(root: string): Environment {
  const inherited = Object.entries(builtin("process").env).filter(([name]) => !/^P4/i.test(name));
  return { ...Object.fromEntries(inherited), PWD: root, P4ENVIRO: `${root}/enviro`, P4SSLDIR: `${root}/ssl` };
}

function runToEnd(program: string, args: string[], cwd: string, env: Environment): Promise<string> {
  return new Promise((resolve, reject) => {
    builtin("child_process").execFile(program, args, { cwd, env }, (error, stdout) => {
      if (error) reject(didNotStart(error.message));
      else resolve(stdout);
    });
  });
}

function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = builtin("net").createServer().on("error", reject).listen(0, "127.0.0.1", () => {
      const { port } = probe.address() as AddressInfo;
      probe.close(() => resolve(port));
    });
  });
}

interface Launched {
  /** Why the server did not start, or `undefined` once it listens. */
  readonly failure: Promise<string | undefined>;
  stop(): Promise<void>;
}

function launch(program: string, args: string[], root: string, env: Environment): Launched {
  const process = builtin("process");
  // p4d forks for each connection, so it gets a process group that can be ended as a whole.
  const forks = process.platform !== "win32";
  const server = builtin("child_process").spawn(program, args, { cwd: root, env, detached: forks });
  // It cleans up if this process dies without `close`, as on Ctrl-C.
  const watchdog = server.pid && spawnWatchdog(forks ? -server.pid : server.pid, root);
  const processes = watchdog ? [server, watchdog] : [server];
  const ended = processes.map((child) => new Promise((resolve) => child.on("exit", resolve).on("error", resolve)));

  let timer: ReturnType<typeof setTimeout>;
  const failure = new Promise<string | undefined>((resolve) => {
    let output = "";
    const read = (chunk: unknown) => {
      output = (output + chunk).slice(-4096);
      // The server says this only after it has bound its port.
      if (/Server starting/i.test(output)) resolve(undefined);
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    server.on("close", () => resolve(output)).on("error", (error) => resolve(error.message));
    timer = setTimeout(resolve, START_TIMEOUT_MS, `it never said that it was starting (is -q given?). ${output}`);
  }).finally(() => clearTimeout(timer));

  let stopped = false;
  async function stop(): Promise<void> {
    if (stopped) return;
    stopped = true;
    // Not `child.kill`: in Deno it first closes the input, which sets the watchdog off while the root is still needed.
    const running = processes.filter((child) => child.pid && child.exitCode === null && child.signalCode === null);
    for (const target of [...forks && server.pid ? [-server.pid] : [], ...running.map((child) => child.pid!)]) {
      try {
        process.kill(target, "SIGKILL");
      } catch { /* It has already ended. */ }
    }
    await Promise.all(ended);
    for (const child of processes) for (const pipe of [child.stdin, child.stdout, child.stderr]) pipe?.destroy();
  }
  return { failure, stop };
}
