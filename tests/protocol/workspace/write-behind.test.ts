// A long sync hands its small files to another thread. Nothing that the server or the user sees may differ.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { diskFileSystem, memoryTicketStore, P4 } from "../../../mod.ts";
import { WriterThread } from "../../../src/platform/node/writer-thread.ts";
import { builtin } from "../../../src/runtime/abilities.ts";
import { FrameWriter } from "../../../src/wire/frame-writer.ts";
import { startP4d } from "../../../testing.ts";
import { tick } from "../../support/calls.ts";
import { liveTest } from "../../support/live.ts";
import { scratch } from "../../support/scratch.ts";
import { connectScripted } from "../../support/scripted.ts";
import { ANSWERS, answers, deliver } from "./scripts.ts";
import { md5, refused, tree, workspaceOf } from "./support.ts";

/** Counts the files that go to a thread. `before` can hold each batch back. */
function watchThreads() {
  const { write } = WriterThread.prototype, watch = { files: 0, before: () => {} };
  let turn = Promise.resolve();
  WriterThread.prototype.write = function (jobs, content) {
    watch.files += jobs.length;
    return (turn = turn.then(() => watch.before(this, jobs))).then(() => write.call(this, jobs, content));
  };
  return Object.assign(watch, { [Symbol.dispose]: () => WriterThread.prototype.write = write });
}

const slowly = () => new Promise((resolve) => setTimeout(resolve, 30));

/** Sends all that the script says in one go as one chunk, as a server does. */
function buffered(peer) {
  const out = new FrameWriter();
  const send = (func, fields = {}) => {
    if (out.size === 0) queueMicrotask(() => peer.sendBytes(out.take()));
    out.fields(fields).end(func);
  };
  return { ...peer, send, ask: (func, fields) => (send(func, fields), peer.receive()) };
}

/** Puts a directory in a file's way, after the file has been checked. */
const block = (folder) => (_, jobs) =>
  jobs.some(([, path]) => path.endsWith("blocked")) && folder.write("ws/blocked/inside", "mine");

/** The script runs once the thread is at work. Its `send` delivers a file to `ws`, and asks whether it arrived. */
function threadTest(name, body) {
  Deno.test(name, async () => {
    using folder = scratch(), watch = watchThreads();
    const options = { fileSystem: diskFileSystem(), cwd: folder.path };
    const connect = (script, settings) =>
      connectScripted(async (unbuffered) => {
        const peer = buffered(unbuffered);
        for (let n = 0; watch.files === 0; n++) {
          deliver(peer, folder.join(`warm-up/${n}`), "x");
          await answers(peer);
          if (n > 100) await slowly();
        }
        await script(peer, (name, content = name, fields = {}) => {
          deliver(peer, folder.join("ws", name), content, { digest: md5(content), ...fields });
          peer.send("client-Ack", { handle: "sync", name, ...ANSWERS });
        });
      }, { ...options, ...settings });
    await body({ connect, folder, watch, options, files: () => tree(diskFileSystem(), folder.join("ws")) });
  });
}

threadTest("each file is confirmed once it is on the disk, with its time", async ({ connect, folder, watch }) => {
  const names = Array.from({ length: 700 }, (_, n) => `d${n >> 6}/f${n}`), seen = [];
  await using p4 = await connect(async (peer, send) => {
    names.forEach((name, n) => send(name, name, n % 2 ? { time: 1e9, perms: "rw" } : { type: "2" }));
    for (const _ of names) {
      const answer = await peer.receive(), path = folder.join("ws", answer.text("name"));
      const { mtimeMs, mode } = fs.statSync(path), isItsTime = answer.number("syncTime") === Math.floor(mtimeMs / 1000);
      seen.push([answer.func, fs.readFileSync(path, "utf8"), isItsTime, mtimeMs === 1e12, mode & 0o300]);
    }
  });
  await p4.runSync();
  assert.deepEqual(seen, names.map((name, n) => ["dm-Confirmed", name, true, n % 2 === 1, n % 2 ? 0o200 : 0o100]));
  assert.ok(watch.files > 700);
});

threadTest(
  "a file that the thread cannot write is declined, and no other",
  async ({ connect, folder, watch, files }) => {
    let heard;
    await using p4 = await connect(async (peer, send) => {
      watch.before = block(folder);
      for (const name of ["a", "blocked", "b"]) send(name);
      send("damaged", "x", { digest: md5("y") });
      send("c");
      heard = (await answers(peer)).map(({ name, func }) => `${name} ${func}`).sort();
    });
    await refused(p4.runSync(), /EISDIR.*blocked[^]*damaged corrupted|damaged corrupted[^]*EISDIR.*blocked/);
    const verdicts = [
      "a dm-Confirmed",
      "b dm-Confirmed",
      "blocked dm-Declined",
      "c dm-Confirmed",
      "damaged dm-Declined",
    ];
    assert.deepEqual([heard, await files()], [verdicts, { a: "a", b: "b", c: "c", "blocked/inside": "mine" }]);
  },
);

threadTest("an acknowledgement that comes late still tells the truth", async ({ connect, folder, watch }) => {
  const heard = [];
  await using p4 = await connect(async (peer) => {
    watch.before = block(folder);
    for (const name of ["a", "blocked", "b"]) {
      deliver(peer, folder.join("ws", name), name);
      await answers(peer);
      heard.push((await peer.ask("client-Ack", { handle: "sync", ...ANSWERS })).func);
    }
  });
  await refused(p4.runSync(), /EISDIR.*blocked/);
  assert.deepEqual(heard, ["dm-Confirmed", "dm-Declined", "dm-Confirmed"]);
});

