import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { memoryFileSystem, P4 } from "../../mod.ts";
import { startP4d } from "../../testing.ts";
import { submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { connectScripted } from "../support/scripted.ts";

// No recording, since it would hold a part of the server's memory.
liveTest("the pieces of long annotated lines make up the file", "p4d", async () => {
  await using server = await startP4d();
  const settings = { port: server.port, user: "dev", client: "ws", cwd: "/ws", fileSystem: memoryFileSystem() };
  await using p4 = await new P4(settings).connect();
  const text = `x\n${"a".repeat(9999)}ü${"b".repeat(12_000)}\n${"c".repeat(9999)}\n${"d".repeat(10_000)}\nshort\n`;
  await submit(p4, { long: text, plain: `${"a".repeat(10_000)}b\nc\n` });
  const piecesOf = async (view) => (await view.runAnnotate("long")).slice(1).map(({ data }) => data);
  assert.equal((await piecesOf(p4)).join(""), text);
  assert.equal(Buffer.concat(await piecesOf(p4.with({ encoding: "raw" }))).toString(), text);
  assert.deepEqual((await p4.with({ tagged: false }).runAnnotate("-q", "plain")).slice(-2), ["1: b\n", "1: c\n"]);
  const untagged = await p4.with({ tagged: false }).runAnnotate("-q", "long");
  assert.equal(untagged.join("").replaceAll("1: ", ""), text);
  assert.ok(untagged.some((piece) => piece.startsWith("1: übb")));
});

Deno.test("what follows the end of a long annotated line is dropped", async () => {
  const full = "a".repeat(10_000), padded = (text) => text.padEnd(10_000, "junk\n");
  await using p4 = await connectScripted((peer) => {
    for (const data of [full, padded("b\n"), "n\0l\n", full, padded("c\0")]) peer.send("client-FstatInfo", { data });
  });
  assert.deepEqual((await p4.runAnnotate("f")).map(({ data }) => data), [full, "b\n", "n\0l\n", full, "c"]);
});
