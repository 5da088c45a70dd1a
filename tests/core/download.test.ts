import assert from "node:assert/strict";
import { counterOf, failure, submit } from "../support/calls.ts";
import { connectScripted } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";

const LATIN1 = Uint8Array.of(0x6d, 0xfc, 0x64, 0x65, 0x0a);
const BINARY = Uint8Array.from({ length: 10_000 }, (_, i) => i % 251);

sessionTest("a download gives a revision's header and its very bytes", async (t) => {
  const p4 = await t.connect({ tagged: false, handler: { outputStat: () => "handled" } });
  await submit(p4.with({ tagged: true, handler: null }), {
    "a@b.txt": "grüß\n",
    old: LATIN1,
    "c.bin": BINARY,
    empty: "",
  });
  const { header, body } = await p4.download("//depot/c.bin#1");
  assert.deepEqual([header.depotFile, header.rev, header.time instanceof Date], ["//depot/c.bin", 1, true]);
  assert.deepEqual(await new Response(body).bytes(), BINARY);
  assert.deepEqual(await (await p4.download("old")).bytes(), LATIN1);
  assert.equal(await (await p4.with({ encoding: "latin1" }).download("old")).text(), "müde\n");
  assert.equal(await (await p4.download("empty")).text(), "");
  const file = await p4.download("//depot/a%40b.txt");
  assert.equal(await file.text(), "grüß\n");
  await failure(file.bytes(), "UsageError", /read already/);
});

sessionTest("a download of no file, a deleted one or a pattern fails at any exception level", async (t) => {
  const p4 = await t.connect({ exceptionLevel: 0 });
  await submit(p4, { gone: "1\n" });
  await p4.runDelete("gone");
  await p4.runSubmit("-d", "Delete");
  await failure(p4.download("//depot/none"), "CommandError", /no such file/);
  await failure(p4.download("//depot/gone"), "CommandError", /gone(#2)? has no content.*delete/);
  for (const path of ["//depot/...", "//depot/*", "-o", "@1", "", undefined]) {
    await failure(p4.download(path), "UsageError", /one file/);
  }
  assert.deepEqual([await (await p4.download("gone#1")).text(), await counterOf(p4)], ["1\n", "2"]);
});

/** A server that prints 4 MiB in the 4 KiB pieces of a real one, which arrive 64 at a time. */
async function printing(end = (_) => {}) {
  const p4 = await connectScripted((peer) => {
    if (peer.command.func !== "user-print") return;
    peer.send("client-FstatInfo", { depotFile: "//depot/big", rev: 1, action: "add", type: "binary" });
    for (let i = 0; i < 1024; i++) peer.send("client-OutputBinary", { data: new Uint8Array(4096).fill(i) });
    return end(peer);
  });
  return p4;
}

Deno.test("a download and a printed stream join the pieces that arrive while their reader is busy", async () => {
  await using p4 = await printing();
  for (const open of [async () => (await p4.download("big")).body, () => p4.stream("print", "big")]) {
    const pieces = [];
    for await (const piece of await open()) {
      if (piece instanceof Uint8Array) pieces.push(piece);
      await new Promise((resolve) => setTimeout(resolve));
    }
    const whole = await new Blob(pieces).bytes();
    assert.ok(whole.length === 4 << 20 && whole.every((byte, at) => byte === (at >> 12 & 255)));
    assert.ok(pieces.length < 64 && pieces.every(({ length }) => length <= 1 << 20), `${pieces.length} pieces`);
  }
});

Deno.test("a download that is cut fails its reader, and one that is cancelled hangs up", async () => {
  await using cut = await printing(({ hangUp }) => (hangUp(), new Promise(() => {})));
  await failure((await cut.with({ exceptionLevel: 0 }).download("big")).bytes(), "ConnectionError");

  await using p4 = await printing();
  await (await p4.download("big")).body.cancel();
  assert.deepEqual([p4.server.links.closed, await p4.runInfo()], [1, []]);
});

Deno.test("a download that was read from, piped or cancelled does not give its rest as the whole", async () => {
  await using p4 = await printing();
  const peek = async (body) => {
    const reader = body.getReader();
    await reader.read();
    reader.releaseLock();
  };
  for (const use of [peek, (body) => body.pipeTo(new WritableStream()), (body) => body.cancel()]) {
    const file = await p4.download("big");
    await use(file.body);
    await failure(file.bytes(), "UsageError", /read already/);
  }
});
