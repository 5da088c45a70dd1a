// Puts links through situations that last longer than the silence that ends one, all at once, and prints the outcomes.
// The argument maps each situation to a relay's URL, whose server echoes. The process must then end by itself.
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { transportFor } from "../../src/platform/for-port.ts";
import { SILENCE_MS } from "../../src/transport/heartbeat.ts";

const LONG_MS = SILENCE_MS + 3000;

async function receive(link, size) {
  while (size > 0) size -= (await link.read()).length;
  return "echoed";
}

const echo = async (link, size) => (await Promise.all([receive(link, size), link.write(new Uint8Array(size))]))[0];
const failure = (error) => `${error._tag}: ${error.message}`;

const situations = {
  async cut(link) {
    const settled = await Promise.allSettled([receive(link, 16 << 20), link.write(new Uint8Array(16 << 20))]);
    return settled.map(({ reason }) => failure(reason)).join("\n");
  },
  forgotten: (link) => link.read(),
  idle: (link) => link.read(),
  quiet: async (link) =>
    (await Promise.all([receive(link, 1), sleep(LONG_MS).then(() => link.write(Uint8Array.of(1)))]))[0],
  slowDownload: (link) => echo(link, 256 * 1024),
  slowUpload: (link) => echo(link, 256 * 1024),
  async paused(link) {
    const writing = link.write(new Uint8Array(12 << 20));
    await sleep(LONG_MS);
    return (await Promise.all([receive(link, 12 << 20), writing]))[0];
  },
  async blocked(link) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LONG_MS);
    await sleep(10);
    return await echo(link, 1);
  },
};

const outcomes = await Promise.all(
  Object.entries(JSON.parse(process.argv[2])).map(async ([name, url]) => {
    const link = await transportFor(url).open(new AbortController().signal);
    await echo(link, 1);
    const outcome = await situations[name](link).catch(failure);
    await link.close();
    return [name, outcome];
  }),
);
console.log(JSON.stringify(Object.fromEntries(outcomes)));
// Deno cannot destroy a WebSocket, so one that was cut stays open until the system gives it up.
if ("Deno" in globalThis && outcomes.some(([name]) => name === "cut")) process.exit();
