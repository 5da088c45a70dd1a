// Names on a file system that has them as bytes, with a Unicode server.
import assert from "node:assert/strict";
import { type Session, sessionTest } from "../../support/session.ts";
import { refused, stopped, workspace } from "./support.ts";

const UNICODE = { unicode: true, minRelease: "2014.1" };

const inCharset = (t: Session, name: string, charset: string) =>
  workspace(t, name, {}, { charset, fileSystem: { ...t.fileSystem, byteNames: true } });

sessionTest("names are spelled in the charset, and one that it lacks is refused", UNICODE, async (t) => {
  const [utf8, latin, japanese] = [
    await inCharset(t, "ws", "utf8"),
    await inCharset(t, "latin", "iso8859-1"),
    await inCharset(t, "japanese", "shiftjis"),
  ];
  await utf8.add({ "é/é": "1\n", "表": "2\n" });
  await refused(latin.p4.runSync(), /表 cannot be translated to or from iso8859-1/);
  await japanese.p4.runSync("表");
  await japanese.write({ "\udc93\udcfa": "3\n" });
  await japanese.p4.runReconcile();
  await japanese.p4.runEdit("表");
  await japanese.p4.runMove("表", "本");
  assert.deepEqual([await latin.tree(), await latin.have()], [{ "\udce9/\udce9": "1\n" }, { "é/é": "1" }]);
  assert.deepEqual(await japanese.tree(), { "\udc93\udcfa": "3\n", "\udc96{": "2\n" });
  assert.deepEqual(await japanese.opened(), { "日": "add", "本": "move/add", "表": "move/delete" });
});

sessionTest("a workspace whose names are UTF-8 keeps them, and clean does not guess", UNICODE, async (t) => {
  const ws = await inCharset(t, "ws", "iso8859-1");
  await ws.add({ "é": "1\n" });
  await ws.p4.runSync("-f");
  await ws.write({ "ü": "2\n" });
  await stopped(ws.p4.runClean(), /could be UTF-8 or iso8859-1/);
  assert.deepEqual(await ws.tree(), { "é": "1\n", "ü": "2\n" });
  await ws.p4.with({ nameEncoding: "utf8" }).runClean();
  assert.deepEqual(await ws.tree(), { "é": "1\n" });
});

sessionTest("text that is not valid in a guessed charset is never submitted or cleaned", UNICODE, async (t) => {
  const ws = await workspace(t), latin = Uint8Array.of(0xe9, 0x0a);
  await ws.add({ a: "é\n" }, "unicode");
  await ws.overwrite({ a: latin });
  await stopped(ws.p4.runClean(), /Translation of file content failed/);
  await ws.p4.runEdit("a");
  await refused(ws.submit(), /no utf8 character starts at the byte 0xE9/);
  assert.deepEqual([await ws.tree(), await ws.depot("headRev")], [{ a: "\xe9\n" }, { a: "1" }]);
});
