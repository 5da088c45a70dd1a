// Serves the admin console: `npm run console`, or `npm run console -- PORT` for your own server.
// This program only hands out files and runs the relay. The page speaks to Perforce by itself.
import { startRelay } from "../relay/mod.ts";
import { SAMPLE_LOGIN } from "../examples/sample/depot.ts";
import { findServer, main, type Server } from "../examples/sample/server.ts";
import type { Config } from "./app/config.ts";
import { bundle } from "./bundle.ts";
import { extendSampleDepot } from "../examples/sample/console-depot.ts";
import { withTrustedKey } from "./trust.ts";

const TYPES: Record<string, string> = {
  html: "text/html",
  css: "text/css",
  js: "text/javascript",
  json: "application/json",
  svg: "image/svg+xml",
};

export interface Ports {
  readonly site: number;
  readonly relay: number;
}

/** With the same ports each time, a page that is open finds this program again after a restart. */
const USUAL_PORTS: Ports = { site: 8666, relay: 8667 };

export interface Site extends AsyncDisposable {
  readonly url: string;
  readonly ports: Ports;
}

/** Starts the site and its relay on the loopback address. A port that is 0 or taken becomes a free one. */
export async function startConsole({ kind, target, note }: Server, ports: Ports): Promise<Site> {
  const files = await bundle();
  // The name is the server's own, so that a page that was opened for another server cannot save a form to this one.
  const name = kind === "given" ? `p4-${target.port.replace(/[^\w.-]/g, "-").slice(-60)}` : "sample";
  let url = "";
  const origins = (origin: string) => origin === url;
  const relay = await onPort(ports.relay, (port) => startRelay({ port, targets: { [name]: target }, origins }));
  const config: Config = { port: `${relay.url}/${name}`, note, login: kind === "given" ? undefined : SAMPLE_LOGIN };
  files.set("config.json", JSON.stringify(config));

  const policy = `default-src 'self'; connect-src 'self' ${relay.url}; img-src 'self' blob:; ` +
    "form-action 'none'; frame-ancestors 'none'";
  function answer(request: Request): Response {
    const name = new URL(request.url).pathname.slice(1) || "index.html";
    if (!files.has(name)) return new Response("Not found\n", { status: 404 });
    const type = `${TYPES[name.split(".").at(-1)!]}; charset=utf-8`;
    return new Response(files.get(name), { headers: { "content-type": type, "content-security-policy": policy } });
  }
  const site = await onPort(ports.site, (port) => Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, answer));
  url = `http://127.0.0.1:${site.addr.port}`;
  return {
    url,
    ports: { site: site.addr.port, relay: Number(new URL(relay.url).port) },
    [Symbol.asyncDispose]: async () => void await Promise.all([site.shutdown(), relay.close()]),
  };
}

async function onPort<T>(port: number, listen: (port: number) => T | Promise<T>): Promise<T> {
  try {
    return await listen(port);
  } catch {
    return await listen(0);
  }
}

if (import.meta.main) {
  await main("npm run console", async (args) => {
    const recording = new URL("../examples/sample/console.msgpack", import.meta.url);
    await using server = await findServer(args, recording, { order: "any" });
    if (server.kind === "throwaway") await extendSampleDepot(server.target.port);
    await using site = await startConsole({ ...server, target: await withTrustedKey(server.target) }, USUAL_PORTS);
    console.log(`${server.note}\nThe console is at ${site.url}\nPress Ctrl-C to stop.`);
    await new Promise<void>((resolve) => Deno.addSignalListener("SIGINT", resolve));
  });
}
