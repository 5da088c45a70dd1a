// The handshake, flow control, compression and acknowledgements.
import { andThen, type Awaitable } from "../../awaitable.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks, Command } from "../command.ts";

const MAX_PING_BYTES = 1_000_000;

/** Tells the server whether the work on a handle succeeded. Only then does it record that work. */
export function acknowledge(command: Command, message: RpcMessage): Awaitable<void> {
  const failed = command.failedHandles.delete(message.text("handle") ?? "");
  const func = failed ? message.text("decline") : message.required("confirm");
  const time = failed ? undefined : command.findSyncTime?.();
  command.findSyncTime = undefined;
  if (func) return andThen(time, (syncTime) => command.reply(message, syncTime ? { syncTime } : undefined, func));
}

export const flowCallbacks: Callbacks = {
  "protocol": (command, message) => command.connection.learn(message),
  "flush1": (command, message) => command.reply(message, undefined, "flush2"),
  "compress1": (command) => command.connection.channel.compress(),
  "client-Ack": acknowledge,

  "client-Ping"(command, message) {
    const size = message.number("fileSize");
    const desc = size === undefined ? undefined : "b".repeat(Math.max(0, Math.min(size, MAX_PING_BYTES)));
    const kept = ["fileSize", "value", "blockCount", "token", "tag", "time"].map((name) => [name, message.bytes(name)]);
    command.out.fields({ desc, ...Object.fromEntries(kept) }).end("dm-Ping");
  },
};
