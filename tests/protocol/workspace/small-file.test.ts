// The shortcut for small files must end just as the long way does. A disk that is made by spreading has no shortcut.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "npm:fast-check@4";
import { diskFileSystem } from "../../../mod.ts";
import { pathsFor } from "../../../src/files/paths.ts";
import { diskOn, systemsOfDisks } from "../../../src/platform/node/disk.ts";
import { concat } from "../../../src/wire/bytes.ts";
import { simulate } from "../../platform/simulated-systems.ts";
import { scratch } from "../../support/scratch.ts";
import { connectScripted } from "../../support/scripted.ts";
import { acknowledge, deliver } from "./scripts.ts";
import { diskFull, md5, refused, tree } from "./support.ts";

const TIME = 1_000_000_000;
const unixDisk = (changes = {}) => diskOn({ fs: { ...fs, ...changes }, kind: "unix", hasExactFs: false });

/** Only the shortcut asks for the disk's `fs` anew. */
function countPuts(disk) {
  const system = systemsOfDisks.get(disk), count = { puts: 0 };
  const renameSync = (from, to) => (system.fs.renameSync(from, to), count.puts++);
  systemsOfDisks.set(disk, { ...system, fs: { ...system.fs, renameSync } });
  return count;
}

const delivery = fc.record({
  name: fc.constantFrom(
    "new",
    "other",
    "read-only",
    "writable",
    "folder",
    "deep/new",
    "café",
    "deep/../new",
    "dangling",
  ),
  content: fc.constantFrom("", "a\nb\n", "0123456789abcde\n".repeat(600)),
  type: fc.constantFrom("0", "1", "2", "03", "4", "101", "101"),
  perms: fc.constantFrom("ro", "rw"),
  time: fc.constantFrom(undefined, TIME),
  noclobber: fc.constantFrom(undefined, ""),
  digestType: fc.constantFrom(undefined, undefined, undefined, "md5"),
  pack: fc.constantFrom(
    gzipSync,
    gzipSync,
    (text) => gzipSync(text).subarray(0, -5),
    (text) => concat([gzipSync(text.slice(0, 2)), gzipSync(text.slice(2))]),
    (text) => concat([gzipSync(text), new Uint8Array(4)]),
  ),
  digestOf: fc.constantFrom(md5, md5, md5, () => undefined, () => md5("other"), (text) => md5(text).toLowerCase()),
});

async function outcome(fileSystem, root, deliveries) {
  const { join } = pathsFor(fileSystem.style), answers = [], details = {};
  await fileSystem.makeDirectory(join(root, "folder"));
  for (const name of ["read-only", "writable"]) await fileSystem.writeFile(join(root, name), "old");
  if (fileSystem.style === "posix") await fileSystem.makeLink(join(root, "dangling"), "nowhere");
  await fileSystem.setPermissions(join(root, "read-only"), { writable: false, executable: false });
  await using p4 = await connectScripted(async (peer) => {
    for (const { name, content, digestOf, pack, ...fields } of deliveries) {
      const sent = fields.type === "4" ? "target\n" : content;
      deliver(peer, join(root, name), fields.type === "101" ? pack(sent) : sent, { ...fields, digest: digestOf(sent) });
      const answer = await acknowledge(peer);
      answers.push([answer.func, Math.sign((answer.number("syncTime") ?? 0) - TIME)]);
    }
  }, { fileSystem, cwd: root, exceptionLevel: 0 });
  await p4.runSync();
  const files = await tree(fileSystem, root);
  for (const name in files) {
    const { writable, executable, modified } = await fileSystem.stat(join(root, name));
    details[name] = [writable, executable, modified === TIME];
  }
  return { files, details, answers, errors: p4.errors.map((text) => text.replaceAll(root, "")) };
}

const SYSTEMS = {
  "this disk": (folder, name) => [unixDisk(), folder.join(name)],
  "Windows": () => [simulate("windows").fileSystem, "C:\\ws"],
  "macOS": () => [simulate("macos").fileSystem, "/ws"],
};

for (const [name, make] of Object.entries(SYSTEMS)) {
  Deno.test(`small files end as any others do, on ${name}`, async () => {
    let puts = 0;
    const property = fc.asyncProperty(fc.array(delivery, { minLength: 4, maxLength: 10 }), async (deliveries) => {
      using folder = scratch();
      const [quick, quickRoot] = make(folder, "quick"), [long, longRoot] = make(folder, "long");
      const count = countPuts(quick);
      assert.deepEqual(await outcome(quick, quickRoot, deliveries), await outcome({ ...long }, longRoot, deliveries));
      puts += count.puts;
    });
    await fc.assert(property, { seed: 1666, numRuns: 60 });
    assert.ok(puts > 20, `${puts} files took the shortcut`);
  });
}

