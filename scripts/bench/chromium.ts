// Does a task in a page of a new Chromium, which posts its measure back.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import process from "node:process";
import { text } from "node:stream/consumers";
import { bundleForNode } from "../../tests/support/bundle.ts";
import type { Scratch } from "../../tests/support/scratch.ts";
import { freePort } from "../../tests/transport/peers.ts";
import type { Measure, Task } from "./task.ts";

const FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
  .concat(
    "--disable-background-networking",
    "--disable-component-update",
    process.getuid?.() === 0 ? "--no-sandbox" : [],
  );

const pagePort = await freePort();
export const PAGE_ORIGIN = `http://127.0.0.1:${pagePort}`;

export async function timeInChromium(folder: Scratch, task: Task): Promise<Measure> {
  const script = folder.join("page.js");
  if (!existsSync(script)) await bundleForNode("scripts/bench/page.ts", script, { platform: "browser", banner: {} });
  const posted = Promise.withResolvers<string>();
  const server = createServer((request, response) => {
    if (request.method === "POST") posted.resolve(text(request));
    const isScript = request.url === "/page.js";
    response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
    response.end(isScript ? readFileSync(script) : '<script type="module" src="/page.js"></script>');
  });
  await once(server.listen(pagePort, "127.0.0.1"), "listening");
  const url = `${PAGE_ORIGIN}/#${encodeURIComponent(JSON.stringify(task))}`;
  const browser = spawn("chromium", [...FLAGS, `--user-data-dir=${folder.join("profile")}`, url], { stdio: "ignore" });
  const exited = once(browser, "close");
  try {
    const measure = JSON.parse(await Promise.race([posted.promise, exited.then(() => '{ "error": "It exited." }')]));
    if (measure.error) throw new Error(`Chromium: ${measure.error}`);
    return measure;
  } finally {
    browser.kill();
    await exited;
    server.closeAllConnections();
    await once(server.close(), "close");
  }
}
