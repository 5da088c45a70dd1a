// What a server may reach: nothing outside clientPath, no private file, and no program.
import assert from "node:assert/strict";
import { existsSync, readdirSync, statSync, symlinkSync } from "node:fs";
import process from "node:process";
import { diskFileSystem, memoryFileSystem, type P4Options } from "../../../mod.ts";
import { type Scratch, scratch } from "../../support/scratch.ts";
import { connectScripted, messageFields, type Peer, type Script } from "../../support/scripted.ts";
import { sessionTest } from "../../support/session.ts";
import { ANSWERS, answers, deliver, UPLOAD } from "./scripts.ts";
import { md5, refused, tree, workspace } from "./support.ts";

const SECRET = "hidden words\n";
const link = (peer: Peer, path: string, target: string) =>
  deliver(peer, path, `${target}\n`, { type: "4", handle: "link" });

function compare(peer: Peer, kind: "Diff" | "Match", path: string, meanwhile = () => {}) {
  const handle = "compare";
  peer.send(`client-Open${kind}`, { handle, path, type: "0", fromFile: "f", key: "k", toFile0: path, index0: 0 });
  peer.send(`client-Write${kind}`, { handle, data: kind === "Diff" ? "other\n" : SECRET });
  meanwhile();
  peer.send(`client-Close${kind}`, { handle });
  if (kind === "Match") peer.send("client-AckMatch", { handle, ...ANSWERS });
}

function merge(peer: Peer, path: string, meanwhile = () => {}) {
  peer.send("client-OpenMerge2", { handle: "merge", path, type: "1", digest: md5(SECRET) });
  peer.send("client-WriteMerge", { handle: "merge", data: "theirs" });
  meanwhile();
  const fields = { mergeAuto: "force", mergePerms: "ro", mergeConfirm: "dm-Confirmed", mergeDecline: "dm-Declined" };
  peer.send("client-CloseMerge", { handle: "merge", ...fields });
}

/** Every callback that reads a file. */
function readAll(peer: Peer, path: string) {
  const known = { path, type: "0", digest: md5(SECRET), ...ANSWERS };
  peer.send("client-SendFile", { path, type: "0", ...UPLOAD });
  peer.send("client-SendFile", { path, type: "0", serverDigest: md5(SECRET), ...UPLOAD });
  peer.send("client-CheckFile", known);
  peer.send("client-ReconcileEdit", known);
  peer.send("client-ExactMatch", { ...known, toFile0: path, index0: 0 });
  peer.send("client-ChmodFile", { path, perms: "ro", time: 1 });
  compare(peer, "Diff", path);
  compare(peer, "Match", path);
  merge(peer, path);
}

/** Every callback that replaces or removes one. */
function writeAll(peer: Peer, path: string) {
  peer.send("client-ConvertFile", { path, type: "8", perms: "rw", charset1: "utf8", charset2: "utf16" });
  peer.send("client-MoveFile", { path, path2: "taken", ...ANSWERS });
  peer.send("client-MoveFile", { path: "mine", path2: path, force: "", ...ANSWERS });
  deliver(peer, path, "new");
  link(peer, path, "mine");
  peer.send("client-DeleteFile", { path, handle: "sync", rmdir: "" });
}

/** Runs a script against `ws`, and checks that `home/secret` beside it was neither read nor changed. */
async function spared(settings: (folder: Scratch) => P4Options, script: (peer: Peer, folder: Scratch) => unknown) {
  using folder = scratch();
  const fileSystem = diskFileSystem(), secret = folder.write("home/secret", SECRET), before = statSync(secret);
  folder.write("ws/mine", "mine\n");
  folder.write("ws/real/secret", "harmless\n");
  symlinkSync("../home", folder.join("ws/door"));
  symlinkSync(secret, folder.join("ws/pointer"));
  let told: Record<string, string>[] = [];
  const options = { fileSystem, cwd: folder.join("ws"), exceptionLevel: 0, ...settings(folder) };
  await using p4 = await connectScripted(async (peer) => {
    await script(peer, folder);
    told = await answers(peer);
  }, options);
  const output = await p4.runSync();
  assert.deepEqual(await tree(fileSystem, folder.join("home")), { secret: SECRET });
  assert.deepEqual([statSync(secret).mode, statSync(secret).mtimeMs], [before.mode, before.mtimeMs]);
  assert.doesNotMatch(JSON.stringify([told, output]), /hidden words/);
  assert.deepEqual(told.filter((answer) => answer.status === "same" || answer.toFile), []);
  return { errors: p4.errors.join("\n"), told, names: readdirSync(folder.join("ws")).sort() };
}

