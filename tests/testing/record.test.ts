import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { memoryFileSystem, memoryTicketStore, P4 } from "../../mod.ts";
import { SecretFilter } from "../../src/testing/secrets.ts";
import { record, replay, startP4d } from "../../testing.ts";
import { projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { sessionTest } from "../support/session.ts";

const connect = (settings) =>
  new P4({ user: "dev", fileSystem: memoryFileSystem(), ticketStore: memoryTicketStore(), ...settings }).connect();
const asText = (bytes) => new TextDecoder("latin1").decode(bytes);

async function submit(t, p4, files, options = "noallwrite noclobber nocompress unlocked nomodtime normdir") {
  await p4.saveClient({ ...await p4.fetchClient(), Options: options });
  for (const [name, content] of Object.entries(files)) await t.fileSystem.writeFile(`/ws/${name}`, content);
  await p4.runAdd(Object.keys(files));
  await p4.runSubmit("-d", "Add");
}

async function passwordSession(p4) {
  await p4.saveUser({ ...await p4.fetchUser(), Password: "FirstSecret1" });
  await assert.rejects(p4.with({ input: "WrongSecret" }).run("login"), { message: /Password invalid/ });
  await p4.with({ input: "FirstSecret1" }).run("login");
  await p4.run("passwd", "-O", "FirstSecret1", "-PSecondSecret2");
  await p4.runPassword("SecondSecret2", "ThirdSecret3");
  await p4.with({ input: "ThirdSecret3" }).run("login");
  assert.match((await p4.with({ input: "ThirdSecret3" }).run("login", "-p")).join(), /[0-9A-F]{32}/);
  assert.equal((await p4.runUsers()).length, 1);
}

sessionTest("logins replay, the refused one too", async (t) => await passwordSession(await t.connect()));

Deno.test("a recording of logins holds no password, and no hash but the server's salt", () => {
  const path = join(projectRoot, "tests/recordings/testing/record/logins-replay-the-refused-one-too.msgpack");
  const text = asText(readFileSync(path));
  assert.doesNotMatch(text, /Secret/);
  assert.deepEqual(text.replace(/(digest|mangle)..[0-9A-F]{32}|F{31}\d/gs, "").match(/.{12}[0-9A-F]{32}/gs), null);
});

Deno.test("single sign-on answers and passwords in forms are hidden", () => {
  const hidden = (func, ...field) => new SecretFilter().apply({ from: "client", func, fields: [field] }).fields[0][1];
  assert.equal(hidden("dm-Login", "sso", "assertion"), "<<secret>>");
  assert.equal(
    hidden("dm-Update", "data", "Password:\n\tab c\r\nSearchPasswd: d\n"),
    "Password:\n\t<<secret>>\r\nSearchPasswd: <<secret>>\n",
  );
  for (const form of ["Password:\n\nType: x\n", "Password:\t******\n"]) {
    assert.equal(hidden("dm-Update", "data", form), form);
  }
});

Deno.test("the project's recordings hold no path of a recording machine", () => {
  const folder = join(projectRoot, "tests/recordings");
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".msgpack"));
  assert.ok(files.length > 0);
  for (const name of files) {
    const text = asText(readFileSync(join(folder, name)));
    for (const path of [projectRoot, "p4wire-p4d-", "p4wire-test-"]) {
      assert.ok(!text.includes(path), `${path} in ${name}`);
    }
  }
});

liveTest("a recording replays under another home, host name and folder", "p4d", async () => {
  await using server = await startP4d();
  const recorder = record(server.port, { substitutions: { "project-x": "project" } });
  {
    await using p4 = await connect({ transport: recorder, cwd: `${homedir()}/project-x` });
    await p4.runInfo();
    await p4.saveClient(await p4.fetchClient());
  }
  const bytes = recorder.save();
  for (const name of [server.root, `${homedir()}/`, "project-x", server.port.split(":")[1], `\t${Deno.hostname()}`]) {
    assert.ok(!asText(bytes).includes(name), name);
  }

  const transport = replay(bytes, { substitutions: { "project-y": "project" } });
  await using p4 = await connect({ transport, cwd: "/Users/ada/project-y", host: "laptop", client: "laptop" });
  const [info] = await p4.runInfo();
  assert.deepEqual([info.clientCwd, info.clientHost, info.serverRoot], ["/Users/ada/project-y", "laptop", "/p4root"]);
  assert.deepEqual(await p4.saveClient(await p4.fetchClient()), ["Client laptop saved."]);
  transport.assertDone();
});

sessionTest("UUIDs and file times are those of the replay", async (t) => {
  const p4 = await t.connect();
  const names = [crypto.randomUUID(), crypto.randomUUID()];
  for (const [at, name] of names.entries()) await p4.runCounter(`c${at}-${name}`, at + 1);
  for (const [at, name] of names.entries()) {
    assert.equal((await p4.runCounter(`c${at}-${name}`))[0].counter, `c${at}-${name}`);
  }

  const modified = 1e9 + Math.floor(Math.random() * 1e6);
  await p4.saveClient(await p4.fetchClient());
  await t.fileSystem.writeFile("/ws/a", "text\n");
  await t.fileSystem.setModified("/ws/a", modified);
  await p4.runAdd("-t", "text+m", "a");
  await p4.runSubmit("-d", "Add");
  await p4.runSync("-f");
  assert.equal((await t.fileSystem.stat("/ws/a")).modified, modified);
  assert.equal((await p4.runFstat("a"))[0].headModTime, String(modified));
});

sessionTest("files travel over a compressed link", async (t) => {
  const p4 = await t.connect();
  const binary = new Uint8Array(70_000).map((_, i) => i % 251);
  await submit(
    t,
    p4,
    { binary, text: "text\n", empty: "" },
    "noallwrite noclobber compress unlocked nomodtime normdir",
  );
  await (await t.connect()).runSync("-f");
  assert.deepEqual(await t.fileSystem.readFile("/ws/binary"), binary);
});

sessionTest("concurrent connections may start in any order", async (t) => {
  await (await t.connect()).runCounter("first", 1);
  const clients = await Promise.all([0, 1, 2].map(() => t.connect()));
  const order = t.live ? [0, 1, 2] : [2, 0, 1];
  const save = (at) => clients[at].with({ input: `Label: l${at}\nView:\n\t//depot/...\n` }).run("label", "-i");
  assert.deepEqual(await Promise.all(order.map(save)), order.map((at) => [`Label l${at} saved.`]));
});

sessionTest("a command that is abandoned replays, and so does the next", async (t) => {
  const p4 = await t.connect();
  await p4.saveUser(await p4.fetchUser());
  const stop = new AbortController();
  const onPrompt = () => (stop.abort(), new Promise(() => {}));
  await assert.rejects(p4.with({ signal: stop.signal, onPrompt }).run("passwd"), { _tag: "AbortError" });
  for await (const _ of p4.stream("help", "commands")) break;
  assert.equal((await p4.runCounter("change"))[0].value, "0");
});

sessionTest("a Unicode server is detected in a replay", { unicode: true, caseInsensitive: true }, async (t) => {
  const p4 = await t.connect();
  await p4.runCounter("Größe", "大");
  assert.equal((await p4.runCounter("größe"))[0].value, "大");
});
