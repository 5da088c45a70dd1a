// A command is one `user-…` message. The server then calls the client's callbacks, in order, until `release`.
import { isPending } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import { loadEncoding, UTF8 } from "../text/encodings.ts";
import { authCallbacks } from "./callbacks/auth.ts";
import { flowCallbacks } from "./callbacks/flow.ts";
import { inputCallbacks } from "./callbacks/input.ts";
import { outputCallbacks } from "./callbacks/output.ts";
import { progressCallbacks } from "./callbacks/progress.ts";
import { WINDOW_BYTES } from "./channel.ts";
import { type Callback, Command } from "./command.ts";
import type { Connection } from "./connection.ts";
import type { Request } from "./request.ts";
import type { Results } from "./results.ts";

const PACE_BYTES = 256 * 1024;

const callbacks = new Map<string, Callback>(
  Object.entries({ ...flowCallbacks, ...outputCallbacks, ...inputCallbacks, ...authCallbacks, ...progressCallbacks }),
);

/** Code for workspaces is loaded by the first command that needs it. */
async function findRareCallback(func: string): Promise<Callback> {
  const { workspaceCallbacks } = await import("./workspace/callbacks.ts");
  for (const [name, callback] of Object.entries(workspaceCallbacks)) callbacks.set(name, callback);
  const callback = callbacks.get(func);
  if (callback) return callback;
  throw new P4Error("ProtocolError", `The server asked for "${func}", a callback that p4wire does not have.`);
}

function send(command: Command): void {
  const { settings, out, charset } = command;
  const windows = settings.fileSystem.style === "windows";
  // Encoding can fail, so all of it comes before the first field is written.
  const args = command.request.args.map((arg) => command.encode(arg));
  const [client, user] = [command.encode(settings.client), command.encode(settings.user)];
  command.connection.greet(settings);
  for (const arg of args) out.field("", arg);
  out.fields({
    prog: settings.prog,
    version: settings.version || undefined,
    client,
    cwd: settings.cwd,
    host: settings.host,
    os: windows ? "NT" : "UNIX",
    user,
    language: settings.language || undefined,
    unicode: charset.id ? "" : undefined,
    charset: charset.id || undefined,
    utf8bom: 1,
    clientCase: windows ? 1 : 0,
    tag: settings.tagged ? "" : undefined,
    enableStreams: settings.streams && settings.apiLevel >= 70 ? "" : undefined,
    enableGraph: settings.graph && settings.apiLevel >= 82 ? "" : undefined,
    maxResults: settings.maxresults || undefined,
    maxScanRows: settings.maxscanrows || undefined,
    maxLockTime: settings.maxlocktime || undefined,
    maxOpenFiles: settings.maxopenfiles || undefined,
    maxMemory: settings.maxmemory || undefined,
    progress: settings.progress && 1,
  }).end(`user-${command.request.name}`);
}

async function converse(command: Command): Promise<void> {
  const { channel } = command.connection;
  const { delivery, handOver } = command.results;
  const hangUp = (reason: P4Error) => void channel.close(reason);
  send(command);
  channel.idleTimeout = command.settings.idleTimeout;
  delivery.onStop.add(hangUp);
  try {
    for (let unpaced = 0;;) {
      if (delivery.stopped) throw delivery.stopped;
      const message = unpaced < PACE_BYTES ? channel.next() : null;
      if (!message) {
        const room = delivery.pace(unpaced, handOver);
        if (room) await room;
        unpaced = 0;
        if (message === undefined) await channel.receive();
      } else if (message.func === "release") {
        return channel.listen();
      } else if (message.func === "release2") {
        command.connection.spent = true;
        return;
      } else {
        unpaced += message.body.length;
        const pending = (callbacks.get(message.func) ?? await findRareCallback(message.func))(command, message);
        if (pending) await pending;
        // A short request can have a long answer, so answers must not wait for the last request that has arrived.
        if (channel.out.size > WINDOW_BYTES) await channel.flush();
      }
    }
  } catch (thrown) {
    // The server is in the middle of the command, and only hanging up makes it stop.
    await channel.close(new P4Error("ConnectionError", "The command was abandoned."));
    throw thrown;
  } finally {
    delivery.onStop.delete(hangUp);
    const cleaning = command.dispose();
    if (isPending(cleaning)) await cleaning;
  }
}

/** Runs one command to its end. Resolves to whether it went without an error; rejects when it was cut short. */
export async function runCommand(connection: Connection, request: Request, results: Results): Promise<boolean> {
  const { settings } = request;
  const { encoding } = settings;
  const codec = encoding === "utf8" || encoding === "raw" ? UTF8 : await loadEncoding(encoding);
  let command = new Command(connection, request, results, codec);
  if (request.name === "trust") {
    await (await import("./trust-command.ts")).runTrust(command);
    return !command.failed;
  }
  if (connection.channel.link.tls || settings.fingerprint) {
    await (await import("./trust.ts")).requireTrust(connection, settings);
  }
  await converse(command);
  if (command.needsUnicode) await converse(command = new Command(connection, request, results, codec));
  return !command.failed;
}
