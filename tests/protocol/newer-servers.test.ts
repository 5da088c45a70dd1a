// What servers up to 2024.2 send, and ours are too old to.
import assert from "node:assert/strict";
import { connectScripted } from "../support/scripted.ts";

Deno.test("the handshake claims no ability that we lack, and the server's may hold anything", async () => {
  const handshake = { server2: 61, nocase: "", clientStatsFunc: "dm-ClientStats", extensionsEnabled: 1, autoTune: 1 };
  await using p4 = await connectScripted(() => {}, {}, { handshake });
  await p4.runInfo();
  const [greeting] = p4.server.received;
  assert.deepEqual(greeting.names, [
    "cmpfile",
    "client",
    "specstring",
    "expandAndmaps",
    "host",
    "port",
    "sndbuf",
    "rcvbuf",
    "func",
  ]);
  assert.deepEqual([greeting.text("client"), p4.serverLevel, p4.serverCaseInsensitive], ["97", 61, true]);
});

Deno.test("a record that comes in parts is one result", async () => {
  await using p4 = await connectScripted((peer) => {
    peer.send("client-FstatPartial", { change: 7, depotFile0: "//a" });
    peer.send("client-FstatPartial", { depotFile1: "//b" });
    peer.send("client-FstatInfo", { depotFile2: "//c" });
    peer.send("client-FstatInfo", { change: 8 });
  });
  assert.deepEqual(await p4.runDescribe(7, 8), [{ change: "7", depotFile: ["//a", "//b", "//c"] }, { change: "8" }]);
});

Deno.test("the parts of a large value are accepted within its bounds", async () => {
  await using p4 = await connectScripted((peer) => {
    const [size, offset] = [0, 1].map((i) => new TextDecoder().decode(peer.command.valueAt(i)));
    const value = { handle: "v", count: 2, size, data: "abc" };
    peer.send("client-WriteVarPartial", { ...value, sequence: 0, offset: 0 });
    peer.send("client-WriteVarPartial", { ...value, sequence: 1, offset });
    peer.send("client-FstatInfo", { ok: 1 });
  });
  assert.deepEqual(await p4.run("parts", 6, 3), [{ ok: "1" }]);
  for (const [size, offset] of [[6, 4], [6, "x"], [2 ** 40, 3]]) {
    await assert.rejects(p4.run("parts", size, offset), { _tag: "ProtocolError", message: /outside its bounds/ });
  }
});

Deno.test("a newer form keeps its comments and its unknown fields when it is saved", async () => {
  const specdef = "Stream;code:701;rq;ro;len:64;;Description;code:709;type:text;len:128;open:isolate;;" +
    "ParentView;code:NNN;rq;open:isolate;type:select;len:32;val:noinherit/inherit;;" +
    "Paths;code:710;rq;type:wlist;words:2;maxwords:3;len:64;open:propagate;fmt:C;;Owner2;code:750;opt:empty;;";
  await using p4 = await connectScripted(async (peer) => {
    if (peer.command.text("") === "-i") return await peer.ask("client-InputData", { confirm: "dm-UpdateStream" });
    peer.send("client-FstatPartial", { Stream: "//s/main", Description: "Main\n", ParentView: "inherit", Owner2: "b" });
    const paths = { Paths0: "", PathsComment0: "## Ours", Paths1: "share ...", PathsComment1: "## all of it" };
    const extra = { extraTag0: "firmerThanParent", extraTagType0: "word", firmerThanParent: "n/a" };
    peer.send("client-FstatInfo", { ...paths, ...extra, specdef, specFormatted: "" });
  });
  const spec = await p4.fetchStream("//s/main");
  const stored = { Stream: "//s/main", Description: "Main\n", ParentView: "inherit", Owner2: "b" };
  const Paths = ["## Ours", "share ... ## all of it"];
  assert.deepEqual({ ...spec }, { ...stored, Paths, firmerThanParent: "n/a" });
  await p4.saveStream(spec);
  const form = p4.server.received.at(-1).text("data");
  assert.match(form, /^Paths:\n\t## Ours\n\tshare \.\.\. ## all of it\n/m);
  assert.deepEqual(p4.parseSpec("stream", form), { ...stored, Paths });
});

Deno.test("an unknown callback ends the command by name, keeps its output, and lets the next one run", async () => {
  await using p4 = await connectScripted(async (peer) => {
    peer.send("client-FstatInfo", { ok: 1 });
    if (peer.command.func === "user-try") await peer.ask(peer.command.text(""), { confirm: "dm-Done" });
  });
  for (const func of ["client-AltSync", "client-ChunkMap", "constructor", "__proto__"]) {
    const message = new RegExp(`"${func}"`);
    await assert.rejects(p4.run("try", func), { _tag: "ProtocolError", message, output: [{ ok: "1" }] });
  }
  assert.deepEqual(await p4.runInfo(), [{ ok: "1" }]);
  assert.deepEqual(p4.server.links, { opened: 5, closed: 4 });
});

Deno.test("a server that says goodbye ends the command, and the next one gets a new connection", async () => {
  await using p4 = await connectScripted((peer) => {
    peer.send("client-FstatInfo", { link: p4.server.links.opened });
    peer.send("release2");
  });
  assert.deepEqual([await p4.runInfo(), await p4.runInfo()], [[{ link: "1" }], [{ link: "2" }]]);
});
