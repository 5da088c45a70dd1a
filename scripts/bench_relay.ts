// Reports the relay's memory while it holds 1,000 connections to a real p4d and one reader stalls on a 1 GiB print.
// Needs p4d, p4, node and ps. Run it with: deno run -A scripts/bench_relay.ts
import { truncateSync } from "node:fs";
import { cpus } from "node:os";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { startP4d } from "../src/testing/p4d.ts";
import type { Link } from "../src/transport/transport.ts";
import { FrameWriter } from "../src/wire/frame-writer.ts";
import { bundleForNode, projectRoot } from "../tests/support/bundle.ts";
import { realP4 } from "../tests/support/p4.ts";
import { run } from "../tests/support/run.ts";
import { scratch } from "../tests/support/scratch.ts";
import { launch, MIB, open, serverVersion } from "../tests/transport/peers.ts";

const HELD = 1000;
const FILE_BYTES = 1024 * MIB;
const STALL_MS = 5000;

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

async function measure(program: string, args: string[], port: string): Promise<Record<string, number>> {
  await using relay = await launch(program, [...args, "--port", "0", "--target", `main=${port}`]);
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
await using p4d = await startP4d();
const p4 = realP4({ port: p4d.port, home: folder.path });
await p4(["client", "-i"], { input: (await p4(["client", "-o"])).stdout });
truncateSync(folder.write("big", ""), FILE_BYTES);
await p4(["add", "-t", "binary+F", "big"]);
await p4(["submit", "-d", "A big file"]);

const inNode = [await bundleForNode("relay/cli.ts", folder.join("cli.mjs"))];
const inDeno = ["run", "--allow-net", "--allow-env", `${projectRoot}relay/cli.ts`];
console.log(`The relay's resident memory in MiB. ${cpus().length} x ${cpus()[0].model}, ${process.platform}`);
console.table({
  [`Node ${(await run("node", ["--version"])).stdout.trim()}`]: await measure("node", inNode, p4d.port),
  [`Deno ${Deno.version.deno}`]: await measure(Deno.execPath(), inDeno, p4d.port),
});
