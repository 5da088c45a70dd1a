import assert from "node:assert/strict";
import { sessionTest } from "../support/session.ts";
import { counterOf, failure, numbered, submit, tick } from "../support/calls.ts";

sessionTest("a handler sees each kind of output, and keeps or drops it", async (t) => {
  const p4 = await t.connect();
  await submit(p4, { "a.txt": "text\n", "b.bin": Uint8Array.of(0, 1, 2) });
  const seen = {};
  const methods = ["outputStat", "outputInfo", "outputText", "outputBinary", "outputMessage"];
  const note = (method) => [method, (value) => ((seen[method] ??= []).push(value), "handled")];
  p4.handler = Object.fromEntries(methods.map(note));

  assert.deepEqual(await p4.runPrint("//depot/...", "//depot/none"), []);
  assert.deepEqual(await p4.with({ tagged: false }).runCounter("change"), []);
  assert.deepEqual(seen.outputStat.map((file) => file.depotFile), ["//depot/a.txt", "//depot/b.bin"]);
  assert.equal(seen.outputText.join(""), "text\n");
  assert.deepEqual(seen.outputBinary[0], Uint8Array.of(0, 1, 2));
  assert.deepEqual(seen.outputMessage.map(({ text }) => text), ["//depot/none - no such file(s)."]);
  assert.deepEqual(seen.outputInfo, ["1"]);

  const onlyText = { outputStat: async ({ type }) => (await tick(), type === "text" ? "report" : "handled") };
  assert.deepEqual((await p4.usingHandler(onlyText, () => p4.runFiles("//..."))).map((file) => file.type), ["text"]);
  p4.handler = null;
  assert.equal((await p4.runFiles("//...")).length, 2);
});

sessionTest("a handler that cancels or throws ends the command, and the next one works", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(3));
  assert.equal((await p4.with({ handler: { outputStat: () => "cancel" } }).runFiles("//...")).length, 1);
  assert.equal(await counterOf(p4), "1");

  const cause = new RangeError("mine");
  const throwing = p4.with({ handler: { outputStat: () => Promise.reject(cause) }, exceptionLevel: 0 });
  assert.equal((await failure(throwing.runFiles("//..."), "CallbackError", /mine/)).cause, cause);
  assert.deepEqual([p4.connected(), await counterOf(p4)], [true, "1"]);
});

sessionTest("a handler or a stream's loop can run commands on the same instance", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(2));
  const sizes = [];
  const measure = async ({ depotFile }) => void sizes.push((await p4.runSizes(depotFile))[0].fileSize);
  await p4.with({ handler: { outputStat: measure } }).runFiles("//...");
  for await (const file of p4.stream("files", "//...")) await measure(file);
  assert.deepEqual(sizes, ["2", "2", "2", "2"]);
});

sessionTest("a prompt can run a command on the same instance", async (t) => {
  const p4 = await t.connect();
  await p4.saveUser(await p4.fetchUser());
  const onPrompt = async () => `Correct-Horse-${await counterOf(p4)}`;
  assert.deepEqual(await p4.with({ onPrompt }).runPasswd(), ["Password updated."]);
});

sessionTest("a stream yields results, and then throws what the command reported", async (t) => {
  const p4 = await t.connect();
  await submit(p4, numbered(3));
  assert.deepEqual(await Array.fromAsync(p4.stream("fstat", "//...")), await p4.runFstat("//..."));
  const names = [];
  await failure(
    async () => {
      for await (const file of p4.stream("files", "//depot/f0.txt", "//depot/none")) names.push(file.depotFile);
    },
    "CommandError",
    /no such file/,
  );
  assert.deepEqual(names, ["//depot/f0.txt"]);
  for await (const _ of p4.stream("files", "//...")) break;
  assert.equal(await counterOf(p4), "1");
});
