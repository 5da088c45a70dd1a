// What servers after 2015.1 ask of a workspace, as Perforce's 2024.2 client answers it.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import type { P4Options } from "../../../mod.ts";
import { connectScripted, type Script } from "../../support/scripted.ts";
import { acknowledge, ANSWERS, answers, deliver, UPLOAD } from "./scripts.ts";
import { bytes, type Files, md5, tree } from "./support.ts";

const BOM = "\xef\xbb\xbf";
const hash = (algorithm: string, text: string) => createHash(algorithm).update(text).digest("hex");

/** Runs one command in a workspace that has these files. */
async function exchange(files: Files, script: Script, settings: P4Options = {}) {
  let told: Record<string, string>[] = [];
  await using p4 = await connectScripted(async (peer) => {
    await script(peer);
    told = await answers(peer);
  }, { exceptionLevel: 0, ...settings });
  for (const [name, content] of Object.entries(files)) await p4.fileSystem.writeFile(`/ws/${name}`, content);
  const output = await p4.runSync();
  const { errors, fileSystem, server: { received } } = p4;
  return { told, output, errors, fileSystem, received, files: await tree(fileSystem, "/ws") };
}

Deno.test("the handshake offers neither delta transfer nor alternative sync", async () => {
  const { received: [handshake] } = await exchange({}, () => {});
  assert.deepEqual(handshake.names.filter((name) => /chunk|altsync|zerosync/i.test(name)), []);
  assert.equal(handshake.text("client"), "97");
});

Deno.test("utf8 files get a BOM as the server says, and lose it on the way back", async () => {
  const { files, told } = await exchange({}, (peer) => {
    const digest = md5("é\n");
    deliver(peer, "default", "é\n", { type: "K", digest });
    for (const utf8bom of [0, 1, 2]) deliver(peer, `bom${utf8bom}`, "é\n", { type: "K", digest, utf8bom });
    deliver(peer, "crlf", "é\n", { type: "K3", digest });
    deliver(peer, "empty", "", { type: "K" });
    for (const path of ["bom0", "bom1"]) peer.send("client-SendFile", { path, type: "K", ...UPLOAD });
  });
  const plain = "\xc3\xa9\n", marked = BOM + plain;
  assert.deepEqual(files, {
    default: marked,
    bom0: plain,
    bom1: marked,
    bom2: plain,
    crlf: `${BOM}\xc3\xa9\r\n`,
    empty: "",
  });
  assert.deepEqual(told.filter(({ data }) => data).map(({ data }) => data), ["é\n", "é\n"]);
});

Deno.test("a utf8 file that is not UTF-8 is declined", async () => {
  const { told, errors } = await exchange({ a: bytes("\xff\n") }, (peer) => {
    peer.send("client-SendFile", { path: "a", type: "K", ...UPLOAD });
  });
  assert.deepEqual(told.map(({ func }) => func), ["dm-Open", "dm-Declined"]);
  assert.match(errors[0], /Translation of file content failed near line 1/);
});

Deno.test("add proposes utf8 for a file with a BOM, and compression above the server's size limit", async () => {
  const { told } = await exchange({ marked: bytes(`${BOM}text`), plain: "text é" }, (peer) => {
    for (const fields of [{}, { fileSize: 3 }, { forceType: "binary+l" }]) {
      for (const path of ["marked", "plain"]) peer.send("client-CheckFile", { path, ...fields, ...ANSWERS });
    }
  });
  assert.deepEqual(told.map(({ type }) => type), ["utf8", "text", "utf8+C", "ctext", "binary+l", "binary+l"]);
});

Deno.test("checks, reconciles and submits compare SHA-256 and Git digests", async () => {
  const digests = {
    md5: md5("a\n"),
    sha256: hash("sha256", "a\n"),
    GitText: hash("sha1", "blob 2\0a\n"),
    GitBinary: hash("sha1", "blob 3\0a\r\n"),
  };
  for (const [digestType, digest] of Object.entries(digests)) {
    const { told } = await exchange({ same: "a\r\n", changed: "b\r\n" }, (peer) => {
      const fields = { type: digestType === "GitBinary" ? "1" : "03", digestType, digest, ...ANSWERS };
      for (const func of ["client-CheckFile", "client-ReconcileEdit"]) {
        for (const path of ["same", "changed", "missing"]) peer.send(func, { path, ...fields });
      }
      peer.send("client-SendFile", { path: "same", serverDigest: digest, ...fields, ...UPLOAD });
    });
    const statuses = ["same", "exists", "missing"];
    assert.deepEqual(told.map(({ status }) => status), [...statuses, ...statuses, "same"], digestType);
    assert.equal(told.at(-1)!.sha, digest);
  }
});

Deno.test("a safe sync replaces or deletes only a file that has the digest", async () => {
  const outcomes: string[] = [], fields = { digestType: "sha256", digest: hash("sha256", "old") };
  const { files, errors } = await exchange({ a: "old", b: "mine", c: "old", d: "mine" }, async (peer) => {
    for (const path of ["a", "b", "new"]) {
      deliver(peer, path, "new", fields);
      outcomes.push((await acknowledge(peer)).func);
    }
    for (const path of ["c", "d"]) {
      outcomes.push((await peer.ask("client-DeleteFile", { path, handle: "sync", ...fields, ...ANSWERS })).func);
    }
  });
  assert.deepEqual(files, { a: "new", b: "mine", d: "mine", new: "new" });
  assert.deepEqual(outcomes, ["dm-Confirmed", "dm-Declined", "dm-Confirmed", "dm-Confirmed", "dm-Declined"]);
  assert.deepEqual(errors, ["Can't update modified file /ws/b", "Can't delete modified file /ws/d"]);
});

