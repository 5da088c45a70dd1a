// Does one task in a new process of Node or Deno, and prints its measure.
// The arguments are the kind, the module to import, and the task.
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import process from "node:process";
import { FrameWriter } from "../../src/wire/frame-writer.ts";
import { timeP4wire } from "./p4wire.ts";
import type { Measure, Task } from "./task.ts";

const [kind, module, json] = process.argv.slice(2);

/** In bytes. On Linux, `maxRSS` starts at the size of the process that started this one. */
function peakMemory(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1]) * 1024;
}

async function p4wire(task: Task): Promise<Measure> {
  const { P4 } = await import(module);
  const p4 = await new P4(task.settings).connect();
  await p4.runInfo();
  for (let i = 0; i < (task.warmUps ?? 0); i++) await timeP4wire(p4, task);
  const before = process.memoryUsage.rss();
  const measure = await timeP4wire(p4, task);
  const addedMb = (peakMemory() - before) / 1e6;
  await p4.disconnect();
  return { ...measure, addedMb };
}

/** Sends the request, and drops all that comes before the server's last message. */
async function socket({ settings: { port, ...names }, words: [name, ...args], times }: Task): Promise<Measure> {
  const out = new FrameWriter();
  const frames = (func: string) => (out.end(func), out.take());
  const request = (func: string, words: string[]) => {
    for (const word of words) out.field("", word);
    out.fields({ ...names, host: "bench", os: "UNIX", tag: "" });
    return frames(`user-${func}`);
  };
  const ending = Buffer.from(frames("release").subarray(5));
  let tail = Buffer.alloc(0), released = () => {};
  const onread = {
    buffer: Buffer.alloc(256 * 1024),
    callback(size: number, bytes: Uint8Array) {
      tail = Buffer.concat([tail, bytes.subarray(Math.max(0, size - ending.length), size)]).subarray(-ending.length);
      if (tail.equals(ending)) released();
      return true;
    },
  };
  const link = connect({ host: "127.0.0.1", port: Number(port.split(":")[1]), noDelay: true, onread });
  const ask = (bytes: Uint8Array) => new Promise<void>((resolve) => (released = resolve, link.write(bytes)));
  await once(link, "connect");
  out.fields({ client: 97, sndbuf: 1 << 20, rcvbuf: 1 << 20 }).end("protocol");
  await ask(request("info", []));
  const bytes = request(name, args), start = performance.now();
  for (let i = 0; i < times; i++) await ask(bytes);
  const ms = performance.now() - start;
  link.end(frames("release2"));
  return { ms };
}

console.log(JSON.stringify(await { p4wire, socket }[kind]!(JSON.parse(json))));
