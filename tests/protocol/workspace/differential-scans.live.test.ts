// p4 and p4wire clean and reconcile the same untidy workspace, one after the other.
import assert from "node:assert/strict";
import { chmodSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { diskFileSystem, escapePath, memoryTicketStore, P4 } from "../../../mod.ts";
import { startP4d } from "../../../testing.ts";
import { liveTest } from "../../support/live.ts";
import { realP4 } from "../../support/p4.ts";
import { type Scratch, scratch } from "../../support/scratch.ts";
import { dice, SEEDS } from "./dice.ts";
import { byName, tree, workspaceOf } from "./support.ts";

const ROUNDS = 16;
const SUBMITTED = ["a.txt", "dir/b", "dir/sub/c", "Docs/Read me", "linked/d", "at@#%", "日本/é"];
// deno-fmt-ignore
const STRAYS = [
  "new", "A.TXT", "dir/B", "DIR/e", "dir/x.o", "dir/keep.o", "build/out", "Build/other", "saved/game", "docs/f", "-",
  "-f", " lead", "trail ", "dot.", "Rock~1.png", "back\\slash", "st*r", "pct%40", "a...b", "e\u0301", "tab\tname",
  "dir/.DS_Store", "only/.DS_Store", ".p4config", "dir/.p4root/x", "unmapped/g", "quo\"te", "...",
];
const RULES = ["*.o", "!keep.o", "build/", "/saved", "DIR/", "dir/**", "shared", "*.png", "!dir/b", "# new", ".ignore"];
// `link` leads to `ws`, `here` to the folder that holds it, and `outside/up` to a folder beside it.
// deno-fmt-ignore
const ROOTS = [
  "ws", "ws", "ws", "ws/", "/ws", "./ws", "ws/.", "ws//", "outside/../ws", "link", "link/", "here/ws", "outside/up/../ws",
];
// deno-fmt-ignore
const ARGUMENTS = [
  [], [], ["//ws/..."], ["//ws/..."], ["//depot/..."], ["*"], ["./..."], ["dir/../..."], ["dir//..."], ["DIR/..."],
  ["shared/..."], ["shared/*"], ["shared"], ["shared/sub/..."], ["linked/..."], ["dir/...", "build/..."], ["....o"],
];
// deno-fmt-ignore
const COMMANDS = [
  ["clean"], ["clean"], ["clean", "-a"], ["clean", "-I"], ["reconcile", "-w"], ["reconcile"], ["reconcile", "-f"],
  ["reconcile", "-aI"], ["sync", "-f"],
];

function plan({ below, pick }: ReturnType<typeof dice>) {
  const some = (choices: string[], oneIn: number) => choices.filter(() => below(oneIn) === 0);
  const round = {
    root: pick(ROOTS),
    cwd: pick(["root", "root", "real"]),
    rmdir: pick(["rmdir", "normdir"]),
    strays: some(STRAYS, 3),
    rules: { ".ignore": some(RULES, 3), "dir/.ignore": some(RULES, 6) },
    opened: some(SUBMITTED, 6),
    changed: some(SUBMITTED, 5),
    removed: some(SUBMITTED, 7),
    linksFolder: below(3) === 0,
    args: [...pick(COMMANDS), ...pick(ARGUMENTS)],
  };
  // From inside a Root that is a symlink, our reconcile finds the new files that `p4` misses.
  const differs = round.root === "link" && round.args[0] === "reconcile" && round.args[1] !== "-w";
  return differs ? { ...round, cwd: "real" } : round;
}

function makeUntidy(home: Scratch, { strays, rules, changed, removed, linksFolder }: ReturnType<typeof plan>) {
  const at = (name: string) => home.join("top/ws", name);
  for (const name of strays) home.write(`top/ws/${name}`, `the stray ${name}\n`);
  for (const [name, lines] of Object.entries(rules)) home.write(`top/ws/${name}`, lines.join("\n"));
  for (const name of changed) chmodSync(at(name), 0o644), home.write(`top/ws/${name}`, "changed\n");
  for (const name of removed) rmSync(at(name));
  for (const [name, target] of [["shared", "../outside"], ["dir/loop", ".."], ["broken", "none"]]) {
    symlinkSync(target, at(name));
  }
  if (!linksFolder) return;
  renameSync(at("linked"), home.join("top/outside/linked"));
  symlinkSync("../outside/linked", at("linked"));
  home.write("top/outside/linked/neighbour", "keep\n");
}

async function compare(seed: number): Promise<number> {
  await using server = await startP4d({ caseInsensitive: seed % 2 === 1 });
  using home = scratch();
  const random = dice(seed), top = home.join("top"), real = home.join("top/ws");
  const settings = { port: server.port, user: "dev", host: "box", client: "ws", cwd: real, ignoreFile: ".ignore" };
  await using p4 = await new P4({ ...settings, ticketStore: memoryTicketStore(), exceptionLevel: 0 }).connect();
  const program = realP4({ port: server.port, home: home.path, env: { P4IGNORE: ".ignore" } });
  const ws = await workspaceOf(p4, { View: ["//depot/... //ws/...", "-//depot/unmapped/... //ws/unmapped/..."] });
  await ws.write(Object.fromEntries(SUBMITTED.map((name) => [name, `the file ${name}\n`])));
  await p4.runAdd("-f", SUBMITTED);
  await ws.submit();

  async function outcome(round: ReturnType<typeof plan>, run: (cwd: string) => Promise<unknown>) {
    await ws.configure({ Root: real });
    await p4.runRevert("-k", "//...");
    rmSync(top, { recursive: true });
    for (const name of ["outside/precious", "outside/sub/deep", "beside/x"]) home.write(`top/${name}`, "keep\n");
    for (const [name, target] of [["link", "ws"], ["here", "."], ["outside/up", "../beside"]]) {
      symlinkSync(target, home.join("top", name));
    }
    await p4.runSync("-f", "//...");
    if (round.opened.length > 0) await p4.runEdit(round.opened.map(escapePath));
    makeUntidy(home, round);
    const Root = `${top}/${round.root}`, before = await tree(diskFileSystem(), top);
    await ws.configure({ Root, Options: `noallwrite noclobber nocompress unlocked nomodtime ${round.rmdir}` });
    await run(round.cwd === "root" ? Root : real);
    const files = await tree(diskFileSystem(), top), opened = byName(await p4.runOpened(), "action");
    return { files, opened, deletes: Object.keys(before).some((name) => !(name in files)) };
  }

  let deletions = 0;
  for (let i = 0; i < ROUNDS; i++) {
    const round = plan(random);
    const expected = await outcome(round, (cwd) => program(["-d", cwd, ...round.args], { cwd: real, check: false }));
    const actual = await outcome(round, (cwd) => p4.with({ cwd }).run(round.args));
    try {
      assert.deepEqual(actual, expected);
    } catch (error) {
      throw new Error(`${JSON.stringify(round)}\n${error.message}`);
    }
    if (expected.deletes) deletions++;
  }
  return deletions;
}

for (let seed = 0; seed < SEEDS; seed++) {
  liveTest(`p4 and p4wire clean and reconcile alike, seed ${seed}`, ["p4d", "p4"], async () => {
    assert.ok(await compare(seed) > 0, "No round deleted anything.");
  });
}
