// Reports the relay's memory while it holds 1,000 connections to a real p4d and one reader stalls on a 1 GiB print.
// Then reports it for 10,000 idle connections to an echo server; with the argument "idle", only that.
// Needs p4d, p4, node and ps. Run it with: deno run -A scripts/bench_relay.ts
import { truncateSync } from "node:fs";
import { cpus } from "node:os";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { freeDescriptors } from "../relay/descriptors.ts";
import { startP4d } from "../src/testing/p4d.ts";
import type { Link } from "../src/transport/transport.ts";
import { FrameWriter } from "../src/wire/frame-writer.ts";
import { inWaves } from "../tests/relay/crowd.ts";
import { bundleForNode, projectRoot } from "../tests/support/bundle.ts";
import { realP4 } from "../tests/support/p4.ts";
import { run } from "../tests/support/run.ts";
import { scratch } from "../tests/support/scratch.ts";
import { launch, MIB, open, readBytes, serverVersion } from "../tests/transport/peers.ts";

const HELD = 1000;
const FILE_BYTES = 1024 * MIB;
const STALL_MS = 5000;
const IDLE = 10_000;
const IDLE_MS = 10_000;
/** What a relay wants beyond two descriptors for each client. */
const SPARE_DESCRIPTORS = 1200;
const ECHO_SERVER =
  `const server = require("node:net").createServer((socket) => socket.on("error", () => {}).pipe(socket));
  server.listen(0, "127.0.0.1", () => console.log("127.0.0.1:" + server.address().port));`;

async function residentMiB(pid: number): Promise<number> {
  return Math.round(Number((await run("ps", ["-o", "rss=", "-p", String(pid)])).stdout) / 1024);
}

async function skip(link: Link, bytes: number): Promise<void> {
  while (bytes > 0) {
    const chunk = await link.read();
    if (!chunk) throw new Error("The print ended early.");
    bytes -= chunk.length;
  }
}

function roomFor(clients: number): string[] {
  return [`--max-connections=${clients}`, `--max-connections-per-address=${clients}`];
}

/** Uses one relay, or as many as the limit on open files calls for. */
async function measureIdle(program: string, args: string[]): Promise<Record<string, number>> {
  const count = Math.ceil(2 * IDLE / (freeDescriptors(Infinity) - SPARE_DESCRIPTORS)) || 1;
  if (count < 1 || count > 2) throw new Error(`Raise ulimit -n to ${2 * (IDLE + SPARE_DESCRIPTORS)}.`);
  await using stack = new AsyncDisposableStack();
  const server = stack.use(await launch("node", ["-e", ECHO_SERVER]));
  const flags = ["--port=0", `--target=main=${server.lines[0]}`, ...roomFor(IDLE / count)];
  const relays = await inWaves(count, 1, async () => stack.use(await launch(program, [...args, ...flags])));
  const memory = async () =>
    (await Promise.all(relays.map(({ child }) => residentMiB(child.pid!)))).reduce((sum, size) => sum + size);
  const before = await memory();
  let opened = 0;
  const links = await inWaves(IDLE, 100, () => open(relays[opened++ % count].lines[0].replace("Listening on ", "")));
  await sleep(IDLE_MS);
  const after = await memory();
  await inWaves(IDLE, 100, async () => {
    await using link = links.pop()!;
    await link.write(Uint8Array.of(7));
    if ((await readBytes(link, 1))[0] !== 7) throw new Error("An idle connection was lost.");
  });
  const each = Math.round((after - before) * 1024 / IDLE);
  return { relays: count, "at start": before, [`${IDLE} idle`]: after, "KiB each": each };
}

async function measure(program: string, args: string[], port: string): Promise<Record<string, number>> {
  await using relay = await launch(program, [...args, "--port", "0", "--target", `main=${port}`, ...roomFor(HELD + 1)]);
  const url = relay.lines[0].replace("Listening on ", "");
  const memory = () => residentMiB(relay.child.pid!);
  const figures: Record<string, number> = { "at start": await memory() };

  const held: Link[] = [];
  while (held.length < HELD) {
    held.push(await open(url));
    await serverVersion(held.at(-1)!);
  }
  figures[`${HELD} held`] = await memory();

  await using reader = await open(url);
  const request = new FrameWriter();
  request.fields({ client: 79 }).end("protocol");
  request.fields({ user: "dev", client: "ws", host: "box", cwd: "/", os: "UNIX" }).field("", "//depot/big");
  request.end("user-print");
  await reader.write(request.take());
  await skip(reader, MIB);
  await sleep(500);
  figures["stall begins"] = await memory();
  await sleep(STALL_MS);
  figures[`${STALL_MS / 1000} s later`] = await memory();

  let peak = 0;
  for (let left = FILE_BYTES - 32 * MIB; left > 0; left -= 64 * MIB) {
    await skip(reader, Math.min(left, 64 * MIB));
    peak = Math.max(peak, await memory());
  }
  figures["peak while reading on"] = peak;
  await Promise.all(held.map(serverVersion));
  await Promise.all(held.map((link) => link.close()));
  return figures;
}

using folder = scratch();
const inNode = [await bundleForNode("relay/cli.ts", folder.join("cli.mjs"))];
const inDeno = ["run", "--allow-net", "--allow-env", `${projectRoot}relay/cli.ts`];

async function report(figuresOf: (program: string, args: string[]) => Promise<Record<string, number>>): Promise<void> {
  console.table({
    [`Node ${(await run("node", ["--version"])).stdout.trim()}`]: await figuresOf("node", inNode),
    [`Deno ${Deno.version.deno}`]: await figuresOf(Deno.execPath(), inDeno),
  });
}

console.log(`The relay's resident memory in MiB. ${cpus().length} x ${cpus()[0].model}, ${process.platform}`);
if (Deno.args[0] !== "idle") {
  await using p4d = await startP4d();
  const p4 = realP4({ port: p4d.port, home: folder.path });
  await p4(["client", "-i"], { input: (await p4(["client", "-o"])).stdout });
  truncateSync(folder.write("big", ""), FILE_BYTES);
  await p4(["add", "-t", "binary+F", "big"]);
  await p4(["submit", "-d", "A big file"]);
  await report((program, args) => measure(program, args, p4d.port));
}
await report(measureIdle);
