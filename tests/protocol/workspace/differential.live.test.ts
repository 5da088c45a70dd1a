// The same random operations run through p4 on one server, and through p4wire on another.
import assert from "node:assert/strict";
import { chmodSync, lstatSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { diskFileSystem, escapePath, memoryTicketStore, P4 } from "../../../mod.ts";
import { startP4d } from "../../../testing.ts";
import { liveTest } from "../../support/live.ts";
import { realP4 } from "../../support/p4.ts";
import { scratch } from "../../support/scratch.ts";
import { dice, SEEDS } from "./dice.ts";
import { bytes, tree, workspaceOf } from "./support.ts";

const STEPS = 50;
const CLIENTS = ["one", "two"];
const ASCII_NAMES = ["a.txt", "b", "B", "with space.c", "dir/c", "dir/sub/d.bin", "other/e", "at@#%"];
const TYPES = ["text", "text+x", "text+w", "ktext", "text+C", "binary", "binary+F", "binary+wx", "utf16"];
const LINES = ["one", "two", "three", "four", "", " \t", "$Id$", "caf\xc3\xa9", "\xe9t\xe9"];

function randomContent({ below, pick }: ReturnType<typeof dice>, type?: string): Uint8Array {
  const end = pick(["\n", "\n", "\r\n", "\r"]), count = pick([0, 1, 8, 8, 8, 8, 8, 3000]);
  const varied = Array.from({ length: 8 }, (_, i) => below(5) ? `line ${i}` : pick(LINES));
  const text = Array.from({ length: count }, (_, i) => varied[i % 8]).join(end) + pick([end, end, ""]);
  // p4 types a lone byte order mark by the memory after it.
  if (type?.includes("utf16") || below(12) === 0) return bytes(text && `\xff\xfe${text.replace(/[^]/g, "$&\0")}`);
  const magic = pick(["", "", "", "", "", "\0\x01", "GIF89a\0"]);
  // A file may become utf16 later, and p4 drops half a character where p4wire refuses it.
  return bytes(magic + ((magic.length + text.length) % 2 ? "." : "") + text);
}

/** A server with two workspaces, and one of the two clients. */
async function openSide(stack: AsyncDisposableStack, real: boolean, specs: object[], charset: string | undefined) {
  const server = stack.use(await startP4d({ unicode: charset !== undefined })), home = stack.use(scratch());
  const settings = { port: server.port, user: "dev", host: "box", charset, ticketStore: memoryTicketStore() };
  const p4 = stack.use(await new P4({ ...settings, exceptionLevel: 0 }).connect());
  const views = CLIENTS.map((client) => p4.with({ client, cwd: home.join(client) }));
  for (const [i, view] of views.entries()) await workspaceOf(view, specs[i]);
  const program = realP4({ port: server.port, home: home.path, env: { P4CHARSET: charset } });

  return {
    path: (who: number, name: string) => home.join(CLIENTS[who], name),
    async run(who: number, args: string[]) {
      if (!real) return void await views[who].run(args);
      await program(args, { cwd: views[who].cwd, env: { P4CLIENT: CLIENTS[who] }, check: false });
    },
    async newChange(who: number) {
      const [created] = await views[who].saveChange({ Change: "new", Description: "Aside" });
      return String(created).match(/\d+/)![0];
    },
    async state(who: number) {
      const { cwd } = views[who], modes = {};
      for (const name of readdirSync(cwd, { recursive: true, encoding: "utf8" })) {
        modes[name] = lstatSync(join(cwd, name)).mode.toString(8);
      }
      const known = await views[who].runFstat("-Olr", "//...");
      for (const record of known) for (const field of ["clientFile", "headTime", "headModTime"]) delete record[field];
      return { files: await tree(diskFileSystem(), cwd), modes, known };
    },
  };
}

async function compare(seed: number): Promise<number> {
  const random = dice(seed), { below, pick } = random;
  const charset = [undefined, "iso8859-1", undefined, "utf8"][seed % 4];
  // Deno cannot spell a name in a legacy charset.
  const names = charset === "iso8859-1" ? ASCII_NAMES : [...ASCII_NAMES, "日本/é"];
  const types = charset ? [...TYPES, "unicode", "unicode"] : TYPES;
  const specs = CLIENTS.map(() => ({
    LineEnd: pick(["local", "unix", "mac", "win", "share"]),
    Options: ["allwrite", "clobber", "compress", "modtime", "rmdir"].map((name) => pick(["", "no"]) + name).join(" "),
    SubmitOptions: pick(["submitunchanged", "revertunchanged"]),
  }));
  await using stack = new AsyncDisposableStack();
  const sides = [await openSide(stack, true, specs, charset), await openSide(stack, false, specs, charset)];
  const history = [`seed ${seed}, charset ${charset}, ${JSON.stringify(specs)}`];
  let who = 0, state = await sides[0].state(who);

  async function run(...args: string[]) {
    history.push(`${CLIENTS[who]}: p4 ${args.join(" ")}`);
    await Promise.all(sides.map((side) => side.run(who, args)));
    const [expected, actual] = await Promise.all(sides.map((side) => side.state(who)));
    try {
      assert.deepEqual(actual, state = expected);
    } catch (error) {
      throw new Error(`${history.join("\n")}\n${error.message}`);
    }
  }

  function replace(name: string, what: string, make: (path: string) => void) {
    history.push(`${CLIENTS[who]}: ${what} ${name}`);
    for (const path of sides.map((side) => side.path(who, name))) {
      mkdirSync(dirname(path), { recursive: true });
      rmSync(path, { force: true });
      make(path);
    }
  }

  const recordOf = (name: string) => state.known.find(({ depotFile }) => depotFile === `//depot/${escapePath(name)}`);
  function write(name: string, type = recordOf(name)?.type ?? recordOf(name)?.headType) {
    const content = randomContent(random, type),
      mode = pick([0o644, 0o644, 0o755]),
      target = pick(["a.txt", "../none"]);
    if (type ? type === "symlink" : below(6) === 0) return replace(name, "link", (path) => symlinkSync(target, path));
    replace(name, `write ${content.length} bytes to`, (path) => (writeFileSync(path, content), chmodSync(path, mode)));
  }
  const some = (choices: string[]) => pick(choices.length > 0 ? choices : names);
  const had = () => some(names.filter((name) => recordOf(name)?.haveRev));
  const free = () => some(names.filter((name) => !recordOf(name)?.haveRev && !recordOf(name)?.action));
  const resolve = () => run("resolve", pick(["-am", "-af", "-af", "-as", "-at", "-ay"]));
  const pending = () => state.known.map(({ change }) => change).find((change) => change && change !== "default");

  async function add() {
    const name = free(), type = below(2) ? pick(types) : undefined;
    write(name, type);
    await run("add", "-f", ...type ? ["-t", type] : [], name);
  }
  async function edit(name = had()) {
    await run("edit", ...below(8) ? [] : ["-t", pick(types)], escapePath(name));
    if (below(6) || recordOf(name)?.type?.includes("utf16")) write(name);
  }
  async function submit() {
    await run("submit", ...pending() ? ["-c", pending()] : ["-d", "work"]);
    if (pending()) await run("reopen", "-c", "default", "//...");
  }
  async function swap() {
    state = await sides[0].state(who = 1 - who);
    await run("sync");
  }
  const operations = [
    ...[add, add, add, edit, edit, submit, submit, submit, submit, swap, swap, resolve],
    () => run("delete", escapePath(had())),
    () => run("revert", ...pick([["//..."], ["-a"], [escapePath(had())]])),
    () => run("sync", ...pick([["-f"], ["-s"], [`@${below(6)}`], [`${escapePath(had())}#none`]])),
    async (name = had()) => (await edit(name), run("move", escapePath(name), escapePath(free()))),
    async (
      name = had(),
    ) => (await run("sync", `${escapePath(name)}#1`), await edit(name), await run("sync"), resolve()),
    async () => (await run(pick(["integrate", "copy"]), "-f", escapePath(had()), escapePath(pick(names))), resolve()),
    () => {
      write(pick(names));
      replace(had(), "remove", () => {});
      return run("reconcile", pick(["-f", "-f", "-w"]));
    },
    async () => {
      const [change] = await Promise.all(sides.map((side) => side.newChange(who)));
      await run("reopen", "-c", change, "//...");
      await run("shelve", "-c", change);
      await run("revert", "//...");
      if (below(2)) await swap();
      await run("unshelve", "-f", "-s", change);
    },
  ];
  for (const start of [add, add, add, submit]) await start();
  for (let step = 0; step < STEPS; step++) await pick(operations)();
  await swap();
  return state.known.filter(({ digest }) => digest).length;
}

for (let seed = 0; seed < SEEDS; seed++) {
  liveTest(`p4 and p4wire leave the same trees and digests, seed ${seed}`, ["p4d", "p4"], async () => {
    assert.ok(await compare(seed) > 0, "The sequence submitted nothing.");
  });
}
