// What parallel connections announce, and their progress.
import assert from "node:assert/strict";
import { MessageReader, textOf } from "../../src/testing/message.ts";
import { releaseOf } from "../../src/testing/p4d.ts";
import { transportFor } from "../../src/platform/for-port.ts";
import { startP4d } from "../../testing.ts";
import { numbered, submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { client } from "./support.ts";

const needs = (releaseOf() ?? "2014.1") >= "2014.1" ? "p4d" : "p4d 2014.1";

liveTest("parallel connections announce what those of p4 do, and report one file at a time", needs, async () => {
  await using server = await startP4d({ args: ["-vnet.parallel.max=4"] });
  const sent = [];
  const transport = {
    async open(signal) {
      const link = await transportFor(server.port).open(signal), reader = new MessageReader("client");
      const write = (bytes) => (sent.push(...reader.read(bytes)), link.write(bytes));
      return { peerAddress: link.peerAddress, read: () => link.read(), close: () => link.close(), write };
    },
  };
  await using p4 = await client(server.port, { transport, apiLevel: 70, maxresults: 500 }).connect();
  const files = Object.fromEntries(Object.entries(numbered(24)).map(([name, line]) => [name, line.repeat(30_000)]));
  await submit(p4, files);
  sent.length = 0;
  const events = [], kinds = ["init", "setDescription", "update", "done"];
  const progress = Object.fromEntries(kinds.map((kind) => [kind, (value) => events.push([kind, value])]));
  await p4.with({ progress, tagged: false }).runSync("-f", "--parallel=threads=3,batch=2,min=1,minsize=1");

  const handshakes = sent.filter(({ func }) => func === "protocol");
  const announced = (message) => ["api", "tag", "enableStreams", "expandAndmaps"].map((name) => textOf(message, name));
  assert.deepEqual(handshakes.map(announced), Array(3).fill(["99999", "", "", ""]));
  const limits = sent.filter(({ func }) => func === "user-transmit").map((request) => textOf(request, "maxResults"));
  assert.deepEqual(limits, [undefined, undefined, undefined]);

  assert.match(events.map(([kind]) => `${kind} `).join(""), /^(init setDescription (update )+done ){24}$/);
  const described = events.filter(([kind]) => kind === "setDescription").map(([, path]) => path.slice(1));
  assert.deepEqual(described.sort(), Object.keys(files).sort());
});
