// Whatever goes wrong in a transfer, the old file stays whole, no temporary file is left, and the server is not told
// that the file has arrived.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { diskFileSystem, memoryFileSystem, type WorkspaceFileSystem } from "../../../mod.ts";
import { scratch } from "../../support/scratch.ts";
import { connectScripted, type Peer } from "../../support/scripted.ts";
import { sessionTest } from "../../support/session.ts";
import { acknowledge, deliver } from "./scripts.ts";
import { diskFull, failing, lines, md5, refused, tree, workspace } from "./support.ts";

const LARGE = "0123456789abcde\n".repeat(40_000);

/** The same files, but the second write to a new file, or else its closing, finds the disk full. */
function filling(fileSystem: WorkspaceFileSystem, step: "write" | "close"): WorkspaceFileSystem {
  return {
    ...fileSystem,
    async create(path, permissions) {
      const sink = await fileSystem.create(path, permissions);
      let writes = 0;
      return {
        write(bytes) {
          if (step === "write" && ++writes > 1) throw diskFull();
          return sink.write(bytes);
        },
        async close() {
          await sink.close();
          if (step === "close") throw diskFull();
        },
      };
    },
  };
}

function begin(peer: Peer, path: string) {
  peer.send("client-OpenFile", { path, handle: "sync", type: "0" });
  peer.send("client-WriteFile", { handle: "sync", data: LARGE });
}

interface Fault {
  error: RegExp;
  /** The kind of failure, if the command does not run to its end. */
  tag?: string;
  send?(peer: Peer, path: string, abort: () => void): unknown;
  wrap?(fileSystem: WorkspaceFileSystem): WorkspaceFileSystem;
}

const FAULTS: Record<string, Fault> = {
  "a cut link": { tag: "ConnectionError", error: /./, send: (peer, path) => (begin(peer, path), peer.hangUp()) },
  "a cancelled call": {
    tag: "AbortError",
    error: /./,
    send: async (peer, path, abort) => (begin(peer, path), await peer.ask("flush1"), abort()),
  },
  "a handle that was never opened": {
    tag: "ProtocolError",
    error: /"other" without opening/,
    send: (peer, path) => (begin(peer, path), peer.send("client-CloseFile", { handle: "other", commit: "" })),
  },
  "a bad digest": {
    error: /corrupted during transfer/,
    send: (peer, path) => deliver(peer, path, LARGE, { digest: md5("other") }),
  },
  "a symlink with a bad digest": {
    error: /corrupted during transfer/,
    send: (peer, path) => deliver(peer, path, "there\n", { type: "4", digest: md5("other") }),
  },
  "compressed content that is cut short": {
    error: /compress|gzip/i,
    send: (peer, path) => deliver(peer, path, gzipSync(LARGE).subarray(0, 900), { type: "101" }),
  },
  "text that cannot be translated": {
    error: /near line 40001: iso8859-1 has no character/,
    send: (peer, path) => deliver(peer, path, `${LARGE}語`, { type: "8", charset: 2 }),
  },
  "a bad digest, and then a change of permissions": {
    error: /corrupted during transfer/,
    send(peer, path) {
      deliver(peer, path, "new", { digest: md5("other") });
      peer.send("client-ChmodFile", { path, perms: "ro", handle: "sync" });
    },
  },
  "a disk that is full at the start": { error: /ENOSPC/, wrap: (files) => failing(files, "create") },
  "a disk that fills in the middle": { error: /ENOSPC/, wrap: (files) => filling(files, "write") },
  "a disk that is full on closing": { error: /ENOSPC/, wrap: (files) => filling(files, "close") },
  "a rename that fails": { error: /ENOSPC/, wrap: (files) => failing(files, "rename") },
};

