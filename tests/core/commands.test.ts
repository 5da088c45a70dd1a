import assert from "node:assert/strict";
import { escapePath, P4 } from "../../mod.ts";
import { sessionTest } from "../support/session.ts";
import { counterOf, failure, numbered, submit } from "../support/calls.ts";

sessionTest("a command gives records, or lines when untagged", async (t) => {
  const p4 = t.create({ prog: "checker", version: "1.2" });
  assert.equal(p4.connected(), false);
  await failure(p4.runInfo(), "ConnectionError", /Not connected/);
  assert.equal(await p4.connect(), p4);
  assert.deepEqual([p4.serverLevel, p4.serverUnicode, p4.protocol("server2")], [0, undefined, undefined]);

  const [info] = await p4.runInfo();
  assert.equal(info.clientHost, "box");
  assert.deepEqual(structuredClone(info), info);
  assert.ok(p4.serverLevel >= 32);
  assert.equal(p4.protocol("server2"), String(p4.serverLevel));
  assert.deepEqual([p4.serverUnicode, p4.serverCaseInsensitive], [false, false]);
  assert.equal((await p4.with({ tagged: false }).run("info"))[0], "User name: dev");
  assert.equal(String(p4), "P4 [dev@ws recorded.invalid:1666] connected");

  await p4.disconnect();
  assert.equal(p4.connected(), false);
  await p4.connect();
  assert.equal(await counterOf(p4), "0");
});

sessionTest("arguments are flattened, and meaningless ones are refused", async (t) => {
  const p4 = await t.connect();
  await p4.run(["counter", ["build"]], [[42]]);
  assert.equal(await counterOf(p4, "build"), "42");
  for (const bad of [undefined, null, NaN, {}, "a\0b"]) await failure(p4.runFiles(bad), "UsageError", /Argument 1/);
  await failure(p4.run("changes -m 1"), "UsageError", /name of a command alone/);
  await failure(p4.run("nonsense"), "CommandError", /Unknown command/);
});

sessionTest("the exception level decides what fails", async (t) => {
  const p4 = await t.connect();
  const warned = await failure(
    p4.runFiles("//depot/none"),
    "CommandError",
    /"p4 files \/\/depot\/none" gave a warning/,
  );
  assert.deepEqual([warned.errors, warned.warnings], [[], ["//depot/none - no such file(s)."]]);
  const [message] = p4.messages;
  assert.deepEqual([message.severity, message.generic], [P4.E_WARN, P4.EV_EMPTY]);
  assert.ok(message.msgid > 0 && Object.values(message.dict).includes("//depot/none"));

  p4.exceptionLevel = P4.RAISE_ERRORS;
  assert.deepEqual(await p4.runFiles("//depot/none"), []);
  assert.deepEqual(p4.warnings, warned.warnings);
  const { errors } = await failure(p4.runFiles("-Q"), "CommandError", /Usage/);
  assert.deepEqual(await p4.atExceptionLevel(P4.RAISE_NONE, () => p4.runFiles("-Q")), []);
  assert.deepEqual([p4.errors, p4.warnings, p4.exceptionLevel], [errors, [], 1]);
  await p4.runInfo();
  assert.deepEqual([p4.errors, p4.messages], [[], []]);
});

sessionTest("an error carries the output so far, and the caller's stack", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(2));
  const error = await p4.runFiles("//depot/f0.txt", "//depot/none").catch((thrown) => thrown);
  assert.deepEqual(error.output.map((file) => file.depotFile), ["//depot/f0.txt"]);
  assert.match(
    await (async function awaiting() {
      try {
        await p4.runFiles("//depot/none");
      } catch ({ stack }) {
        return stack;
      }
    })(),
    /awaiting/,
  );
});

sessionTest("limits stop a command", async (t) => {
  const p4 = await t.connect();
  // The server looks at its limits only every hundred rows.
  await submit(p4, numbered(101));
  await failure(p4.with({ maxresults: 2 }).runFiles("//..."), "CommandError", /over 2/);
  await failure(p4.with({ maxscanrows: 2 }).runFiles("//..."), "CommandError", /over 2/);
  assert.equal((await p4.with({ maxlocktime: 60_000, maxopenfiles: 9, maxmemory: 99 }).runFiles("//...")).length, 101);
});