Deno.test("compressed content is checked after it is expanded, and before it is translated", async () => {
  const { files } = await exchange({}, (peer) => {
    for (const type of ["101", "031"]) deliver(peer, type, gzipSync("a\n"), { type, digest: md5("a\n") });
  });
  assert.deepEqual(files, { "101": "a\n", "031": "a\r\n" });
});

Deno.test("flags that say false are not set", async () => {
  const { files } = await exchange({ a: "old", "dir/b": "old" }, (peer) => {
    deliver(peer, "a", "new", { noclobber: "false" });
    peer.send("client-DeleteFile", { path: "dir/b", handle: "sync", noclobber: "false", rmdir: "false" });
  });
  assert.deepEqual(files, { a: "new", dir: "/" });
});

Deno.test("a file moves into a directory of its own name, and back unless something else is there", async () => {
  const { files, errors } = await exchange({ a: "a", "b/b": "b", "c/c": "c", "c/other": "o" }, (peer) => {
    for (const [path, path2] of [["a", "a/a"], ["b/b", "b"], ["c/c", "c"]]) {
      peer.send("client-MoveFile", { path, path2, ...ANSWERS });
    }
    peer.send("client-CheckFile", {
      path: "/ws/c",
      revertmovecheck: "c/c",
      revertmovedirnotempty: "/ws/c",
      ...ANSWERS,
    });
  });
  assert.deepEqual(files, { "a/a": "a", b: "b", "c/c": "c", "c/other": "o" });
  assert.deepEqual(errors.slice(0, 2), ["Directory /ws/c is not empty.", "Directory /ws/c is not empty."]);
  assert.match(errors[2], /^Can't revert moved file c\/c/);
});

Deno.test("a file is converted to another charset, or else left alone", async () => {
  const { files, errors } = await exchange({ fits: "é", other: "語" }, (peer) => {
    for (const path of ["fits", "other"]) {
      peer.send("client-ConvertFile", { path, type: "8", perms: "ro", charset1: "utf8", charset2: "iso8859-1" });
    }
  });
  assert.deepEqual(files, { fits: "\xe9", other: "\xe8\xaa\x9e" });
  assert.match(errors.join(), /^other - Translation/);
});

Deno.test("a submit sends the whole file when deltas are offered, and nothing when it is told to skip", async () => {
  const { told, fileSystem } = await exchange({ a: "content" }, (peer) => {
    peer.send("client-SendFile", { path: "a", type: "1", perms: "ro", skipDigestCheck: "ABC", ...UPLOAD });
    peer.send("client-SendFile", { path: "a", type: "1", reopen: "", chunkWrite: "x", chunkMapWrite: "y", ...UPLOAD });
  });
  assert.deepEqual(told.map(({ func, status, digest, data }) => [func, status, digest ?? data]), [
    ["dm-Confirmed", "same", "ABC"],
    ["dm-Open", undefined, undefined],
    ["dm-Write", undefined, "content"],
    ["dm-Confirmed", undefined, md5("content")],
  ]);
  assert.equal((await fileSystem.stat("/ws/a"))!.writable, true);
});

Deno.test("reconcile reports new files a thousand at a time, with their digests and times", async () => {
  const files = Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [`f${1000 + i}`, "x"]));
  const { told, fileSystem } = await exchange(files, (peer) => {
    peer.send("client-ReconcileAdd", { dir: "/ws", mapTable0: "/ws/...", sendDigest: "", sendTime: "", ...ANSWERS });
  });
  assert.deepEqual(told.map(({ file0, file999 }) => [file0, file999]), [["/ws/f1000", "/ws/f1999"], [
    "/ws/f2000",
    undefined,
  ]]);
  assert.deepEqual([told[1].digest0, +told[1].time0], [md5("x"), (await fileSystem.stat("/ws/f2000"))!.modified]);
});

Deno.test("a parallel submit passes the server's flags on, and tells it of a failure", async () => {
  const commands: string[] = [];
  await using p4 = await connectScripted(async (peer) => {
    const { func, names } = peer.command;
    if (func === "user-transmit") {
      commands.push(
        names.flatMap((name, i) => name ? [] : new TextDecoder().decode(peer.command.valueAt(i))).join(" "),
      );
      peer.send("client-SendFile", { path: "missing", type: "0", ...UPLOAD });
      return await answers(peer);
    }
    commands.push(
      (await peer.ask("client-ReceiveFiles", {
        token: 7,
        peer: 2,
        blockCount: 8,
        clientSend: "",
        confirm: "dm-Failed",
      })).func,
    );
  });
  await assert.rejects(p4.runSubmit(), /No such file/);
  assert.deepEqual(commands, ["-t 7 -b 8 -r", "-t 7 -b 8 -r", "dm-Failed"]);
  assert.deepEqual(p4.server.links, { opened: 3, closed: 2 });
});
