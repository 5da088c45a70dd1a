// Commands take turns with each other and with timers, also on links that never make them wait.
import assert from "node:assert/strict";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { tick } from "../support/calls.ts";
import { connectScripted } from "../support/scripted.ts";
import { deliver } from "./workspace/scripts.ts";
import { tree } from "./workspace/support.ts";

const LONGER_THAN_A_SLICE_MS = 25, SLICES = 100;

Deno.test("a command gets on while another client's handler uses up every time slice", async () => {
  let isDone = false, slices = 0;
  await using busy = await connectScripted(({ sendBytes }) => {
    const writer = new FrameWriter(), value = new Uint8Array(300_000);
    for (let i = 0; i < SLICES; i++) writer.fields({ value }).end("client-FstatInfo");
    sendBytes(writer.take());
  });
  await using light = await connectScripted(async (peer) => {
    deliver(peer, "/ws/file", "content");
    await peer.ask("flush1");
  });
  await light.runSync();
  await light.fileSystem.remove("/ws/file");
  function outputStat() {
    for (const start = Date.now(); Date.now() - start < LONGER_THAN_A_SLICE_MS;);
    return ++slices && isDone ? "cancel" : "handled";
  }
  const heavy = busy.with({ handler: { outputStat } }).runFstat("//...");
  while (slices === 0) await tick();
  await light.runSync();
  isDone = true;
  await heavy;
  assert.deepEqual(await tree(light.fileSystem, "/ws"), { file: "content" });
  assert.ok(slices < SLICES / 2, `after ${slices} slices`);
});

Deno.test("a loop of commands that are answered at once lets a timer fire", async () => {
  await using p4 = await connectScripted(() => {});
  await p4.runCounters();
  let fired = false;
  setTimeout(() => fired = true);
  for (let calls = 0; !fired && calls < 50_000; calls++) await p4.runCounters();
  assert.ok(fired);
});
