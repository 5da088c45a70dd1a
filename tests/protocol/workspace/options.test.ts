import assert from "node:assert/strict";
import { sessionTest } from "../../support/session.ts";
import { md5, refused, workspace } from "./support.ts";

const DEFAULTS = "noallwrite noclobber nocompress unlocked nomodtime normdir";
const option = (name: string) => ({ Options: DEFAULTS.replace(`no${name}`, name) });

sessionTest("noclobber spares a writable file from sync and delete, and clobber does not", async (t) => {
  const ws = await workspace(t);
  await ws.add({ a: "1\n", b: "1\n" });
  await ws.change({ a: "2\n", b: "2\n" });
  await ws.overwrite({ a: "mine\n" });
  await refused(ws.p4.runSync("@1"), /Can't clobber writable file \/ws\/a/);
  await refused(ws.p4.runSync("a#none"), /Can't clobber writable file \/ws\/a/);
  assert.deepEqual([await ws.tree(), await ws.have()], [{ a: "mine\n", b: "1\n" }, { a: "2", b: "1" }]);
  await ws.configure(option("clobber"));
  await ws.p4.runSync("@1");
  assert.deepEqual(await ws.tree(), { a: "1\n", b: "1\n" });
});

sessionTest("allwrite leaves files writable", async (t) => {
  const ws = await workspace(t, "ws", option("allwrite"));
  await ws.add({ a: "1\n" });
  assert.equal(await ws.mode("a"), "rw");
  await ws.p4.runSync("-f");
  assert.equal(await ws.mode("a"), "rw");
});

sessionTest("rmdir removes the directories that a delete or a move empties", async (t) => {
  const ws = await workspace(t, "ws", option("rmdir"));
  await ws.add({ "x/y/deleted": "1\n", "m/n/moved": "1\n", "kept/synced": "1\n" });
  await ws.write({ "kept/mine": "2\n" });
  await ws.p4.runDelete("x/...");
  await ws.p4.runEdit("m/n/moved");
  await ws.p4.runMove("m/n/moved", "moved");
  await ws.p4.runSync("kept/...#none");
  assert.deepEqual(await ws.tree(), { "kept/mine": "2\n", moved: "1\n" });
});

sessionTest("modtime and the +m type restore the time of the submitted file", async (t) => {
  const ws = await workspace(t), then = 1_000_000_000;
  await ws.write({ plain: "1\n", timed: "1\n" });
  for (const name of ["plain", "timed"]) await ws.fileSystem.setModified(`/ws/${name}`, then);
  await ws.p4.runAdd("plain");
  await ws.p4.runAdd("-t", "text+m", "timed");
  await ws.submit();
  const restored = async () => {
    await ws.p4.runSync("-f");
    const times = await Promise.all(["plain", "timed"].map((name) => ws.fileSystem.stat(`/ws/${name}`)));
    return times.map((info) => info!.modified === then);
  };
  assert.deepEqual(await restored(), [false, true]);
  await ws.configure(option("modtime"));
  assert.deepEqual(await restored(), [true, true]);
});

sessionTest("compress carries files both ways", async (t) => {
  const ws = await workspace(t, "ws", option("compress")), content = "the same line\n".repeat(700);
  await ws.add({ a: content });
  await ws.p4.runSync("#none");
  await ws.p4.runSync();
  assert.deepEqual([await ws.tree(), await ws.depot("digest")], [{ a: content }, { a: md5(content) }]);
});

sessionTest("each LineEnd writes its own line ends, and submits line feeds", async (t) => {
  const ws = await workspace(t);
  await ws.add({ text: "a\nb\n" });
  await ws.add({ binary: "a\r\nb\n" }, "binary");
  const modes = {
    local: ["\n", "\n"],
    unix: ["\n", "\n"],
    mac: ["\r", "\r"],
    win: ["\r\n", "\r\n"],
    share: ["\n", "\r\n"],
  };
  for (const [LineEnd, [written, typed]] of Object.entries(modes)) {
    await ws.configure({ LineEnd });
    await ws.p4.runSync("-f");
    assert.deepEqual(await ws.tree(), { binary: "a\r\nb\n", text: `a${written}b${written}` }, LineEnd);
    await ws.change({ text: `a${typed}b${typed}` });
    assert.equal((await ws.depot("digest")).text, md5("a\nb\n"), LineEnd);
  }
});
