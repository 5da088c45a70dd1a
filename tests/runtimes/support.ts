import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as p4wire from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { hasP4d, serveReplay, startP4d } from "../../testing.ts";
import { type Project, projectWithPackage } from "../package/project.ts";
import { LONG_TEXT, suite } from "./programs/suite.js";

export const TEST_NAMES: string[] = Object.keys(suite(p4wire, {}));

export interface Ports {
  readonly TCP_PORT: string;
  readonly RELAY_PORT: string;
}

/** A file of the other runtimes, which are installed on their own. */
export const extra = (path: string) => fileURLToPath(new URL(`extra/node_modules/${path}`, import.meta.url));

let shared: Promise<Project> | undefined;

/** A project with the package and the files of programs/. The tests of one file share it. */
export function runtimeProject(): Promise<Project> {
  return shared ??= projectWithPackage().then((project) => {
    addEventListener("unload", project.remove);
    cpSync(new URL("programs", import.meta.url), project.path, { recursive: true });
    return project;
  });
}

export const isLoopbackOrigin = (origin: string): boolean => /^http:\/\/(127\.0\.0\.1|localhost):\d+$/.test(origin);

/** Serves a folder's pages and scripts on the loopback address. `onPost` gets the JSON that a page posts. */
export function serveFolder(folder: string, onPost?: (body: unknown) => void): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    if (request.method === "POST") onPost?.(await request.json());
    const { pathname } = new URL(request.url), type = pathname.endsWith(".js") ? "text/javascript" : "text/html";
    const body = await Deno.readFile(join(folder, pathname)).catch(() => null);
    return new Response(body, { status: body ? 200 : 404, headers: { "content-type": type } });
  });
}

export const recording = () => readFileSync(new URL("../recordings/runtimes/suite/the-suite.msgpack", import.meta.url));

/** Gives `runSuite` a server behind a relay: the suite's recording, and then a real one if there is a p4d. */
export async function onEachServer(runSuite: (ports: Ports) => Promise<void>): Promise<void> {
  for (const start of hasP4d() ? [() => serveReplay(recording()), startP4d] : [() => serveReplay(recording())]) {
    await using server = await start();
    const log: string[] = [];
    await using relay = await startRelay({
      port: 0,
      targets: { main: server.port },
      origins: isLoopbackOrigin,
      log: (line) => log.push(line),
    });
    await runSuite({ TCP_PORT: server.port, RELAY_PORT: `${relay.url}/main` });
    await relay.close();
    if ("assertDone" in server) server.assertDone();
    // The long text comes down twice, and only the sync may carry it at its full length.
    const long = log.filter((line) => JSON.parse(line).down > LONG_TEXT.length / 2);
    assert.ok(log.length === 0 || long.length === 1, `The link was not compressed:\n${log.join("\n")}`);
  }
}

export function assertPassed(output: string): void {
  assert.ok(output.includes(`Passed: ${TEST_NAMES}\n`), output);
}
