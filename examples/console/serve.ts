// Serves the admin console: `npm run console`, or `npm run console -- PORT` for your own server.
// This program only hands out files and runs the relay. The page speaks to Perforce by itself.
import { build, type Plugin, stop } from "npm:esbuild@0.28";
import { fileURLToPath } from "node:url";
import { startRelay } from "../../relay/mod.ts";
import { SAMPLE_LOGIN } from "../sample/depot.ts";
import { findServer, main, type Server } from "../sample/server.ts";
import type { Config } from "./app/config.ts";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** A checkout imports `npm:name@1`, which esbuild knows as `name`. The published package needs no plugin. */
const npmSpecifiers: Plugin = {
  name: "npm-specifiers",
  setup(builder) {
    builder.onResolve({ filter: /^npm:/ }, ({ path, kind }) => {
      return builder.resolve(path.replace(/^npm:(@?[^@]+)@[^/]+/, "$1"), { kind, resolveDir: here(".") });
    });
  },
};

const TYPES: Record<string, string> = {
  html: "text/html",
  css: "text/css",
  js: "text/javascript",
  json: "application/json",
  svg: "image/svg+xml",
};

async function bundle(): Promise<Map<string, string>> {
  const { outputFiles } = await build({
    entryPoints: ["main.ts", "style.css", "index.html", "icon.svg"].map((name) => here(`app/${name}`)),
    loader: { ".html": "copy", ".svg": "copy" },
    external: ["icon.svg"],
    outdir: here("app"),
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    write: false,
    plugins: [npmSpecifiers],
  }).finally(stop);
  return new Map(outputFiles.map(({ path, text }) => [path.split(/[\\/]/).at(-1)!, text]));
}

/** Starts the site and its relay on the loopback address. */
export async function startConsole({ kind, target, note }: Server): Promise<{ url: string } & AsyncDisposable> {
  const files = await bundle();
  let url = "";
  const relay = await startRelay({ port: 0, targets: { main: target }, origins: (origin) => origin === url });
  const config: Config = { port: `${relay.url}/main`, note, login: kind === "given" ? undefined : SAMPLE_LOGIN };
  files.set("config.json", JSON.stringify(config));

  const policy = `default-src 'self'; connect-src 'self' ${relay.url}; form-action 'none'; frame-ancestors 'none'`;
  const site = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const name = new URL(request.url).pathname.slice(1) || "index.html";
    if (!files.has(name)) return new Response("Not found\n", { status: 404 });
    const type = `${TYPES[name.split(".").at(-1)!]}; charset=utf-8`;
    return new Response(files.get(name), { headers: { "content-type": type, "content-security-policy": policy } });
  });
  url = `http://127.0.0.1:${site.addr.port}`;
  return { url, [Symbol.asyncDispose]: async () => void await Promise.all([site.shutdown(), relay.close()]) };
}

if (import.meta.main) {
  await main("npm run console", async (args) => {
    await using server = await findServer(args, new URL("../sample/console.msgpack", import.meta.url), {
      order: "any",
    });
    await using site = await startConsole(server);
    console.log(`${server.note}\nThe console is at ${site.url}\nPress Ctrl-C to stop.`);
    await new Promise<void>((resolve) => Deno.addSignalListener("SIGINT", resolve));
  });
}
