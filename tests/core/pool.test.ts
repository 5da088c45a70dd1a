import assert from "node:assert/strict";
import { connectScripted } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";
import { counterOf, failure, tick } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { startP4d } from "../../testing.ts";
import { memoryTicketStore, P4 } from "../../mod.ts";

liveTest("a pool runs many queries at once under one login", "p4d", async () => {
  await using server = await startP4d();
  const settings = { port: server.port, user: "dev", ticketStore: memoryTicketStore(), poolSize: 4 };
  await using p4 = await new P4(settings).connect();
  await p4.saveUser(await p4.fetchUser());
  await p4.runPassword("", "Correct-Horse-1");
  await p4.runLogin();
  const numbers = Array.from({ length: 40 }, (_, i) => String(i + 1));
  await Promise.all(numbers.map((n) => p4.runCounter(`c${n}`, n)));
  assert.deepEqual(await Promise.all(numbers.map((n) => counterOf(p4, `c${n}`))), numbers);
});

sessionTest("with a pool, a prompt can run a command", async (t) => {
  const p4 = await t.connect({ poolSize: 2 });
  await p4.saveUser(await p4.fetchUser());
  const onPrompt = async () => `Correct-Horse-${await counterOf(p4)}`;
  assert.deepEqual(await p4.with({ onPrompt }).runPasswd(), ["Password updated."]);
});

Deno.test("a pool opens no more than its size, and replaces a connection that drops", async () => {
  let running = 0, most = 0;
  const p4 = await connectScripted(async ({ command, hangUp }) => {
    most = Math.max(most, ++running);
    await tick();
    running--;
    if (command.func === "user-drop") hangUp();
  }, { poolSize: 3 });
  const many = () => Promise.all(Array.from({ length: 10 }, () => p4.runInfo()));
  await many();
  assert.deepEqual([most, p4.server.links.opened], [3, 3]);
  await failure(p4.run("drop"), "ConnectionError");
  assert.equal(p4.connected(), true);
  await many();
  await p4.disconnect();
  assert.deepEqual(p4.server.links, { opened: 4, closed: 4 });
});