function withVariables(variables: Record<string, string>): Disposable {
  const before = Object.keys(variables).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, variables);
  return {
    [Symbol.dispose]() {
      for (const [name, value] of before) value === undefined ? delete process.env[name] : process.env[name] = value;
    },
  };
}

const confined = (folder: Scratch) => ({ clientPath: folder.join("ws") });
const LIMITS: Record<string, [(folder: Scratch) => P4Options, RegExp]> = {
  "a file outside clientPath": [confined, /not inside permitted filesystem path/],
  "the tickets file": [(folder) => ({ ticketFile: folder.join("home/secret") }), /off limits/],
  "the trust file": [(folder) => ({ trustFile: folder.join("home/secret") }), /off limits/],
  "the enviro file": [(folder) => (process.env.P4ENVIRO = folder.join("home/secret"), {}), /off limits/],
};

for (const [name, [settings, refusal]] of Object.entries(LIMITS)) {
  Deno.test(`no callback reaches ${name}, by any name`, async () => {
    using _ = withVariables({ P4ENVIRO: "" });
    for (
      const path of ["{}/home/secret", "../home/secret", "{}/ws/real/../../home//secret", "door/secret", "pointer"]
    ) {
      for (const attempt of path === "pointer" ? [readAll] : [readAll, writeAll]) {
        const { errors } = await spared(settings, (peer, folder) => attempt(peer, path.replace("{}", folder.path)));
        assert.match(errors, refusal);
      }
    }
  });

  Deno.test(`a symlink that changes while a file is open does not lead to ${name}`, async () => {
    using _ = withVariables({ P4ENVIRO: "" });
    const swap = (peer: Peer) => () => link(peer, "way", "door");
    const openers: Script[] = [
      (peer) => compare(peer, "Diff", "way/secret", swap(peer)),
      (peer) => compare(peer, "Match", "way/secret", swap(peer)),
      (peer) => merge(peer, "way/secret", swap(peer)),
    ];
    for (const open of openers) await spared(settings, (peer) => (link(peer, "way", "real"), open(peer)));
    for (const kind of ["Diff", "Match"] as const) {
      await spared(settings, (peer) => compare(peer, kind, "mine", () => link(peer, "mine", "pointer")));
    }
  });
}

Deno.test("a symlink that another connection makes does not lead to the tickets file", async () => {
  const { errors } = await spared(LIMITS["the tickets file"][0], async (peer) => {
    if (peer.command.func === "user-transmit") return link(peer, "way", "door");
    peer.send("client-CheckFile", { path: "way/secret", type: "text", ...ANSWERS });
    peer.send("client-ReceiveFiles", { token: "t", peer: 1 });
    await answers(peer);
    deliver(peer, "way/secret", "new");
  });
  assert.match(errors, /off limits/);
});

Deno.test("with clientPath, no symlink is made or moved so that it leads out", async () => {
  const { names } = await spared(confined, (peer, folder) => {
    link(peer, "self", ".");
    link(peer, "real/up", "../mine");
    for (const [i, target] of ["..", folder.join("home"), "door/secret", "self/..", "later/.."].entries()) {
      link(peer, `out${i}`, target);
    }
    peer.send("client-MoveFile", { path: "real/up", path2: "out", ...ANSWERS });
    deliver(peer, folder.join("ws-twin/file"), "new");
    deliver(peer, "nul\0byte", "new");
    return answers(peer).then(() => assert.deepEqual(readdirSync(folder.path).sort(), ["home", "ws"]));
  });
  assert.deepEqual(names, ["door", "mine", "pointer", "real", "self"]);
});

