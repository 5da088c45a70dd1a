import { lazy } from "../runtime/lazy.ts";
import { P4Error } from "../errors.ts";
import { hasSystem, hasWebSocket, hasWorkerSockets, prefersWsPackage } from "../runtime/abilities.ts";
import type { TransportOptions } from "../transport/transport-options.ts";
import type { Connect } from "../transport/websocket.ts";
import { DEFAULT_PORT, parsePort, type SocketPort } from "../transport/port.ts";
import type { Link, Transport } from "../transport/transport.ts";

const importWebsocket = lazy(() => import("../transport/websocket.ts"));
const importWs = lazy(() => import("./node/web-socket.ts"));
const importRsh = lazy(() => import("./node/rsh.ts"));
const importTls = lazy(() => import("./tls.ts"));
const importTcp = lazy(() => import("./plain-tcp.ts"));
const importWorkerdTcp = lazy(() => import("./workerd/workerd-tcp.ts"));
const importTlsClient = lazy(() => import("../transport/tls/client.ts"));
const importTlsPolicy = lazy(() => import("../transport/tls-policy.ts"));

export type { TransportOptions };

/** The transport that a port names. Its code loads when the first link opens. */
export function transportFor(port: string, options: TransportOptions = {}): Transport {
  const parsed = parsePort(port);
  if (parsed.kind === "relay") {
    const open = async (signal: AbortSignal) =>
      (await importWebsocket()).openRelay(parsed.url, options, signal, await connectorFor(options));
    return foreignTransport({ open }, port, options, "the relay");
  }
  const keepAlive = options.tunable?.("net.keepalive.disable") !== "1" &&
    Number(options.tunable?.("net.keepalive.idle") ?? 0);
  return {
    async open(signal) {
      if (hasWorkerSockets() && parsed.kind !== "rsh") return openInWorkerd(parsed, options, signal);
      if (!hasSystem()) throw outOfReach(port, parsed.kind);
      if (parsed.kind === "rsh") return (await importRsh()).openRsh(parsed.command, signal);
      if (parsed.kind === "ssl") return (await importTls()).openTls({ ...parsed, keepAlive }, options, signal);
      return (await importTcp()).openTcp({ ...parsed, keepAlive }, signal);
    },
  };
}

function outOfReach(port: string, kind: string): P4Error {
  return new P4Error(
    "UsageError",
    (port === DEFAULT_PORT ? "There is no environment to read P4PORT from, so give the port option. " : "") +
      `This runtime has no ${kind === "rsh" ? "processes" : "sockets"}, so it cannot open a ${kind}: port. ` +
      "Run p4wire-relay beside the server, and set the port to its URL, such as wss://relay.example.com/main.",
  );
}

async function connectorFor({ ca }: TransportOptions): Promise<Connect | undefined> {
  if (!prefersWsPackage()) {
    if (hasWebSocket()) return undefined;
    throw new P4Error(
      "UsageError",
      "This runtime has no WebSocket to reach a relay with. Give a transport of your own.",
    );
  }
  const { connectWebSocket } = await importWs();
  return (url, protocols) => connectWebSocket(url, protocols, ca) as unknown as ReturnType<Connect>;
}

/** A transport whose TLS is not ours to set up. It opens no link over TLS that a tunable makes demands on. */
export function foreignTransport(
  transport: Transport,
  port: string,
  options: TransportOptions,
  carrier = "the transport",
): Transport {
  if (!options.tunableNames?.some((name) => name.startsWith("ssl."))) return transport;
  return {
    async open(signal) {
      const { requireNoDemands } = await importTlsPolicy();
      if (/^\s*(ssl\d*|wss):/i.test(port)) requireNoDemands(options, carrier);
      const link = await transport.open(signal);
      try {
        if (link.tls) requireNoDemands(options, carrier);
        return link;
      } catch (thrown) {
        await link.close();
        throw thrown;
      }
    },
  };
}

/** The runtime's own TLS takes no self-made certificate, and tells no fingerprint. */
async function openInWorkerd(port: SocketPort, options: TransportOptions, signal: AbortSignal): Promise<Link> {
  const { openWorkerdTcp } = await importWorkerdTcp();
  if (port.kind === "tcp") return openWorkerdTcp(port, signal);
  const { openTlsClient } = await importTlsClient();
  return openTlsClient((signal) => openWorkerdTcp(port, signal), port, options, signal);
}
