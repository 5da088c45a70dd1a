// What comes before and after a command's conversation with the server.
import { lazy } from "../runtime/lazy.ts";
import { UTF8 } from "../text/encodings.ts";
import { loadSiteCodec } from "../text/site-codec.ts";
import { expectCallbacks } from "./callbacks/dispatch.ts";
import { COMMANDS, mayRevoke } from "./command-kinds.ts";
import { Command } from "./command.ts";
import type { Connection } from "./connection.ts";
import { converse, type Ending } from "./conversation.ts";
import type { Request } from "./request.ts";
import type { Results } from "./results.ts";

const importTrustCommand = lazy(() => import("./trust-command.ts"));
const importTrust = lazy(() => import("./trust.ts"));

/** Runs a command that may be the first of its user or its settings here, and notes what it showed. */
async function runWithChecks(connection: Connection, request: Request, results: Results): Promise<Ending> {
  const { settings } = request,
    { encoding, nameEncoding } = settings,
    { shared } = connection,
    { revocations } = shared;
  connection.settled = undefined;
  const isUtf8 = nameEncoding === "utf8" && (encoding === "utf8" || encoding === "raw");
  const codec = isUtf8 ? UTF8 : await loadSiteCodec(encoding, nameEncoding);
  const command = new Command(connection, request, results, codec);
  if (request.name === "trust") {
    await results.delivery.unlessStopped((await importTrustCommand()).runTrust(command));
    return command.failed ? "failed" : "succeeded";
  }
  if (connection.channel.link.tls || settings.fingerprint) {
    await results.delivery.unlessStopped((await importTrust()).requireTrust(connection, settings));
  }
  expectCallbacks(request.name);
  try {
    const ending = await converse(command);
    const settles = ending === "succeeded" && request.onlyReads && !COMMANDS.anonymous.has(request.name);
    if (settles) connection.settled = { request, codec, revocations, expiry: connection.proofs.expiryFor(request) };
    return ending;
  } finally {
    if (mayRevoke(request)) shared.revocations++;
  }
}

/** Runs one command to its end. Rejects when it was cut short. */
export function runCommand(connection: Connection, request: Request, results: Results): Promise<Ending> {
  return request.pipelined && connection.continues(request)
    ? converse(new Command(connection, request, results, connection.settled!.codec))
    : runWithChecks(connection, request, results);
}
