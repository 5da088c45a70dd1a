/**
 * A relay that carries Perforce's bytes between WebSockets and the servers that its operator names.
 *
 * @module
 */
import { createPrivateKey, X509Certificate } from "node:crypto";
import { createServer as createHttpServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import type { AddressInfo, Socket } from "node:net";
import process from "node:process";
import { takeBackRequire } from "../src/platform/node/lent-require.ts";
// @ts-types="npm:@types/ws@8"
import { WebSocketServer } from "npm:ws@8";
import { atMost } from "../src/clock.ts";
import { hasWholeNodeSockets } from "../src/runtime/abilities.ts";
import { guardWrites } from "../src/platform/deno/single-writes.ts";
import { toP4Error } from "../src/errors.ts";
import { formatAddress } from "../src/transport/port.ts";
import { MAX_DATA_BYTES, SUBPROTOCOL } from "../src/transport/relay-protocol.ts";
import { describeRequest, lastSegment, offeredProtocols, Refusal } from "./admission.ts";
import { Capacity } from "./capacity.ts";
import { Bridge } from "./bridge.ts";
import { keepAccepting } from "./descriptors.ts";
import { type RelayOptions, type Settings, settingsFrom } from "./relay-options.ts";

export type { RelayLimits, RelayOptions, RelayRequest, RelayTarget } from "./relay-options.ts";

takeBackRequire();

/** A running relay. */
export interface Relay {
  /** Its address, such as `ws://127.0.0.1:8080`. Add `/` and a target's name to get a client's `port`. */
  readonly url: string;
  /** Stops listening, and ends the connections that are still open after `drainTimeout`. May be called twice. */
  close(): Promise<void>;
  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void>;
}

const UNBIND_MS = 1000;
const NOT_A_CLIENT = `This is a p4wire relay. It speaks WebSocket with the subprotocol ${SUBPROTOCOL}.\n`;

/**
 * Starts a relay, which lets browsers and workers reach the servers in `targets` over WebSocket, and resolves once it
 * listens. Needs Node or Deno.
 *
 * ```ts
 * await using relay = await startRelay({ port: 0, targets: { main: "perforce.example.com:1666" } });
 * await using p4 = await new P4({ port: `${relay.url}/main` }).connect();
 * ```
 */
export async function startRelay(options: RelayOptions): Promise<Relay> {
  const settings = settingsFrom(options);
  const server = createServer(options, settings);
  const sockets = new Set<Socket>();
  const connections = new Set<Bridge>();
  const capacity = new Capacity(settings);
  let closing: Promise<void> | undefined;

  const upgrader = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_DATA_BYTES + 1,
    handleProtocols: () => SUBPROTOCOL,
    verifyClient: ({ req }, answer) => answer(offeredProtocols(req).includes(SUBPROTOCOL), 400, NOT_A_CLIENT),
  });
  // Refusals follow the upgrade, because a browser hides the reason for a failed one from the page.
  server.on("upgrade", (_, socket) => guardWrites(socket));
  server.on("upgrade", (request, socket, head) =>
    upgrader.handleUpgrade(request, socket, head, async (webSocket) => {
      const client = describeRequest(request, settings);
      const place = closing ? stopping() : capacity.enter(request.socket, client.address);
      const refusal = place instanceof Refusal ? place : undefined;
      const connection = new Bridge(webSocket, socket, client, settings, refusal);
      connections.add(connection);
      await connection.done;
      if (!(place instanceof Refusal)) place();
      connections.delete(connection);
    }));
  server.on("request", answerPlainRequest);
  server.on("connection", (socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    capacity.arrive(socket);
  });

  async function stop(): Promise<void> {
    const unbound = new Promise((resolve) => server.close(resolve));
    const endAll = () => connections.forEach((connection) => connection.end(stopping()));
    const timer = setTimeout(endAll, settings.drainTimeout);
    await Promise.all(Array.from(connections, ({ done }) => done));
    clearTimeout(timer);
    for (const socket of sockets) socket.destroy();
    // An older Deno shows no socket before its upgrade, so one that is silent cannot be ended.
    await Promise.all([atMost(UNBIND_MS, unbound), ...Array.from(connections, ({ done }) => done)]);
  }

  const host = options.host || "127.0.0.1";
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen(options.port, host, resolve))
    .catch((error) => {
      throw toP4Error(error, "ConnectionError", `The relay cannot listen on ${formatAddress(host, options.port)}`);
    });
  keepAccepting(server);
  if (capacity.warning) process.emitWarning(capacity.warning);
  const url = `${options.tls ? "wss" : "ws"}://${formatAddress(host, (server.address() as AddressInfo).port)}`;
  const close = () => closing ??= stop();
  return { url, close, [Symbol.asyncDispose]: close };
}

function createServer({ tls }: RelayOptions, { handshakeTimeout }: Settings): Server {
  const timeouts = {
    headersTimeout: handshakeTimeout,
    requestTimeout: handshakeTimeout,
    connectionsCheckingInterval: Math.min(handshakeTimeout, 1000),
  };
  try {
    // Deno would find a bad pair only when the first client comes. An older one cannot check it.
    if (tls && hasWholeNodeSockets() && !new X509Certificate(tls.cert).checkPrivateKey(createPrivateKey(tls.key))) {
      throw new Error("they do not belong together");
    }
    const server = tls
      ? createHttpsServer({ ...timeouts, handshakeTimeout, cert: tls.cert, key: tls.key })
      : createHttpServer(timeouts);
    return Object.assign(server, { timeout: handshakeTimeout });
  } catch (error) {
    throw toP4Error(error, "UsageError", "The relay cannot use its certificate and key");
  }
}

function answerPlainRequest(request: IncomingMessage, response: ServerResponse): void {
  const isHealthCheck = lastSegment(request) === "health";
  response.writeHead(isHealthCheck ? 200 : 426, { "content-type": "text/plain", connection: "close" });
  response.end(isHealthCheck ? "ok\n" : NOT_A_CLIENT);
}

function stopping(): Refusal {
  return new Refusal("stopping", "The relay is stopping. Connect again.");
}
