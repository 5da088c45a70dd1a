import assert from "node:assert/strict";
import { fillSampleDepot, SAMPLE_LOGIN } from "../../examples/sample/depot.ts";
import { tour } from "../../examples/tour.ts";
import { memoryTicketStore, P4 } from "../../mod.ts";
import { startP4d } from "../../testing.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { isRecording, NO_P4D, onSample, runExample, sampleTest } from "./support/session.ts";

const OWN_SETTINGS = { P4CHARSET: "utf8", P4USER: "other", P4PASSWD: "other", P4CLIENT: "other" };
const login = { P4USER: "dev", P4PASSWD: SAMPLE_LOGIN.password, P4CLIENT: "none", P4HOST: "box" };

function assertWholeTour(output) {
  assert.match(output, /Logged in as admin on P4D/);
  assert.match(output, /7 {2}\d{4}-\d\d-\d\d {2}dev +Burn fuel while the engine fires\n/);
  assert.match(output, /"Email": "admin@example.com"/);
  assert.match(output, /#2 .* Stop the lander at the ground/);
  assert.match(output, /const FUEL_PER_SECOND = 8;/);
  assert.match(output, /Change 9 added \/\/depot\/lander\/main\/NEWS.md/);
}

if (isRecording) {
  Deno.test("the tour (recording)", () =>
    onSample("examples/sample/tour.msgpack", (port) => tour({ kind: "throwaway", target: { port }, note: "" })));
}

liveTest("the tour starts a throwaway server, whatever the user's own settings", "p4d", async () => {
  const { stdout } = await runExample("tour.ts", [], { env: OWN_SETTINGS });
  assert.match(stdout, /^Using a throwaway p4d/);
  assertWholeTour(stdout);
});

Deno.test("without p4d the tour replays, under other settings, home, folder and time zone", async () => {
  const env = { ...NO_P4D, ...OWN_SETTINGS, TZ: "Asia/Tokyo", LANG: "ja_JP.eucJP" };
  using folder = scratch();
  const { stdout } = await runExample("tour.ts", [], { env, cwd: folder.path });
  assert.match(stdout, /^There is no p4d on the PATH, so this is a recording/);
  assertWholeTour(stdout);
});

sampleTest("given a port, the tour only reads", "tour-read-only", async (port) => {
  const { stdout } = await runExample("tour.ts", [port], { env: login });
  assert.match(stdout, /The tour only reads[^]*Logged in as dev[^]*Still to do: sound/);
  assert.doesNotMatch(stdout, /Submit/);
});

sampleTest("a refused login ends the tour with the server's words", "tour-refused", async (port) => {
  const { code, stderr } = await runExample("tour.ts", [port], { env: { ...login, P4PASSWD: "wrong" }, check: false });
  assert.deepEqual([code, stderr.trim()], [1, '"p4 login" failed: Password invalid.']);
});

liveTest("the tour copes with an empty server and no password", "p4d", async () => {
  await using server = await startP4d();
  const { stdout } = await runExample("tour.ts", [server.port], { env: { P4USER: "dev" } });
  assert.match(stdout, /\(none\)[^]*"User": "dev"/);
});

liveTest("the tour logs in to a server that takes only tickets", "p4d", async () => {
  await using server = await startP4d();
  await fillSampleDepot(server.port);
  {
    await using p4 = await new P4({ port: server.port, ...SAMPLE_LOGIN, ticketStore: memoryTicketStore() }).connect();
    await p4.runLogin();
    await p4.runConfigure("set", "security=4");
    // Such a server asks for a password that was set under its rules.
    await p4.disconnect();
    await (await p4.connect()).runPassword(SAMPLE_LOGIN.password, "Another-password-2");
  }
  const env = { ...login, P4USER: SAMPLE_LOGIN.user, P4PASSWD: "Another-password-2" };
  assert.match((await runExample("tour.ts", [server.port], { env })).stdout, /Logged in as admin[^]*Still to do/);
});

liveTest("the tour uses the ticket from p4 login", ["p4d", "p4"], async () => {
  using home = scratch();
  await using server = await startP4d();
  await fillSampleDepot(server.port);
  await realP4({ port: server.port, home: home.path })(["login"], { input: SAMPLE_LOGIN.password });
  const env = { P4USER: "dev", P4TICKETS: home.join(".p4tickets") };
  assert.match((await runExample("tour.ts", [server.port], { env })).stdout, /Check the login[^]*Still to do/);
});

Deno.test("a wrong argument gets the usage", async () => {
  const { code, stdout } = await runExample("tour.ts", ["--port"], { check: false });
  assert.deepEqual([code, stdout.split("\n")[0]], [2, "Usage: npm start [-- PORT [FINGERPRINT]]"]);
});