/** A directory is judged with its first file. */
function syncAfterFirst(folder, script, settings = {}) {
  const first = async (peer) => (deliver(peer, folder.join("ws/first"), "1"), await acknowledge(peer));
  const options = { fileSystem: diskFileSystem(), cwd: folder.path, ...settings };
  return connectScripted(async (peer) => (await first(peer), await script(peer)), options);
}

Deno.test("a file that turns out to be large arrives whole, as do those that come between its pieces", async () => {
  using folder = scratch();
  const large = Array.from({ length: 100_000 }, (_, i) => i).join("\n");
  await using p4 = await syncAfterFirst(folder, (peer) => {
    peer.send("client-OpenFile", { path: folder.join("ws/large"), handle: "large", type: "0", digest: md5(large) });
    for (let at = 0; at < large.length; at += 200_000) {
      peer.send("client-WriteFile", { handle: "large", data: large.slice(at, at + 200_000) });
      deliver(peer, folder.join(`ws/${at}`), `at ${at}`);
    }
    peer.send("client-CloseFile", { handle: "large", commit: "" });
  });
  await p4.runSync();
  const between = { 0: "at 0", 200000: "at 200000", 400000: "at 400000" };
  assert.deepEqual(await tree(p4.fileSystem, folder.join("ws")), { first: "1", large, ...between });
});

Deno.test("a file of many pieces gets its line ends translated whole", async () => {
  using folder = scratch();
  const text = Array.from({ length: 30_000 }, (_, n) => `${n}\n`).join("");
  await using p4 = await syncAfterFirst(folder, (peer) => deliver(peer, folder.join("ws/crlf"), text, { type: "03" }));
  await p4.runSync();
  assert.ok(fs.readFileSync(folder.join("ws/crlf"), "utf8") === text.replaceAll("\n", "\r\n"));
});

for (const [ending, end] of Object.entries({ "is not committed": "client-CloseFile", "is cut off": undefined })) {
  Deno.test(`a small file that ${ending} leaves nothing`, async () => {
    using folder = scratch();
    await using p4 = await syncAfterFirst(folder, (peer) => {
      peer.send("client-OpenFile", { path: folder.join("ws/half"), handle: "sync", type: "0" });
      peer.send("client-WriteFile", { handle: "sync", data: "half" });
      end ? peer.send(end, { handle: "sync" }) : peer.hangUp();
    }, { exceptionLevel: 0 });
    await p4.runSync();
    assert.deepEqual([await tree(p4.fileSystem, folder.join("ws")), p4.errors.length], [{ first: "1" }, end ? 0 : 1]);
  });
}

for (const step of ["openSync", "writeSync", "closeSync", "utimesSync", "renameSync"]) {
  Deno.test(`a small file whose ${step} fails is reported, and the old one stays`, async () => {
    using folder = scratch();
    let isFull = false, answer;
    const fileSystem = unixDisk({
      [step](...args) {
        const result = !isFull || step === "closeSync" ? fs[step](...args) : undefined;
        if (isFull) throw diskFull();
        return result;
      },
    });
    fs.chmodSync(folder.write("ws/old", "precious"), 0o444);
    await using p4 = await syncAfterFirst(folder, async (peer) => {
      isFull = true;
      deliver(peer, folder.join("ws/old"), "new", { time: TIME });
      answer = (await acknowledge(peer)).func;
    }, { fileSystem });
    await refused(p4.runSync(), /ws\/old - ENOSPC/);
    const files = await tree(diskFileSystem(), folder.join("ws"));
    assert.deepEqual([files, answer], [{ first: "1", old: "precious" }, "dm-Declined"]);
  });
}

Deno.test("a directory that becomes a symlink while its small file is open reaches no private file", async () => {
  using folder = scratch();
  folder.write("outside/kept", "kept");
  await using p4 = await syncAfterFirst(folder, (peer) => {
    deliver(peer, folder.join("ws/inner/gone"), "1");
    peer.send("client-OpenFile", { path: folder.join("ws/inner/kept"), handle: "late", type: "0" });
    peer.send("client-WriteFile", { handle: "late", data: "overwritten" });
    peer.send("client-DeleteFile", { path: folder.join("ws/inner/gone") });
    deliver(peer, folder.join("ws/inner"), "../outside\n", { type: "4" });
    peer.send("client-CloseFile", { handle: "late", commit: "" });
  }, { ticketFile: folder.join("outside/kept") });
  await refused(p4.runSync(), /^File .*kept is off limits/);
  assert.deepEqual(await tree(p4.fileSystem, folder.join("outside")), { kept: "kept" });
});
