// Hands out the page's files and runs its relay. The page speaks to Perforce by itself.
import { createServer, type RequestListener, type Server as HttpServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type RelayTarget, startRelay } from "../relay/mod.ts";
import type { Config } from "./app/config.ts";

const HOST = "127.0.0.1";
const TYPES: Record<string, string> = {
  html: "text/html",
  css: "text/css",
  js: "text/javascript",
  json: "application/json",
  svg: "image/svg+xml",
};

/** Each file's text, by its name. */
export type PageFiles = ReadonlyMap<string, string>;

/** The Perforce server, and what the page is told of it. */
export interface Server extends Omit<Config, "port"> {
  readonly target: RelayTarget;
}

export interface Ports {
  readonly site: number;
  readonly relay: number;
}

export interface Site extends AsyncDisposable {
  readonly url: string;
  readonly ports: Ports;
}

/** Starts the site and its relay on the loopback address. A port that is 0 or taken becomes a free one. */
export async function startConsole({ target, ...told }: Server, page: PageFiles, ports: Ports): Promise<Site> {
  // The name is the server's own, so that a page that was opened for another server cannot save a form to this one.
  const name = told.login ? "sample" : `p4-${target.port.replace(/[^\w.-]/g, "-").slice(-60)}`;
  let url = "";
  const options = { host: HOST, targets: { [name]: target }, origins: (origin: string) => origin === url };
  const relay = await onPort(ports.relay, (port) => startRelay({ ...options, port }));
  const config: Config = { ...told, port: `${relay.url}/${name}` };
  const files = new Map(page).set("config.json", JSON.stringify(config));

  const headers = {
    "content-security-policy": `default-src 'self'; connect-src 'self' ${relay.url}; img-src 'self' blob:; ` +
      "form-action 'none'; frame-ancestors 'none'",
    "cache-control": "no-cache",
    "x-content-type-options": "nosniff",
  };
  const answer: RequestListener = (request, response) => {
    const name = request.url!.split("?")[0].slice(1) || "index.html";
    // The relay admits one origin, so a page under another name, such as localhost, could not connect.
    if (request.headers.host !== new URL(url).host) response.writeHead(307, { location: url }).end();
    else if (!files.has(name)) response.writeHead(404).end("Not found\n");
    else {
      const type = `${TYPES[name.split(".").at(-1)!]}; charset=utf-8`;
      response.writeHead(200, { ...headers, "content-type": type }).end(files.get(name));
    }
  };
  const site = await onPort(ports.site, (port) => listen(createServer(answer), port));
  const { port } = site.address() as AddressInfo;
  url = new URL(`http://${HOST}:${port}`).origin;
  return {
    url,
    ports: { site: port, relay: Number(new URL(relay.url).port) },
    async [Symbol.asyncDispose]() {
      const closed = new Promise((resolve) => site.close(resolve));
      site.closeAllConnections();
      await Promise.all([closed, relay.close()]);
    },
  };
}

function listen(server: HttpServer, port: number): Promise<HttpServer> {
  return new Promise((resolve, reject) => server.on("error", reject).listen(port, HOST, () => resolve(server)));
}

function onPort<T>(port: number, start: (port: number) => Promise<T>): Promise<T> {
  return start(port).catch(() => start(0));
}