threadTest("the files of a thread that has ended are written all the same", async ({ connect, watch, files }) => {
  let heard;
  await using p4 = await connect(async (peer, send) => {
    watch.before = (thread) => (thread.stop(), slowly());
    for (const name of "abc") send(name);
    heard = (await answers(peer)).map(({ func }) => func);
  });
  await p4.runSync();
  assert.deepEqual([heard, await files()], [Array(3).fill("dm-Confirmed"), { a: "a", b: "b", c: "c" }]);
});

Deno.test("no thread starts while descriptors are short", { ignore: Deno.build.os === "windows" }, () => {
  const files = builtin("fs"), threads = builtin("worker_threads"), { openSync } = files, { Worker } = threads;
  let started = 0;
  threads.Worker = class {
    on() {}
    number = ++started;
  };
  try {
    new WriterThread();
    files.openSync = () => {
      throw Object.assign(new Error("too many open files"), { code: "EMFILE" });
    };
    new WriterThread();
  } finally {
    files.openSync = openSync;
    threads.Worker = Worker;
  }
  assert.equal(started, 1);
});

threadTest("a later change to a file comes after the file", async ({ connect, folder, watch, files }) => {
  await using p4 = await connect(async (peer, send) => {
    watch.before = slowly;
    for (const name of ["deleted", "large"]) send(name);
    send("large", "x".repeat(300_000));
    send("replaced");
    deliver(peer, folder.join("ws/replaced"), "later", { handle: "other" });
    send("last");
    for (const name of ["deleted", "last"]) peer.send("client-DeleteFile", { path: folder.join("ws", name) });
    await answers(peer);
  });
  await p4.runSync();
  assert.deepEqual(await files(), { large: "x".repeat(300_000), replaced: "later" });
});

for (const moment of ["a large file", "a second try"]) {
  threadTest(`an abort during ${moment} leaves no written file unconfirmed`, async (t) => {
    const { connect, folder, watch } = t, stop = new AbortController(), disk = diskFileSystem(), { create } = disk;
    const heard = [];
    await using p4 = await connect(async (peer, send) => {
      watch.before = (...batch) => (block(folder)(...batch), slowly());
      // Only a file that takes the long way comes by here.
      disk.create = (...args) => (stop.abort(), create(...args));
      if (moment === "a second try") send("blocked");
      for (let n = 0; n < 40; n++) send(`f${n}`);
      if (moment === "a large file") send("large", "x".repeat(600_000));
      while (heard.length < 40) {
        const answer = await peer.receive();
        if (answer.func === "dm-Confirmed") heard.push(answer.text("name"));
      }
    });
    try {
      await assert.rejects(p4.with({ signal: stop.signal }).runSync(), { _tag: "AbortError" });
    } finally {
      disk.create = create;
    }
    await slowly();
    const written = Object.keys(await t.files()).filter((name) => name !== "blocked/inside");
    assert.deepEqual([heard.sort(), written.length], [written.sort(), 40]);
  });
}

for (const maker of ["the same", "another"]) {
  threadTest(`a symlink from ${maker} command cannot redirect a file that waits`, async (t) => {
    const { connect, folder, watch, options } = t, ticketFile = folder.write("outside/tickets", "kept");
    const link = (peer) => deliver(peer, folder.join("ws/inner"), "../outside\n", { type: "4" });
    await using other = await connectScripted(link, { ...options, exceptionLevel: 0 });
    let linking;
    await using p4 = await connect(async (peer, send) => {
      watch.before = () => (linking ??= maker === "another" && other.runSync(), slowly());
      send("inner/tickets", "overwritten");
      if (maker === "the same") link(peer);
      await answers(peer);
    }, { ticketFile, exceptionLevel: 0 });
    await p4.runSync();
    await linking;
    assert.deepEqual([fs.readFileSync(ticketFile, "utf8"), await t.files()], ["kept", {
      "inner/tickets": "overwritten",
    }]);
  });
}

liveTest("after an abort, a real server knows every file that the thread wrote", "p4d", async () => {
  await using server = await startP4d();
  using folder = scratch(), watch = watchThreads();
  const settings = { port: server.port, user: "dev", client: "ws", cwd: folder.join("ws") };
  await using p4 = await new P4({ ...settings, ticketStore: memoryTicketStore() }).connect();
  const ws = await workspaceOf(p4),
    files = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`d0/f${n}`, `${n}\n`]));
  await ws.add(files, "binary");
  // Each round doubles the files, until a sync lasts long enough for the thread.
  for (let round = 0; watch.files === 0; round++) {
    await p4.runPopulate("//depot/...", `//depot/copy${round}/...`);
    if (round < 4) continue;
    const stop = new AbortController();
    watch.before = () => void tick().then(() => stop.abort());
    await p4.with({ signal: stop.signal }).runSync().catch((error) => assert.equal(error._tag, "AbortError"));
  }
  const present = Object.keys(await ws.tree()).filter((name) => /f\d+$|\.tmp$/.test(name));
  assert.deepEqual(present.sort(), Object.keys(await ws.have()).sort());
  watch.before = () => {};
  await p4.with({ exceptionLevel: 1 }).runSync();
  assert.deepEqual(await p4.records("diff", "-se"), []);
  assert.deepEqual(await p4.records("diff", "-sd"), []);
});
