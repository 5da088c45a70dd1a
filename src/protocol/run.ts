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
import type { Request } from "../settings/command-settings.ts";
import type { Results } from "./results.ts";
import { sendRequest } from "./send-request.ts";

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

async function converse(command: Command): Promise<void> {
  const { channel } = command.connection;
  const { delivery, handOver } = command.results;
  const hangUp = (reason: P4Error) => void channel.close(reason);
  sendRequest(command);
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
