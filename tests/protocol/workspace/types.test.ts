import assert from "node:assert/strict";
import { sessionTest } from "../../support/session.ts";
import { bytes, md5, refused, workspace } from "./support.ts";

sessionTest("add detects each file's type, and sync gives the same bytes back", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  await ws.write({
    text: "plain\n",
    binary: bytes("\0\x01\r\n"),
    packed: bytes("GIF89a\0\0"),
    wide: bytes("\xff\xfea\0 \0\xe9\0\n\0"),
    script: "#!/bin/sh\n",
    program: bytes("\x7fELF\0"),
    empty: "",
  });
  for (const name of ["script", "program"]) {
    await ws.fileSystem.setPermissions(`/ws/${name}`, { writable: true, executable: true });
  }
  await ws.fileSystem.makeLink("/ws/link", "not/there");
  await ws.p4.runAdd(Object.keys(await ws.tree()).sort());
  await ws.submit();
  assert.deepEqual(await ws.depot("headType"), {
    text: "text",
    binary: "binary",
    packed: "ubinary",
    wide: "utf16",
    script: "xtext",
    program: "xbinary",
    empty: "text",
    link: "symlink",
  });
  assert.equal((await ws.depot("digest")).wide, md5("a é\n"));
  await other.p4.runSync();
  assert.deepEqual(await other.tree(), await ws.tree());
  assert.deepEqual(await Promise.all(["script", "program", "text"].map(other.mode)), ["rx", "rx", "r"]);
});

sessionTest("a typemap overrides detection, and a directory cannot be added", async (t) => {
  const ws = await workspace(t);
  await ws.p4.saveTypemap({ TypeMap: ["binary+l //....psd", "+w //....ini"] });
  await ws.add({ "a.psd": "text\n", "dir/a.ini": "text\n" });
  assert.deepEqual(await ws.depot("headType"), { "a.psd": "binary+l", "dir/a.ini": "text+w" });
  assert.match(String(await ws.p4.runAdd("dir")), /directory file can't be added/);
  assert.deepEqual(await ws.opened(), {});
});

sessionTest("modifiers decide permissions, keywords and storage", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  const types = ["text+w", "text+x", "text+k", "text+C", "text+F", "binary+F", "binary+D", "binary+S", "binary+wx"];
  await ws.write(Object.fromEntries(types.map((type) => [type, "$Revision$\n"])));
  for (const type of types) await ws.p4.runAdd("-t", type, type);
  await ws.submit();
  await other.p4.runSync();
  for (const { tree, mode, p4 } of [ws, other]) {
    const expected = types.map((type) => [type, type === "text+k" ? "$Revision: #1 $\n" : "$Revision$\n"]);
    assert.deepEqual(await tree(), Object.fromEntries(expected));
    assert.deepEqual(await Promise.all(["text+w", "text+x", "binary+wx", "text+k"].map(mode)), [
      "rw",
      "rx",
      "rwx",
      "r",
    ]);
    assert.deepEqual(await p4.with({ exceptionLevel: 1 }).runDiff("-se"), []);
  }
});

sessionTest("a file becomes a symlink and back, and the link's target is never touched", async (t) => {
  const [ws, other] = [await workspace(t), await workspace(t, "other")];
  await ws.add({ a: "file\n", target: "target\n" });
  await ws.p4.runEdit("-t", "symlink", "a");
  await ws.fileSystem.remove("/ws/a");
  await ws.fileSystem.makeLink("/ws/a", "target");
  await ws.submit();
  for (const [rev, content] of [[1, "file\n"], [2, "-> target"], [1, "file\n"], [2, "-> target"]]) {
    await other.p4.runSync(`@${rev}`);
    assert.deepEqual(await other.tree(), { a: content, target: "target\n" });
  }
  await other.p4.runEdit("a");
  assert.equal(await other.mode("target"), "r");
  await other.p4.runRevert("a");
  await other.p4.runDelete("a");
  assert.deepEqual(await other.tree(), { target: "target\n" });
});

sessionTest("unicode files are written in each workspace's charset", { unicode: true }, async (t) => {
  const ws = await workspace(t, "ws", {}, { charset: "iso8859-1" });
  await ws.add({ angle: bytes("\xb01 \xa7\n") });
  assert.deepEqual([await ws.depot("headType"), await ws.depot("digest")], [{ angle: "unicode" }, {
    angle: md5("°1 §\n"),
  }]);
  const forms = {
    utf8: "\xc2\xb01 \xc2\xa7\n",
    "utf8-bom": "\xef\xbb\xbf\xc2\xb01 \xc2\xa7\n",
    "utf16be-bom": "\xfe\xff\0\xb0\x001\0 \0\xa7\0\n",
    utf16le: "\xb0\x001\0 \0\xa7\0\n\0",
    winansi: "\xb01 \xa7\n",
    macosroman: "\xa11 \xa4\n",
    shiftjis: "\x81\x8b1 \x81\x98\n",
  };
  for (const [charset, angle] of Object.entries(forms)) {
    const p4 = ws.p4.with({ charset, exceptionLevel: 1 });
    await p4.runSync("-f");
    assert.deepEqual([await ws.tree(), await p4.runDiff("-se")], [{ angle }, []], charset);
  }
});

sessionTest("text that a charset cannot hold is neither synced nor submitted", { unicode: true }, async (t) => {
  const ws = await workspace(t, "ws", {}, { charset: "utf8" });
  await ws.add({ a: "old\n", b: "old\n" }, "unicode");
  await ws.change({ a: "fine\n日本語\n", b: "new\n" });
  await ws.p4.runSync("@1");
  await refused(ws.p4.with({ charset: "iso8859-1" }).runSync(), /\/ws\/a.*[Tt]ranslation/);
  assert.deepEqual([await ws.tree(), await ws.have()], [{ a: "old\n", b: "new\n" }, { a: "1", b: "2" }]);

  await ws.edit({ b: bytes("half a character: \x81\n") });
  await refused(ws.p4.with({ charset: "shiftjis" }).runSubmit("-d", "work"), /\/ws\/b.*[Tt]ranslation/);
  assert.deepEqual([await ws.opened(), await ws.mode("b")], [{ b: "edit" }, "rw"]);
  assert.equal((await ws.depot("headRev")).b, "2");
});
