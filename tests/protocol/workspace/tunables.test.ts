// Tunables that change what becomes of a file.
import assert from "node:assert/strict";
import type { P4Options } from "../../../mod.ts";
import { scratch } from "../../support/scratch.ts";
import { connectScripted, type Script } from "../../support/scripted.ts";
import { ANSWERS, answers, deliver, UPLOAD } from "./scripts.ts";
import { type Files, md5, tree } from "./support.ts";

async function tuned(line: string, files: Files, script: Script, settings: P4Options = {}) {
  using home = scratch();
  let told: Record<string, string>[] = [];
  await using p4 = await connectScripted(async (peer) => {
    await script(peer);
    told = await answers(peer);
  }, { p4enviroFile: home.write("enviro", `${line}\n`), exceptionLevel: 0, ...settings });
  for (const [name, content] of Object.entries(files)) await p4.fileSystem.writeFile(`/ws/${name}`, content);
  await p4.runSync();
  return { told, files: await tree(p4.fileSystem, "/ws") };
}

Deno.test("filesys.utf8bom decides the mark, unless the server does", async () => {
  const { files } = await tuned("filesys.utf8bom=0", {}, (peer) => {
    deliver(peer, "tuned", "a", { type: "K" });
    deliver(peer, "told", "a", { type: "K", utf8bom: 1 });
  });
  assert.deepEqual(files, { tuned: "a", told: "\xef\xbb\xbfa" });
});

Deno.test("tunables change the types of new files", async () => {
  const files = { marked: "\ufeffé", unmarked: "é", lateNul: `${"a".repeat(70_000)}\0` };
  const expected = {
    "": ["utf8", "unicode", "text"],
    "filesys.detectutf8=0": ["unicode", "unicode", "text"],
    "filesys.detectutf8=1": ["utf8", "utf8", "text"],
    "filesys.detectunicode=0": ["utf8", "text", "text"],
    "filesys.binaryscan=128k": ["utf8", "unicode", "binary"],
  };
  const ask: Script = (peer) =>
    Object.keys(files).forEach((path) => peer.send("client-CheckFile", { path, ...ANSWERS }));
  for (const [line, types] of Object.entries(expected)) {
    assert.deepEqual((await tuned(line, files, ask, { charset: "utf8" })).told.map(({ type }) => type), types, line);
  }
});

Deno.test("tunables turn off the check of digests, and that of symlinks' targets", async () => {
  const script: Script = (peer) => {
    deliver(peer, "damaged", "a", { digest: md5("b") });
    deliver(peer, "link", "/outside\n", { type: "4" });
  };
  const filesWith = async (line: string) => (await tuned(line, {}, script, { clientPath: "/ws" })).files;
  assert.deepEqual(await filesWith("lbr.verify.out=0"), { damaged: "a" });
  assert.deepEqual(await filesWith("filesys.restrictsymlinks=0"), { link: "-> /outside" });
});

Deno.test("filesys.client.nullsync drops what the server sends", async () => {
  const script: Script = (peer) => ["old", "new"].forEach((name) => deliver(peer, name, "b"));
  assert.deepEqual((await tuned("filesys.client.nullsync=1", { old: "a" }, script)).files, { old: "a" });
});

Deno.test("a symlink beyond filesys.maxsymlink is not sent", async () => {
  const script: Script = (peer) => {
    deliver(peer, "link", "12345\n", { type: "4" });
    peer.send("client-SendFile", { path: "link", type: "4", ...UPLOAD });
  };
  const lastWith = async (line: string) => (await tuned(line, {}, script)).told.at(-1)!.func;
  assert.equal(await lastWith("filesys.maxsymlink=5"), UPLOAD.confirm);
  assert.equal(await lastWith("filesys.maxsymlink=4"), UPLOAD.decline);
});
