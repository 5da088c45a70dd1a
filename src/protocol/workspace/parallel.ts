// A parallel sync or submit: the server hands out a token, and further connections run `transmit` with it.
import { reasonOf } from "../../errors.ts";
import { CLIENT_LEVEL, type CommandSettings } from "../../settings/command-settings.ts";
import type { RpcMessage } from "../../wire/rpc-message.ts";
import type { Callbacks, Command } from "../command.ts";
import type { Request } from "../request.ts";

const MAX_CONNECTIONS = 100;

/** As in `p4`, these connections announce every ability, and none of the limits or the level that the user chose. */
function transmitSettings({ settings }: Command, message: RpcMessage): CommandSettings {
  const flags = ["proxyload", "proxyverbose"].filter((name) => message.has(name));
  const abilities = [...flags, "enableStreams", "enableGraph", "expandAndmaps", "tag"].map((name) => [name, ""]);
  const app = message.has("app") ? { app: message.required("app") } : {};
  return {
    ...settings,
    ...{ apiLevel: CLIENT_LEVEL, tagged: true, streams: true, graph: true, track: false },
    ...{ maxresults: 0, maxscanrows: 0, maxlocktime: 0, maxopenfiles: 0, maxmemory: 0 },
    otherCwds: [],
    protocol: { api: "99999", ...Object.fromEntries(abilities), ...app },
  };
}

function transmitRequest(command: Command, message: RpcMessage): Request {
  const option = (flag: string, field: string) => message.has(field) ? [flag, message.required(field)] : [];
  const flag = (name: string, field: string) => message.has(field) ? [name] : [];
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
    settings: transmitSettings(command, message),
    credentials: command.request.credentials,
  };
}

async function transferInParallel(command: Command, received: RpcMessage): Promise<void> {
  const { connection: { channel, shared }, results } = command;
  const message = received.retain(), request = transmitRequest(command, message);
  await channel.flush();
  const length = Math.min(message.number("peer") ?? 1, MAX_CONNECTIONS);
  const outcomes = await Promise.allSettled(Array.from({ length }, () => shared.runAlongside(request, results)));
  if (results.delivery.stopped) throw results.delivery.stopped;
  for (const outcome of outcomes) {
    if (outcome.status === "rejected") command.complain(`A parallel transfer failed: ${reasonOf(outcome.reason)}`);
  }
  // Here `confirm` is how the server learns of a failure.
  const failed = outcomes.some((outcome) => outcome.status === "rejected" || !outcome.value);
  if (failed && message.has("confirm")) command.reply(message);
}

export const parallelCallbacks: Callbacks = { "client-ReceiveFiles": transferInParallel };
