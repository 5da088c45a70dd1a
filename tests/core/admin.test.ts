import assert from "node:assert/strict";
import * as Effect from "npm:effect@4/Effect";
import { connect } from "../../effect.ts";
import { startP4d } from "../../testing.ts";
import { client } from "../protocol/support.ts";
import { counterOf, failure, submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { scratch } from "../support/scratch.ts";
import { scriptedServer } from "../support/scripted.ts";
import { sessionTest } from "../support/session.ts";

async function edit(p4, name, content) {
  await p4.runEdit(name);
  await p4.fileSystem.writeFile(`${p4.cwd}/${name}`, content);
}

sessionTest("compare gives both sides and their hunks, for edits, shelves, adds, deletes and binaries", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { a: "one\ntwo\n", gone: "1\n", bin: Uint8Array.of(0, 1) });
  await edit(p4, "a", "one\n2");
  await edit(p4, "bin", Uint8Array.of(0, 2));
  await p4.runDelete("gone");
  await p4.runShelve({ ...await p4.fetchChange(), Description: "Shelf" });
  const lines = [" one", "-two", "+2", "\\ No newline at end of file"];
  const shelf = await p4.compare("//depot/a#1", "//depot/a@=2");
  assert.deepEqual(shelf.hunks, [{ oldStart: 1, oldLines: 2, newStart: 1, newLines: 2, lines }]);
  assert.deepEqual([shelf.left.rev, new TextDecoder().decode(shelf.right.bytes), shelf.identical], [
    1,
    "one\n2",
    false,
  ]);
  await p4.deleteShelve(2);
  await p4.runSubmit("-c", 2);
  const [added, deleted] = [await p4.compare("gone#0", "gone#1"), await p4.compare("gone#1", "gone#2")];
  assert.deepEqual([added.left, added.hunks[0].lines, deleted.right, deleted.hunks[0].lines], [
    undefined,
    ["+1"],
    undefined,
    ["-1"],
  ]);
  const binary = await p4.compare("bin#1", "bin#2");
  assert.deepEqual([binary.binary, binary.identical, binary.hunks], [true, false, []]);
  await failure(p4.compare("typo#1", "typo#2"), "CommandError", /no such file/);
  await failure(p4.with({ exceptionLevel: 0 }).compare("a", "a#x#"), "CommandError");
  await failure(p4.compare("a", "..."), "UsageError");
});

sessionTest("compare reads both sides before a later write, and before a disconnect", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { a: "1\n" });
  await edit(p4, "a", "2\n");
  const [{ identical }] = await Promise.all([p4.compare("a#1", "a"), p4.runSubmit("-d", "Later"), p4.disconnect()]);
  assert.equal(identical, true);
});

liveTest("text gives what p4 prints", ["p4d", "p4"], async () => {
  await using server = await startP4d();
  using home = scratch();
  await using p4 = await client(server.port, { cwd: home.path, fileSystem: null }).connect();
  await submit(p4, { a: "one\ntwo\n", b: "é".repeat(5000) });
  await edit(p4, "a", "one\n2\n");
  await p4.runSubmit("-d", "Two\n\nlines");
  await p4.runIntegrate("a", "c");
  await p4.runSubmit("-d", "Branch");
  await edit(p4, "a", "1\n2\n");
  const lines = ["describe -du 2", "filelog -l a", "fstat a", "print a b", "annotate -a a", "diff -du", "diff2 a#1 c"]
    .concat("changes -l", "opened", "label -o v1", "grep -e one a", "have", "edit a", "help simple");
  const real = realP4({ port: server.port, home: home.path });
  for (const words of lines.map((line) => line.split(" "))) {
    assert.equal(await p4.text(...words), (await real(words)).stdout);
  }
});

sessionTest("updateSpec saves a change, and nothing else, and gives what the server holds", async (t) => {
  const logged = [], p4 = await t.connect({ logger: { info: (line) => logged.push(line) } });
  const stored = await p4.updateSpec("group", "g", (spec) => ({ ...spec, Users: ["dev"], Timeout: "12h" }));
  assert.deepEqual([stored.Users, stored.Timeout], [["dev"], "12"]);
  await p4.updateSpec("group", "g", (spec) => spec);
  assert.equal(logged.filter((line) => line === "p4 group -i").length, 1);
  const job = await p4.updateSpec("job", undefined, (spec) => void (spec.Description = "It breaks"));
  assert.equal(job.Job, "job000001");
  const user = await p4.updateSpec("user", "ada", (spec) => ({ ...spec, FullName: "Ada" }), "-f");
  assert.equal(user.FullName, "Ada");
  await failure(p4.updateSpec("group", "g", () => ({ Colour: "red" })), "FormError", /Colour/);
  await failure(p4.updateSpec("group", "-d", (spec) => spec), "UsageError");
  const grown = await Effect.runPromise(Effect.scoped(Effect.flatMap(
    connect(t.settings),
    (p4) => p4.updateSpec("group", "g", (spec) => Effect.succeed({ ...spec, Users: [...spec.Users, "ada"] })),
  )));
  assert.deepEqual(grown.Users, ["ada", "dev"]);
});

liveTest("updateSpec loses neither this instance's changes, nor one made while its callback waits", "p4d", async () => {
  await using server = await startP4d();
  await using p4 = await client(server.port, { poolSize: 3 }).connect(), other = await client(server.port).connect();
  const add = (user) => (spec) => ({ ...spec, Users: [...spec.Users ?? [], user] });
  await Promise.all([..."abcdefgh"].map((user) => p4.updateSpec("group", "g", add(user))));
  let interruption;
  const slowly = async (spec) => (await (interruption ??= other.updateSpec("group", "g", add("i"))), add("j")(spec));
  assert.deepEqual((await p4.updateSpec("group", "g", slowly)).Users, [..."abcdefghij"]);
});

sessionTest("a temporary client of a stream's workspace can submit", async (t) => {
  const p4 = await t.connect();
  await p4.saveDepot({ ...await p4.fetchDepot("game"), Type: "stream" });
  await p4.saveStream(await p4.fetchStream("-t", "mainline", "//game/main"));
  await p4.saveClient({ ...await p4.fetchClient("-S", "//game/main"), Root: "/ws" });
  await p4.tempClient("upload", "ws", async ({ Root }, view) => {
    await view.fileSystem.writeFile(`${Root}/a`, "a\n");
    await view.runAdd("a");
    await view.runSubmit("-d", "Upload");
  });
  assert.deepEqual([await counterOf(p4), (await p4.runClients()).length], ["1", 1]);
});

Deno.test("autoConnect connects at the first call and after disconnect, but not after its scope", async () => {
  const transport = scriptedServer(() => {}), settings = { transport, autoConnect: true };
  await using p4 = client("scripted.invalid:1666", settings);
  for (const opened of [1, 2]) {
    assert.equal(p4.connected(), false);
    await Promise.all([p4.runInfo(), p4.runInfo()]);
    assert.deepEqual([p4.connected(), transport.links.opened], [true, opened]);
    await p4.disconnect();
  }
  const late = await Effect.runPromise(Effect.scoped(connect(settings)));
  assert.deepEqual([(await Effect.runPromise(Effect.flip(late.runInfo())))._tag, transport.links.opened], [
    "ConnectionError",
    2,
  ]);
});