for (const [name, { error, tag, wrap, send = (peer, path) => deliver(peer, path, LARGE) }] of Object.entries(FAULTS)) {
  Deno.test(`nothing is lost to ${name}`, async () => {
    using folder = scratch();
    for (const files of [diskFileSystem(), memoryFileSystem()]) {
      await files.writeFile(folder.join("old"), "precious");
      for (const target of ["old", "new"]) {
        const stop = new AbortController();
        await using p4 = await connectScripted(async (peer) => {
          await send(peer, folder.join(target), () => stop.abort());
          await acknowledge(peer);
        }, { fileSystem: wrap?.(files) ?? files, cwd: folder.path, signal: stop.signal });
        await assert.rejects(p4.runSync(), { _tag: tag ?? "CommandError", message: error });
        assert.deepEqual(await tree(files, folder.path), { old: "precious" });
        const answers = p4.server.received.map(({ func }) => func).filter((func) => func.startsWith("dm-"));
        assert.deepEqual(answers, tag ? [] : ["dm-Declined"]);
      }
    }
  });
}

Deno.test("a file that the server does not commit is dropped", async () => {
  await using p4 = await connectScripted((peer) => {
    begin(peer, "/ws/given up");
    peer.send("client-CloseFile", { handle: "sync" });
    begin(peer, "/ws/reopened");
    begin(peer, "/ws/never closed");
  });
  await p4.runSync();
  assert.deepEqual(await tree(p4.fileSystem, "/ws"), {});
});

sessionTest("after a full disk the server knows which files are missing, and sends them again", async (t) => {
  const ws = await workspace(t);
  await ws.add({ a: "1\n", b: "1\n", c: "1\n" });
  await ws.change({ a: "2\n", b: "2\n", c: "2\n" });
  await ws.p4.runSync("@1");
  const fileSystem = failing(ws.fileSystem, "rename", (_, to) => to === "/ws/b");
  await refused(ws.p4.with({ fileSystem }).runSync(), /\/ws\/b - ENOSPC/);
  assert.deepEqual([await ws.tree(), await ws.have()], [{ a: "2\n", b: "1\n", c: "2\n" }, { a: "2", b: "1", c: "2" }]);
  assert.equal((await ws.p4.runSync()).length, 1);
});

sessionTest("a resolve, revert, move or delete that fails locally is not recorded", async (t) => {
  const ws = await workspace(t), files = { a: lines("1", "-", "yours"), b: "b\n" };
  await ws.add({ a: lines("1", "-", "3"), b: "b\n" });
  await ws.change({ a: lines("theirs", "-", "3") });
  await ws.p4.runSync("a#1");
  await ws.edit({ a: files.a });
  await ws.p4.runSync();
  for (const fileSystem of [filling(ws.fileSystem, "close"), failing(ws.fileSystem, "rename")]) {
    await refused(ws.p4.with({ fileSystem }).runResolve("-am"), /ENOSPC/);
    await refused(ws.p4.with({ fileSystem }).runRevert("a"), /ENOSPC/);
  }
  await refused(ws.p4.with({ fileSystem: failing(ws.fileSystem, "rename") }).runMove("a", "c"), /ENOSPC/);
  await refused(ws.p4.with({ fileSystem: failing(ws.fileSystem, "remove") }).runSync("b#none"), /ENOSPC/);
  assert.deepEqual([await ws.tree(), await ws.opened(), await ws.have()], [files, { a: "edit" }, { a: "2", b: "1" }]);
  assert.equal((await ws.p4.runResolve("-n")).length, 1);
});

sessionTest("a file that cannot be read to its end is not submitted", async (t) => {
  const ws = await workspace(t), pieces = [new Uint8Array(100)];
  await ws.write({ a: "a\n" });
  await ws.p4.runAdd("a");
  const open = () => ({ read: () => pieces.pop() ?? Promise.reject(new Error("EIO")), close() {} });
  await refused(ws.p4.with({ fileSystem: { ...ws.fileSystem, open } }).runSubmit("-d", "work"), /\/ws\/a - EIO/);
  assert.deepEqual([await ws.opened(), await ws.mode("a")], [{ a: "add" }, "rw"]);
});