Deno.test("reconcile names no file outside clientPath, and no private file", async () => {
  for (const [settings] of Object.values(LIMITS).slice(0, 3)) {
    const { told } = await spared(settings, (peer, folder) => {
      for (const dir of [folder.path, folder.join("ws"), "door", "../home/secret"]) {
        peer.send("client-ReconcileAdd", { dir, traverse: "", sendDigest: "", mapTable0: "/...", ...ANSWERS });
      }
    });
    const found = told.flatMap((answer) => Object.entries(answer).filter(([name]) => /^(file|digest)\d/.test(name)));
    assert.ok(found.some(([, value]) => value.endsWith("ws/mine")));
    assert.deepEqual(found.filter(([, value]) => /(home|door)\/secret/.test(value) || value === md5(SECRET)), []);
  }
});

Deno.test("no request of the server runs a program", async () => {
  using folder = scratch();
  const program = folder.write("tool", `#!/bin/sh\n: > "${folder.join("ran")}"\n`);
  await diskFileSystem().setPermissions(program, { writable: true, executable: true });
  const names = "P4EDITOR EDITOR P4DIFF DIFF P4MERGE MERGE P4PAGER PAGER P4LOGINSSO P4ALTSYNC P4ZEROSYNC BROWSER";
  using _ = withVariables(Object.fromEntries(names.split(" ").map((name) => [name, program])));
  const path = folder.write("a", "text\n"), outcomes: string[] = [];
  const requests: Script[] = [
    (peer) => compare(peer, "Diff", path),
    (peer) => {
      peer.send("client-OpenMerge3", { handle: "m", path, type: "0" });
      peer.send("client-CloseMerge", { handle: "m", mergeConfirm: "dm-Confirmed", mergeDecline: "dm-Declined" });
    },
    (peer) => peer.send("client-SSO", ANSWERS),
    (peer) => peer.send("client-OpenUrl", { url: "https://example.invalid/" }),
    (peer) => peer.send("client-Message", messageFields(1, "Client saved.", { code0: 2 ** 28 + 6370, zerosync: "" })),
    (peer) => peer.send("client-EditData", { data: "form", ...ANSWERS }),
    (peer) => peer.send("client-AltSync", { altSync: "sync", ...ANSWERS }),
  ];
  for (const request of requests) {
    await using p4 = await connectScripted(request, { fileSystem: diskFileSystem(), cwd: folder.path, input: "e" });
    outcomes.push(await p4.run("resolve").then(() => "done", (error) => error._tag));
  }
  assert.deepEqual(outcomes, ["done", "done", "done", "done", "done", "UsageError", "ProtocolError"]);
  assert.equal(existsSync(folder.join("ran")), false);
});

sessionTest("clientPath holds against a real server whose workspace has another root", async (t) => {
  const ws = await workspace(t);
  await ws.add({ "in/a": "1\n", "out/b": "2\n" });
  await ws.p4.runSync("#none");
  const p4 = ws.p4.with({ clientPath: "/elsewhere;/ws/in" });
  await refused(p4.runSync(), /File \/ws\/out\/b is not inside permitted filesystem path \/elsewhere;\/ws\/in/);
  await refused(p4.runPrint("-o", "/ws/in/../printed", "//depot/in/a"), /not inside/);
  assert.deepEqual([await ws.tree(), await ws.have()], [{ "in/a": "1\n", out: "/" }, { "in/a": "1" }]);
  await ws.write({ "out/c": "3\n" });
  await ws.p4.runAdd("out/c");
  await refused(p4.runSubmit("-d", "work"), /not inside/);
  assert.deepEqual(await ws.opened(), { "out/c": "add" });
});

Deno.test("a device or a pipe is not read, replaced or deleted", async () => {
  const files = memoryFileSystem();
  await files.writeFile("/ws/pipe", "stands for a pipe");
  const stat = async (path: string) => ({ ...(await files.stat(path))!, kind: "other" as const });
  await using p4 = await connectScripted((peer) => {
    peer.send("client-SendFile", { path: "pipe", type: "0", ...UPLOAD });
    deliver(peer, "pipe", "new");
    peer.send("client-DeleteFile", { path: "pipe", handle: "sync" });
  }, { fileSystem: { ...files, stat } });
  await refused(p4.runSync(), /Not a regular file\n.*not replaced.\n.*not deleted/);
  assert.deepEqual(await tree(files, "/ws"), { pipe: "stands for a pipe" });
});
