// A command is one `user-…` message. The server then calls the client's callbacks, in order, until `release`.
import { isPending } from "../awaitable.ts";
import { P4Error } from "../errors.ts";
import { UTF8 } from "../text/encodings.ts";
import { loadSiteCodec } from "../text/site-codec.ts";
import { yieldIfDue } from "../time-slice.ts";
import { flowCallbacks } from "./callbacks/flow.ts";
import { inputCallbacks } from "./callbacks/input.ts";
import { outputCallbacks } from "./callbacks/output.ts";
import { progressCallbacks } from "./callbacks/progress.ts";
import { WINDOW_BYTES } from "./channel.ts";
import { mayRevoke, onlyReads } from "./command-kinds.ts";
import { type Callback, Command } from "./command.ts";
import type { Connection } from "./connection.ts";
import type { Request } from "./request.ts";
import type { Results } from "./results.ts";
import { sendRequest } from "./send-request.ts";

/**
 * How a command ended. One that was sent ahead is `unanswered` when the link went before its turn, and
 * `blocked a question` when the server asked something that commands behind it kept us from answering. It is
 * `misspelled` when the server did nothing but refuse its `cwd`, and must then run again on its own.
 */
export type Ending = "succeeded" | "failed" | "unanswered" | "blocked a question" | "misspelled";

const PACE_BYTES = 256 * 1024;
const REFILL_BYTES = 4 * 1024;
/** The callbacks that the server does not wait for. */
const ONE_WAY = new Set(["protocol", "compress1", ...Object.keys(outputCallbacks)]);
/** What comes before the server has begun a command's work. */
const PRELIMINARY = new Set(["protocol", "compress1", "flush1", "client-Crypto"]);

const callbacks = new Map<string, Callback>(
  Object.entries({ ...flowCallbacks, ...outputCallbacks, ...inputCallbacks, ...progressCallbacks }),
);
let trust: typeof import("./trust.ts") | undefined;

const LAZY_CALLBACKS = [
  async () => (await import("./callbacks/auth.ts")).authCallbacks,
  async () => (await import("./workspace/callbacks.ts")).workspaceCallbacks,
];

/** Code for passwords and for workspaces is loaded by the first command that needs it. */
async function findRareCallback(func: string): Promise<Callback> {
  for (const load of LAZY_CALLBACKS) {
    for (const [name, callback] of Object.entries(await load())) callbacks.set(name, callback);
    const callback = callbacks.get(func);
    if (callback) return callback;
  }
  throw new P4Error("ProtocolError", `The server asked for "${func}", a callback that p4wire does not have.`);
}

/** Sends the command, waits for its turn if it was sent ahead, and runs the server's callbacks. */
async function converse(command: Command): Promise<Ending> {
  const { connection, request, cwdRefusal } = command, { channel, pipeline } = connection;
  const { delivery, handOver } = command.results;
  const hangUp = (reason: P4Error) => void channel.close(reason);
  if (delivery.stopped) throw delivery.stopped;
  sendRequest(command);
  const place = request.pipelined ? pipeline.enter() : undefined, turn = place && pipeline.waitFor(place, delivery);
  if (turn) {
    await turn;
    if (delivery.stopped || !channel.open) {
      pipeline.leave(place, false);
      if (delivery.stopped) throw delivery.stopped;
      return pipeline.brokenByQuestion ? "blocked a question" : "unanswered";
    }
  }
  let released = false;
  channel.idleTimeout = command.settings.idleTimeout;
  delivery.onStop.add(hangUp);
  try {
    // The server can work on the next requests while we read the answers that it has given.
    const room = turn && channel.out.size >= REFILL_BYTES && channel.flush();
    if (room) await room.catch(() => {/* What has arrived may say why. */});
    for (let unpaced = 0;;) {
      if (delivery.stopped) throw delivery.stopped;
      const message = unpaced < PACE_BYTES ? channel.next() : null;
      if (!message) {
        const pause = delivery.pace(unpaced, handOver) ?? yieldIfDue();
        if (pause) await pause;
        unpaced = 0;
        if (message === undefined) await channel.receive();
        continue;
      }
      const { func } = message;
      if (func === "release" || func === "release2") {
        released = true;
        if (func === "release2") connection.spent = true;
        else if (pipeline.length <= 1) channel.listen();
        if (cwdRefusal?.spelling) return "misspelled";
        cwdRefusal?.held.forEach((problem) => command.report(problem));
        return command.failed ? "failed" : "succeeded";
      }
      if (place && !ONE_WAY.has(func) && !pipeline.mayAnswer()) return "blocked a question";
      unpaced += message.body.length;
      const pending = (callbacks.get(func) ?? await findRareCallback(func))(command, message);
      if (pending) await pending;
      cwdRefusal?.count(func);
      command.begun ||= !PRELIMINARY.has(func);
      // A short request can have a long answer, so answers must not wait for the last request that has arrived.
      if (channel.out.size > WINDOW_BYTES) await channel.flush();
    }
  } finally {
    delivery.onStop.delete(hangUp);
    // The server is in the middle of the command, and only hanging up makes it stop.
    if (!released) hangUp(new P4Error("ConnectionError", "The command was abandoned."));
    if (place) pipeline.leave(place, connection.usable);
    const cleaning = command.dispose();
    if (isPending(cleaning)) await cleaning;
  }
}

/** Runs a command that may be the first of its user or its settings here, and notes what it showed. */
async function runWithChecks(connection: Connection, request: Request, results: Results): Promise<Ending> {
  const { settings } = request,
    { encoding, nameEncoding } = settings,
    { shared } = connection,
    { revocations } = shared;
  connection.settled = undefined;
  const isUtf8 = nameEncoding === "utf8" && (encoding === "utf8" || encoding === "raw");
  const codec = isUtf8 ? UTF8 : await loadSiteCodec(encoding, nameEncoding);
  let command = new Command(connection, request, results, codec);
  if (request.name === "trust") {
    await (await import("./trust-command.ts")).runTrust(command);
    return command.failed ? "failed" : "succeeded";
  }
  if (connection.channel.link.tls || settings.fingerprint) {
    await (trust ??= await import("./trust.ts")).requireTrust(connection, settings);
  }
  try {
    let ending = await converse(command);
    if (command.needsUnicode) ending = await converse(command = new Command(connection, request, results, codec));
    if (ending === "misspelled" && !request.pipelined) {
      const respelled = { ...settings, spelledCwd: command.cwdRefusal!.spelling!, otherCwds: [] };
      ending = await converse(new Command(connection, { ...request, settings: respelled }, results, codec));
    }
    // `info` runs without a proof.
    const settles = ending === "succeeded" && request.name !== "info" && onlyReads(request);
    if (settles) connection.settled = { request, codec, revocations };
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
