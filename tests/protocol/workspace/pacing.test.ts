// Work on a file system that never waits, and never ends, must still let a timer abort it.
import assert from "node:assert/strict";
import { memoryFileSystem } from "../../../mod.ts";
import { connectScripted, type Script } from "../../support/scripted.ts";
import { ANSWERS, UPLOAD } from "./scripts.ts";
import { md5 } from "./support.ts";

const PIECE = new Uint8Array(4096);
const ENDLESS: Record<string, Script> = {
  hashing: (peer) => peer.send("client-ReconcileEdit", { path: "file", type: "1", digest: md5(""), ...ANSWERS }),
  sending: (peer) => peer.send("client-SendFile", { path: "file", type: "1", serverDigest: md5(""), ...UPLOAD }),
  scanning: (peer) => peer.send("client-ReconcileAdd", { dir: "/ws", traverse: "", skipIgnore: "", ...ANSWERS }),
};

for (const [name, script] of Object.entries(ENDLESS)) {
  Deno.test(`${name} can be aborted from a timer`, async () => {
    const stop = new AbortController();
    let timer: unknown, open = 0;
    const abortSoon = () => timer ??= setTimeout(() => stop.abort());
    const fileSystem = {
      ...memoryFileSystem(),
      realPath: (path) => path,
      stat: (path) => ({ kind: path === "/ws/file" ? "file" : "directory", size: 1, modified: 1 }),
      readDirectory: (path) => (abortSoon(), path.length < 100 ? ["a", "b"] : []),
      open: () => (abortSoon(), open++, { read: () => PIECE, close: () => void open-- }),
    };
    await using p4 = await connectScripted(script, { fileSystem, signal: stop.signal });
    await assert.rejects(p4.runReconcile(), { _tag: "AbortError" });
    assert.deepEqual([open, p4.server.received.filter(({ func }) => func.startsWith("dm-"))], [0, []]);
  });
}
