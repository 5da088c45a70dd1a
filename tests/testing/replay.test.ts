import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { pack } from "npm:msgpackr@2/pack";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { encodeRecording } from "../../src/testing/recording.ts";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { replay, serveReplay } from "../../testing.ts";
import { sessionTest } from "../support/session.ts";

const NAMES = { user: "dev", client: "ws", host: "box", cwd: "/ws" };
const connect = (settings) =>
  new P4({ ...NAMES, fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore(), ...settings }).connect();
const recording = () => readFileSync(new URL("../recordings/testing/replay/a-short-session.msgpack", import.meta.url));
const valueOf = async (p4) => (await p4.run("counter", "build"))[0].value;
const saveLabel = (p4, name) => p4.with({ input: `Label: ${name}\nView:\n\t//depot/...\n` }).run("label", "-i");

async function shortSession(p4) {
  assert.equal(await valueOf(p4), "0");
  await p4.run("counter", "build", "7");
  assert.equal(await valueOf(p4), "7");
  assert.deepEqual(await saveLabel(p4, "one"), ["Label one saved."]);
  assert.deepEqual(await saveLabel(p4, "two"), ["Label two saved."]);
}

// The tests below use this one's recording.
sessionTest("a short session", async (t) => await shortSession(await t.connect()));

Deno.test("a wrong request fails at once, and again in assertDone", async () => {
  const transport = replay(recording());
  await using p4 = await connect({ transport });
  const message = /expected "p4 counter build", got "p4 counter other"/;
  await assert.rejects(p4.run("counter", "other"), { _tag: "ProtocolError", message });
  assert.throws(() => transport.assertDone(), { message });
});

for (
  const [settings, message] of [
    [{ user: "eve" }, /user: expected "dev", got "eve"/],
    [{ tagged: false }, /tag: expected "", got nothing/],
    [{ apiLevel: 90 }, /protocol differs.*\n {2}api: expected .*, got "90"/],
  ]
) {
  Deno.test(`the setting ${JSON.stringify(settings)} is a mismatch`, async () => {
    await using p4 = await connect({ transport: replay(recording()), ...settings });
    await assert.rejects(valueOf(p4), { message });
  });
}

Deno.test("a wrong form shows both texts", async () => {
  await using p4 = await connect({ transport: replay(recording()) });
  for (const args of [[], ["7"], []]) await p4.run("counter", "build", ...args);
  await assert.rejects(saveLabel(p4, "three"), { message: /data: expected "Label: one.*", got "Label: three/ });
});

Deno.test("the program's name and version, the port and the connections may differ", async () => {
  const transport = replay(recording());
  await using first = await connect({ transport, prog: "other", version: "9", port: "elsewhere.invalid:1" });
  await using second = await connect({ transport });
  assert.equal(await valueOf(first), "0");
  await second.run("counter", "build", "7");
  assert.equal(await valueOf(first), "7");
  assert.throws(() => transport.assertDone(), { message: /2 of 5 recorded commands never ran.*"p4 label -i"/ });
});

Deno.test("a command after the end is refused", async () => {
  const transport = replay(recording());
  await using p4 = await connect({ transport });
  await shortSession(p4);
  transport.assertDone();
  await assert.rejects(valueOf(p4), { message: /expected no more commands, got "p4 counter build"/ });
});

Deno.test("over a socket, a session replays and a mismatch is a Perforce error", async () => {
  await using server = await serveReplay(recording());
  await using p4 = await connect({ port: server.port });
  await shortSession(p4);
  server.assertDone();
  await assert.rejects(p4.run("info"), { _tag: "CommandError", message: /expected no more commands/ });
  assert.throws(() => server.assertDone(), { message: /got "p4 info"/ });
});

Deno.test("in any order, commands are looked up and the rest needs a real server", async () => {
  await using server = await serveReplay(recording(), { order: "any" });
  for (const user of ["dev", "visitor"]) {
    await using p4 = await connect({ port: server.port, user });
    await assert.rejects(p4.run("users"), { _tag: "CommandError", message: /"p4 users" needs a real server/ });
    assert.deepEqual(await saveLabel(p4, "one"), ["Label one saved."]);
    await assert.rejects(saveLabel(p4, "three"), { message: /"p4 label -i" needs a real server/ });
    assert.deepEqual([await valueOf(p4), await valueOf(p4)], ["7", "7"]);
  }
});

Deno.test("what is not a recording of this version is refused", () => {
  for (const bytes of [new Uint8Array(0), pack({}), recording().subarray(0, 99), "text"]) {
    assert.throws(() => replay(bytes), { _tag: "UsageError", message: /not a whole p4wire recording/ });
  }
  assert.throws(() => replay(pack({ format: "p4wire-recording", version: 2 })), {
    message: /version 2.*Record it again/,
  });
});

async function uploadLink(options) {
  const message = (from, func, ...fields) => ({ from, func, fields });
  const messages = [
    message("client", "user-submit"),
    message("client", "lbr-WriteFile", ["data", Uint8Array.of(1, 2, 3)]),
    message("client", "dm-SubmitFile"),
    message("server", "release"),
  ];
  const transport = replay(encodeRecording({ connections: [{}], commands: [{ connection: 0, messages }] }), options);
  const link = await transport.open();
  const send = (func, fields = {}) => {
    const writer = new FrameWriter();
    writer.fields(fields).end(func);
    link.write(writer.take());
  };
  send("user-submit");
  return { transport, link, send };
}

Deno.test("a file may be sent in any pieces, but not with other bytes", async () => {
  for (const pieces of [[[1, 2, 3]], [[1], [], [2, 3]], [[1, 2], [4]]]) {
    const { link, send } = await uploadLink();
    for (const piece of pieces) send("lbr-WriteFile", { data: Uint8Array.from(piece) });
    send("dm-SubmitFile");
    if (pieces.flat().includes(4)) await assert.rejects(link.read(), { message: /lbr-WriteFile differs/ });
    else assert.match(new TextDecoder().decode(await link.read()), /release/);
  }
});

Deno.test("a client that falls silent or leaves in a command is a failure", async () => {
  const silent = await uploadLink({ timeout: 1 });
  await assert.rejects(silent.link.read(), { message: /in "p4 submit", expected lbr-WriteFile, got nothing/ });
  const leaving = await uploadLink();
  leaving.link.close();
  assert.throws(() => leaving.transport.assertDone(), { message: /the client closed the link/ });
});
