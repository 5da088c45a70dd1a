// What must hold for pipelined reads, whatever stands between the client and the server.
import assert from "node:assert/strict";
import { md5Hex } from "../../src/files/digest.ts";
import { client, PASSWORD } from "../protocol/support.ts";
import { wiretap } from "./wiretap.ts";

export const LABELS = Array.from({ length: 200 }, (_, i) => `label-${String(i).padStart(3, "0")}`);

export async function addLabels(p4) {
  for (const Label of LABELS) await p4.saveLabel({ Label, Description: Label, View: ["//depot/..."] });
}

/** A logged-in client with a wiretap, whose workspace has a few files, and a server with 200 labels. */
export async function withLabels(port: string, { compress = false, ...settings } = {}) {
  const tap = wiretap(port), name = compress ? "packed" : "plain";
  const p4 = await client(port, { transport: tap, password: PASSWORD, client: name, ...settings }).connect();
  await p4.runLogin();
  const Options = compress ? "compress" : "nocompress";
  await p4.saveClient({ Client: name, Root: "/", Options, View: [`//depot/${name}/... //${name}/...`] });
  await p4.fileSystem.writeFile("/small.txt", "small\n");
  await p4.fileSystem.writeFile("/large.bin", new Uint8Array(3 << 20).map((_, i) => i * i >> 7));
  await p4.runAdd("small.txt", "large.bin");
  await p4.runSubmit("-d", "Add");
  if ((await p4.runLabels()).length === 0) await addLabels(p4);
  await p4.disconnect();
  return Object.assign(p4, { tap });
}

/** Connects anew, and gives the result of the work with the round trips that it took. */
export async function counting(p4, work) {
  await p4.disconnect();
  p4.tap.trips = 0;
  await p4.connect();
  return { result: await work(p4), trips: p4.tap.trips };
}

/** Each call's result or error, with the warnings that it left, in the order in which the calls ended. */
async function mixedReads(p4) {
  const commands = [
    ["fstat", "//..."],
    ["files", "//depot/none"],
    ["print", "small.txt"],
    ["label", "-o", LABELS[7]],
    ["describe", "-s", "1"],
    ["changes", "-Q"],
    ["filelog", "small.txt"],
    ["diff2", "small.txt", "large.bin"],
    ["grep", "-e", "small", "small.txt"],
    ["counter", "change"],
    ["have"],
    ["client", "-o"],
    ["obliterate", "//depot/none"],
    ["annotate", "small.txt"],
    ["keys"],
  ];
  const ended = [];
  const run = async (words) => {
    const result = await (words[0] === "print" ? p4.runPrint(words[1]) : p4.run(words)).catch((error) => error.message);
    const brief = (name, value) => value instanceof Uint8Array ? md5Hex(value) : name === "Access" ? "" : value;
    ended.push([words, JSON.stringify(result, brief), p4.warnings]);
  };
  await Promise.all([...commands, ["print", "large.bin"], ...commands, ...commands].map(run));
  return ended;
}

export async function checkPipelining(port: string, settings = {}) {
  await using p4 = await withLabels(port, settings);
  const fetches = await counting(p4, () => Promise.all(LABELS.map((name) => p4.fetchLabel(name))));
  const iteration = await counting(p4, () => Array.fromAsync(p4.iterateLabels()));
  for (const { result, trips } of [fetches, iteration]) {
    assert.deepEqual(result.map(({ Label, Description }) => [Label, Description]), LABELS.map((n) => [n, `${n}\n`]));
    assert.ok(trips <= 12, `${trips} round trips`);
  }
  const [singly, together] = [
    await counting(p4, (p4) => mixedReads(p4.with({ pipeline: false }))),
    await counting(p4, mixedReads),
  ];
  assert.deepEqual(together.result, singly.result);
  return { together: together.trips, singly: singly.trips };
}