sessionTest("track reports the server's work apart from the results", async (t) => {
  const p4 = await t.connect({ track: true });
  assert.equal((await p4.runInfo()).length, 1);
  assert.ok(p4.trackOutput.some((line) => line.startsWith("rpc ")));
  await failure(() => p4.track = false, "UsageError", /while connected/);
});

sessionTest("apiLevel and protocol reach the server", async (t) => {
  const p4 = await t.connect();
  assert.equal(typeof (await p4.runCounter("change"))[0], "object");
  assert.deepEqual(await p4.with({ apiLevel: 57 }).runCounter("change"), ["0"]);
  p4.tagged = false;
  assert.equal(typeof (await p4.runInfo())[0], "string");
  p4.protocol("tag", "");
  assert.equal(typeof (await p4.runInfo())[0], "object");
});

sessionTest("print gives each file whole, and filelog gives objects", async (t) => {
  const p4 = await t.connect();
  const text = "a line of text\n".repeat(1000), bytes = Uint8Array.from({ length: 9000 }, (_, i) => i);
  await submit(p4, { "a@1.txt": text, "b.bin": bytes, "empty.txt": "" });
  const printed = await p4.runPrint("//depot/...");
  assert.deepEqual(printed.map((item) => item.depotFile ?? item), [
    ...[`//depot/${escapePath("a@1.txt")}`, text],
    ...["//depot/b.bin", bytes],
    ...["//depot/empty.txt", ""],
  ]);

  await p4.runIntegrate("//depot/b.bin", "//depot/c.bin");
  await p4.runSubmit("-d", "Branch");
  const [file] = await p4.runFilelog("//depot/c.bin");
  assert.deepEqual(structuredClone(file), file);
  const [{ rev, change, action, time, integrations }] = file.revisions;
  assert.deepEqual([rev, change, action, time instanceof Date], [1, 2, "branch", true]);
  assert.deepEqual(integrations, [{ how: "branch from", file: "//depot/b.bin", srev: 0, erev: 1 }]);
});

sessionTest("a compressed link carries commands and files", async (t) => {
  const p4 = await t.connect();
  const spec = await p4.fetchClient();
  await p4.saveClient({ ...spec, Options: spec.Options.replace("nocompress", "compress") });
  const text = "compress me\n".repeat(2000);
  await submit(p4, { "big.txt": text });
  assert.equal((await p4.runPrint("//depot/big.txt"))[1], text);
});

sessionTest("a case-insensitive server is detected", { caseInsensitive: true }, async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "File.txt": "x\n" });
  assert.equal(p4.serverCaseInsensitive, true);
  assert.equal((await p4.runFiles("//DEPOT/FILE.TXT"))[0].depotFile, "//depot/File.txt");
});

sessionTest("a Unicode server is detected", { unicode: true }, async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "größe.txt": "héllo ☃\n" }, "Für ☃");
  assert.equal(p4.serverUnicode, true);
  const [header, text] = await p4.runPrint("//depot/größe.txt");
  assert.deepEqual([header.type, text], ["unicode", "héllo ☃\n"]);
  assert.match((await p4.runChanges())[0].desc, /Für ☃/);
  await failure((await t.connect({ charset: "none" })).runCounters(), "CommandError", /unicode enabled clients/);
});

sessionTest("encoding reads the text of a server that is not in Unicode mode", async (t) => {
  const p4 = await t.connect({ encoding: "latin1" });
  await p4.runCounter("name", "Zoë");
  assert.equal(await counterOf(p4, "name"), "Zoë");
  assert.deepEqual(await counterOf(p4.with({ encoding: "raw" }), "name"), Uint8Array.of(0x5a, 0x6f, 0xeb));
  await failure(p4.runCounter("name", "☃"), "UsageError", /latin1|8859/);
  assert.equal(await counterOf(p4, "name"), "Zoë");
});

Deno.test("identify names the library", () => {
  assert.match(P4.identify(), new RegExp(`P4WIRE/.+/${P4.PATCHLEVEL}`));
  assert.equal(new P4().identify(), P4.identify());
});
