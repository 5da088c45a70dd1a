// A parallel sync or submit: the server hands out a token, and further connections run `transmit` with it.
import { type P4Error, reasonOf } from "../../errors.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks, Command } from "../command.ts";
import { Connection } from "../connection.ts";
import type { Request } from "../../settings/command-settings.ts";
import { runCommand } from "../run.ts";

const MAX_CONNECTIONS = 100;

function transmitRequest(command: Command, message: RpcMessage): Request {
  const option = (flag: string, field: string) => message.has(field) ? [flag, message.required(field)] : [];
  const flag = (name: string, field: string) => message.has(field) ? [name] : [];
  const passedOn = ["proxyload", "proxyverbose", "app"].filter((name) => message.has(name));
  const protocol = {
    ...command.settings.protocol,
    ...Object.fromEntries(passedOn.map((name) => [name, message.required(name)])),
  };
  return {
    name: "transmit",
    args: [
      ...["-t", message.required("token")],
      ...option("-b", "blockCount"),
      ...option("-s", "scanSize"),
      ...flag("-r", "clientSend"),
      ...flag("-p", "doPublish"),
    ],
    input: undefined,
    // Progress follows one file at a time, so the parallel ones do not report.
    settings: { ...command.settings, protocol, track: false, progress: undefined },
  };
}

async function transmit({ connection: { shared }, results }: Command, request: Request): Promise<boolean> {
  const opening = new AbortController();
  const giveUp = (reason: P4Error) => opening.abort(reason);
  results.delivery.onStop.add(giveUp);
  const link = await shared.openLink(opening.signal).finally(() => results.delivery.onStop.delete(giveUp));
  const connection = new Connection(link, shared);
  try {
    return await runCommand(connection, request, results);
  } finally {
    await connection.release();
  }
}

async function transferInParallel(command: Command, received: RpcMessage): Promise<void> {
  const message = received.retain(), request = transmitRequest(command, message);
  await command.connection.channel.flush();
  const length = Math.min(message.number("peer") ?? 1, MAX_CONNECTIONS);
  const outcomes = await Promise.allSettled(Array.from({ length }, () => transmit(command, request)));
  if (command.results.delivery.stopped) throw command.results.delivery.stopped;
  for (const outcome of outcomes) {
    if (outcome.status === "rejected") command.complain(`A parallel transfer failed: ${reasonOf(outcome.reason)}`);
  }
  // Here `confirm` is how the server learns of a failure.
  const failed = outcomes.some((outcome) => outcome.status === "rejected" || !outcome.value);
  if (failed && message.has("confirm")) command.reply(message);
}

export const parallelCallbacks: Callbacks = { "client-ReceiveFiles": transferInParallel };
