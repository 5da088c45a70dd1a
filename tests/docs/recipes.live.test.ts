// The recipes that need no browser run as they are printed, on a real server.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { startP4d } from "../../testing.ts";
import { addUser, client, PASSWORD } from "../protocol/support.ts";
import { projectRoot } from "../support/bundle.ts";
import { submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";

/** A recipe's module, on this server. `prelude` defines what the recipe only declares. */
async function recipe(title: string, port: string, prelude = "") {
  using folder = scratch();
  const code = readFileSync(`${projectRoot}docs/recipes.md`, "utf8").split(`## ${title}`)[1].split(/^```(?:ts)?$/m)[1]
    .replace('"p4wire"', `"${pathToFileURL(`${projectRoot}mod.ts`)}"`)
    .replace(/port: "[^"]+"/, `port: "${port}"`).replace("192.0.2.7:1666", port).replace(/^declare .*/m, prelude)
    .replace(/^console\.log\((.*)\);/m, "export const shown = $1;").replace(/^const (pool|p4)\b/m, "export $&");
  return await import(pathToFileURL(folder.write("recipe.ts", code)).href);
}

liveTest("the recipes work", "p4d", async (t) => {
  await using server = await startP4d();
  const { port } = server;
  await addUser(port);
  await addUser(port, { user: "ada" });
  await using p4 = await client(port, { password: PASSWORD, client: "uploads" }).connect();
  await submit(p4, { "first.txt": "1\n" });

  await t.step("an upload adds a file and then replaces it, and a download gives it back", async () => {
    const { upload } = await recipe("An upload", port), { respondWith } = await recipe("A download", port);
    const send = (text) => upload(p4, new File([text], "icon@2x.txt"), "Upload");
    assert.deepEqual([await send("one\n"), await send("two\n")], [2, 3]);
    assert.equal(await (await respondWith(p4, "//depot/icon%402x.txt")).text(), "two\n");
  });

  await t.step("the login page asks once, and not after a reload", async () => {
    const asked = globalThis.asked = [];
    for (const _ of ["load", "reload"]) {
      const page = await recipe(
        "A login page",
        port,
        `const askPassword = (user) => (asked.push(user), "${PASSWORD}");`,
      );
      await page.p4.disconnect();
      assert.deepEqual([page.shown.length, asked], [3, ["ada"]]);
    }
  });

  await t.step("the server keeps its users apart", async () => {
    const { pool, logIn, changesOf } = await recipe("A server for many", port),
      request = new Request("http://127.0.0.1");
    await using _ = pool;
    const cookies = await Promise.all([logIn("dev", PASSWORD), logIn("ada", PASSWORD)]);
    for (const [user, password] of [["dev", "wrong"], ["dev", ""], ["", PASSWORD]]) {
      await assert.rejects(logIn(user, password));
    }
    assert.deepEqual(await Promise.all(cookies.map(async (cookie) => (await changesOf(cookie, request)).length)), [
      3,
      0,
    ]);
  });

  await t.step("the worker answers", async () => {
    const { default: worker } = await recipe("A Worker", port);
    assert.equal((await (await worker.fetch(undefined, { P4PORT: port })).json()).length, 3);
  });

  await t.step("the transport carries a command", async () => {
    const tunnel = `const openTunnel = () => Deno.connect({ hostname: "127.0.0.1", port: ${port.split(":")[1]} });`;
    assert.equal((await recipe("A transport", port, tunnel)).shown[0].userName, "ada");
  });
});
