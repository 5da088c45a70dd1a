// A browser workspace that the released commit wrote, opened by today's code.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { chromium } from "npm:playwright-core@1";
import { CHROMIUM_FLAGS, chromiumPath } from "../runtimes/chromium.ts";
import { bundleForNode } from "../support/bundle.ts";
import { listen } from "../transport/peers.ts";
import { releasedCheckout, releasedTest } from "./support.ts";

async function write({ opfsFileSystem }) {
  const files = await opfsFileSystem("kept");
  await files.writeFile("/ws/dir/Grüße.txt", "text\n");
  await files.writeFile("/ws/dir/grüße.txt", "its twin in another case\n");
  await files.writeFile("/ws/large.bin", Uint8Array.from({ length: 3_000_000 }, (_, i) => i % 251));
  await files.setPermissions("/ws/large.bin", { writable: false, executable: true });
  await files.setModified("/ws/large.bin", 1_500_000_000);
  await files.makeLink("/ws/link", "dir/Grüße.txt");
  await files.makeDirectory("/ws/empty");
}

async function describe({ opfsFileSystem }) {
  const files = await opfsFileSystem("kept"), tree = {};
  async function visit(path) {
    const info = tree[path] = { ...await files.stat(path) };
    if (info.kind === "symlink") info.target = await files.readLink(path);
    if (info.kind === "file") info.sum = (await files.readFile(path)).reduce((sum, byte) => (sum * 31 + byte) | 0, 0);
    if (info.kind === "directory") {
      for (const name of await files.readDirectory(path)) {
        await visit(`${path}/${name}`);
      }
    }
  }
  await visit("/ws");
  return tree;
}

releasedTest("an OPFS workspace of the released commit opens whole, and can be changed", "chromium", async () => {
  using released = await releasedCheckout();
  const forPage = { platform: "browser", banner: {}, external: ["node:*"] };
  await bundleForNode(released.join("mod.ts"), released.join("released.js"), forPage);
  await bundleForNode("mod.ts", released.join("today.js"), forPage);
  await using site = await listen(createServer(({ url }, response) => {
    const isScript = url.endsWith(".js");
    response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
    response.end(isScript ? readFileSync(released.join(url)) : "");
  }));
  const browser = await chromium.launch({ executablePath: chromiumPath, args: CHROMIUM_FLAGS });
  try {
    const page = await browser.newPage();
    const inNewPage = async (version, work) => {
      await page.goto(`http://127.0.0.1:${site.number}/`);
      return await page.evaluate(`import("/${version}.js").then(${work})`);
    };
    await inNewPage("released", write);
    const written = await inNewPage("released", describe);
    assert.deepEqual([Object.keys(written).length, written["/ws/large.bin"].executable], [7, true]);
    assert.deepEqual(await inNewPage("today", describe), written);
    await inNewPage(
      "today",
      async ({ opfsFileSystem }) => (await opfsFileSystem("kept")).rename("/ws/large.bin", "/ws/b"),
    );
    assert.deepEqual((await inNewPage("today", describe))["/ws/b"], written["/ws/large.bin"]);
  } finally {
    await browser.close();
  }
});
