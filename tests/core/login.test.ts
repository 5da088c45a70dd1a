import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { inspect } from "node:util";
import { memoryTicketStore, P4 } from "../../mod.ts";
import { startP4d } from "../../testing.ts";
import { addUser, client, PASSWORD as DEV_PASSWORD } from "../protocol/support.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { sessionTest } from "../support/session.ts";
import { counterOf, failure } from "../support/calls.ts";

const PASSWORD = "Correct-Horse-1", OTHER = "Battery-Staple-2";
const DENIED = /P4PASSWD|login again|logged out/;

async function setPassword(p4, password) {
  await p4.saveUser({ User: p4.user, Email: `${p4.user}@box`, FullName: p4.user });
  await p4.runPassword("", password);
}

for (const level of [0, 1, 2, 3]) {
  sessionTest(`passwords and tickets work at security level ${level}`, async (t) => {
    const admin = await t.connect();
    await admin.runConfigure("set", `security=${level}`);
    const p4 = await t.connect();
    await p4.runPassword("", PASSWORD);
    await failure((await t.connect({ ticketStore: memoryTicketStore() })).runCounters(), "CommandError", DENIED);
    await failure(p4.with({ password: "wrong" }).runLogin(), "CommandError", /invalid/);

    p4.password = PASSWORD;
    await p4.runLogin();
    assert.match(p4.password, /^[0-9A-F]{32}$/);
    assert.deepEqual((await p4.runTickets()).map(({ User, Ticket }) => [User, Ticket]), [["dev", p4.password]]);
    assert.equal(await counterOf(await t.connect()), "0");

    await p4.runPassword(PASSWORD, OTHER);
    await p4.runLogin();
    await p4.runLogout();
    assert.deepEqual(await p4.runTickets(), []);
    await failure(p4.runCounters(), "CommandError", DENIED);
  });
}

sessionTest("users share an instance without sharing their proof", async (t) => {
  const p4 = await t.connect();
  await setPassword(p4, PASSWORD);
  await setPassword(p4.with({ user: "ops" }), OTHER);

  const fresh = await t.connect({ ticketStore: memoryTicketStore() });
  await fresh.with({ password: PASSWORD }).runLogin();
  await failure(fresh.with({ user: "ops" }).runCounters(), "CommandError", DENIED);
  await fresh.with({ user: "ops", password: OTHER }).runLogin();
  assert.equal((await fresh.with({ user: "ops" }).fetchUser()).User, "ops");
  assert.equal((await fresh.fetchUser()).User, "dev");
  const stranger = fresh.with({ password: "wrong", ticketStore: memoryTicketStore() });
  await failure(stranger.runCounters(), "CommandError", DENIED);
});

sessionTest("a printed ticket serves as a password, and onPrompt answers a login", async (t) => {
  await setPassword(await t.connect(), PASSWORD);
  const questions = [];
  const p4 = await t.connect({ onPrompt: (question) => (questions.push(question), PASSWORD) });
  const ticket = (await p4.runLogin("-p")).at(-1);
  assert.deepEqual(questions, [{ text: "Enter password: ", secret: true }]);
  assert.deepEqual(await p4.runTickets(), []);
  assert.equal(await counterOf(await t.connect({ password: ticket })), "0");
});

sessionTest("no secret reaches a log, an error, inspect or JSON", async (t) => {
  const lines = [];
  const logger = Object.fromEntries(["debug", "info", "warn", "error"].map((level) => [
    level,
    (text) => lines.push(`${level}: ${text}`),
  ]));
  const p4 = await t.connect({ logger, relayToken: OTHER });
  await setPassword(p4, PASSWORD);
  await p4.runLogin("-p");
  await p4.runLogin();
  const errors = [
    await failure(p4.with({ password: OTHER }).runLogin(), "CommandError"),
    await failure(p4.runPasswd("-O", OTHER, "-P", OTHER), "CommandError"),
    await failure(p4.runFiles("//depot/none"), "CommandError"),
  ];
  assert.deepEqual(lines.slice(-3), [
    "info: p4 files //depot/none",
    "warn: //depot/none - no such file(s).",
    "debug: p4 files //depot/none: 0 results",
  ]);
  const shown = [p4, p4.with({ password: PASSWORD }), errors, lines]
    .flatMap((value) => [inspect(value, { depth: 9, showHidden: true }), Deno.inspect(value), JSON.stringify(value)]);
  for (const secret of [PASSWORD, OTHER, p4.password]) assert.ok(!shown.join().includes(secret));
});

liveTest("the tickets file is shared with p4, and a renewed ticket is picked up", ["p4d", "p4"], async () => {
  await using server = await startP4d();
  using home = scratch();
  const program = realP4({ port: server.port, home: home.path }), ticketFile = home.join(".p4tickets");
  const settings = { port: server.port, user: "dev", host: "box", ticketFile };
  await using p4 = await new P4(settings).connect();
  await setPassword(p4, PASSWORD);
  await p4.runLogin();
  assert.equal(statSync(ticketFile).mode & 0o077, 0);
  assert.match((await program(["login", "-s"])).stdout, /ticket expires/);

  await program(["logout", "-a"]);
  await failure(p4.runCounters(), "CommandError", DENIED);
  await program(["login"], { input: `${PASSWORD}\n` });
  assert.equal(await counterOf(p4), "0");
});

liveTest("a refusal says when a login is missing, or was given the password as its argument", "p4d", async () => {
  await using server = await startP4d();
  await addUser(server.port);
  await using admin = await client(server.port, { password: DEV_PASSWORD }).connect();
  await admin.runConfigure("set", "security=3");
  await admin.runPassword(DEV_PASSWORD, "Another horse 2");
  await using p4 = await client(server.port, { password: "Another horse 2" }).connect();
  await failure(p4.runCounters(), "CommandError", /\nIf `password` is right, call runLogin\(\)/);
  const stranger = p4.with({ password: null });
  assert.doesNotMatch((await failure(stranger.runCounters(), "CommandError")).message, /runLogin/);
  await failure(stranger.runLogin("Another-horse"), "CommandError", /\nThe argument of a login is another user's name/);
  await p4.runLogin();
  assert.doesNotMatch((await failure(p4.runFiles("-Q"), "CommandError")).message, /runLogin/);
});

sessionTest("an empty old password is a wrong one where there is one", async (t) => {
  const p4 = await t.connect();
  await p4.saveUser(await p4.fetchUser());
  await p4.runPassword("", "Correct-Horse-7");
  await p4.runLogin();
  assert.deepEqual((await failure(p4.runPassword("", "Correct-Horse-7"), "CommandError")).errors, [
    "Password invalid.",
  ]);
});
