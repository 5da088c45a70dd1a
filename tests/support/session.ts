import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { P4 } from "../../mod.ts";
import { memoryTicketStore, type TicketStore } from "../../src/settings/ticket-store.ts";
import { type P4d, type P4dOptions, releaseOf, startP4d } from "../../src/testing/p4d.ts";
import { transportFor } from "../../src/platform/for-port.ts";
import type { Link, Transport } from "../../src/transport/transport.ts";
import type { WorkspaceFileSystem } from "../../src/files/file-system.ts";
import { memoryFileSystem } from "../../src/files/memory-file-system.ts";
import { record, replay } from "../../testing.ts";
import { scratch } from "./scratch.ts";
import { testFile } from "./test-file.ts";

type Settings = NonNullable<ConstructorParameters<typeof P4>[0]>;

export interface SessionOptions extends Pick<P4dOptions, "unicode" | "caseInsensitive"> {
  /** The oldest server that can run the test, such as "2014.1". */
  readonly minRelease?: string;
}

export interface Session {
  /** A connected instance. The settings are laid over `settings`. */
  connect(settings?: Settings): Promise<P4>;
  /** The same, not yet connected. */
  create(settings?: Settings): P4;
  /** User "dev", client "ws", host "box", cwd "/ws", and the test's transport, file system and ticket store. */
  readonly settings: Settings & { readonly transport: Transport };
  readonly fileSystem: WorkspaceFileSystem;
  readonly ticketStore: TicketStore;
  /** Whether a real server answers. It does while recording too. */
  readonly live: boolean;
}

type Body = (t: Session) => void | Promise<void>;

const testsFolder = fileURLToPath(new URL("..", import.meta.url));
const release = releaseOf();
const usedPaths = new Set<string>();

/**
 * A test of a session with a server that starts empty. It always runs against its recording, and also against a real
 * server when there is a p4d. It must send the same commands each time. `deno task record` makes the recording.
 */
export function sessionTest(name: string, body: Body): void;
export function sessionTest(name: string, options: SessionOptions, body: Body): void;
export function sessionTest(name: string, ...rest: [Body] | [SessionOptions, Body]): void {
  const [options, body] = rest.length === 1 ? [{} as SessionOptions, rest[0]] : rest;
  const path = recordingPath(name);

  if (release) {
    const ignore = release < (options.minRelease ?? "");
    const onServer = (label: string, use: (server: P4d) => Promise<void>) =>
      Deno.test(`${name} (${ignore ? `skipped: needs p4d ${options.minRelease}` : label})`, { ignore }, async () => {
        await using server = await startP4d(options);
        await use(server);
      });
    if (process.env.P4WIRE_RECORD) onServer("recording", (server) => recordSession(server, body, path));
    else onServer("live", (server) => runSession(transportFor(server.port), true, body));
    if (process.env.P4WIRE_RELAY) onServer("through the relay", (server) => runThroughRelay(server, body));
  }

  Deno.test(name, async () => {
    if (!existsSync(path)) throw new Error(`${relative(".", path)} is missing. Make it with: deno task record`);
    const transport = replay(readFileSync(path));
    await runSession(transport, false, body);
    transport.assertDone();
  });
}

function recordingPath(name: string): string {
  const file = relative(testsFolder, fileURLToPath(testFile.url)).replace(/\.test\.ts$/, "");
  const slug = name.toLowerCase().replace(/[^a-z0-9]+/g, "-").slice(0, 80).replace(/^-|-$/g, "");
  const path = join(testsFolder, "recordings", file, `${slug}.msgpack`);
  if (usedPaths.has(path)) throw new Error(`Two tests would share the recording ${path}. Rename one.`);
  usedPaths.add(path);
  return path;
}

async function recordSession(server: P4d, body: Body, path: string): Promise<void> {
  const recorder = record(server.port, { substitutions: { [server.root]: "/p4root" } });
  await runSession(recorder, true, body);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, recorder.save());
}

async function runThroughRelay(server: P4d, body: Body): Promise<void> {
  const { startRelay } = await import("../../relay/mod.ts");
  const relay = await startRelay({ port: 0, targets: { main: server.port } });
  try {
    await runSession(transportFor(`${relay.url}/main`), true, body);
  } finally {
    await relay.close();
  }
}

async function runSession(server: Transport, live: boolean, body: Body): Promise<void> {
  using home = scratch();
  using _ = isolateEnvironment(home.path);
  const links: Link[] = [];
  const instances: P4[] = [];
  const transport: Transport = {
    async open(signal) {
      const link = await server.open(signal);
      links.push(link);
      return link;
    },
  };
  const fileSystem = memoryFileSystem();
  await fileSystem.makeDirectory("/ws");
  const ticketStore = memoryTicketStore();
  const names = { port: "recorded.invalid:1666", user: "dev", client: "ws", host: "box", cwd: "/ws" };
  const settings = { ...names, transport, fileSystem, ticketStore };
  const create = (more?: Settings) => instances[instances.push(new P4({ ...settings, ...more })) - 1];
  try {
    await body({ connect: (more) => create(more).connect(), create, settings, fileSystem, ticketStore, live });
  } finally {
    // Links go first, so that an instance that a failed test left in a command cannot hold up the end.
    await Promise.all(links.map((link) => link.close()));
    await Promise.allSettled(instances.map((p4) => p4[Symbol.asyncDispose]()));
  }
}

/** Hides the developer's Perforce settings, files and locale. */
function isolateEnvironment(home: string): Disposable {
  const matters = (name: string) => /^(P4(?!D$|WIRE_)|LC_|LANG|HOME$|USERPROFILE$)/.test(name);
  const replace = (variables: Record<string, string | undefined>) => {
    for (const name of Object.keys(process.env).filter(matters)) delete process.env[name];
    Object.assign(process.env, variables);
  };
  const before = Object.fromEntries(Object.entries(process.env).filter(([name]) => matters(name)));
  replace({ HOME: home, USERPROFILE: home });
  return { [Symbol.dispose]: () => replace(before) };
}
