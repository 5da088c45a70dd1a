import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import process from "node:process";
import { clientAddress, sourceOf } from "../../relay/addresses.ts";
import { freeDescriptors } from "../../relay/descriptors.ts";
import { startRelay } from "../../relay/mod.ts";
import { settingsFrom } from "../../relay/relay-options.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { certify, echo, launch, open, readBytes, serve, until } from "../transport/peers.ts";
import { crowd, inWaves } from "./crowd.ts";

const via = (hops) => ({ headers: { "x-forwarded-for": hops } });
const tally = (verdicts, verdict) => verdicts.filter((each) => each === verdict).length;
const DENO = [Deno.execPath(), "run", "--no-check", "--no-prompt", "--allow-net", "--allow-env"];

Deno.test("a forwarded address is believed only as far as named proxies wrote it", () => {
  const { isProxy } = settingsFrom({ port: 0, targets: { main: "127.0.0.1:1" }, proxies: ["10.0.0.0/8", "::1"] });
  for (
    const [remoteAddress, hops, expected] of [
      ["192.0.2.1", "192.0.2.2", "192.0.2.1"],
      ["10.0.0.1", "192.0.2.9, 192.0.2.2", "192.0.2.2"],
      ["::ffff:10.0.0.1", "192.0.2.9,192.0.2.2:51000, 10.1.1.1", "192.0.2.2"],
      ["::1", "[2001:db8::1]:443", "2001:db8::1"],
      ["10.0.0.1", "192.0.2.9, unknown", "10.0.0.1"],
      ["10.0.0.1", undefined, "10.0.0.1"],
    ]
  ) assert.equal(clientAddress({ ...via(hops), socket: { remoteAddress } }, isProxy), expected);
});

Deno.test("an IPv4 address counts once however it is spelt, and so does an IPv6 /64", () => {
  for (const address of ["192.0.2.1", "::ffff:192.0.2.1", "0::FFFF:c000:201"]) {
    assert.equal(sourceOf(address), "192.0.2.1");
  }
  assert.equal(sourceOf("2001:db8::1"), sourceOf("2001:0DB8:0:0:1:2:3:4"));
  assert.equal(sourceOf("fe80::1%eth0"), sourceOf("fe80::"));
  assert.notEqual(sourceOf("2001:db8::1"), sourceOf("2001:db8:0:1::1"));
});

Deno.test("a proxy that is no address, and a limit of none, are refused at the start", async () => {
  const start = (options) => startRelay({ port: 0, targets: { main: "127.0.0.1:1" }, ...options });
  for (const proxy of ["nginx", "10.0.0.0/33", "10.0.0.0/", "::1/129", ""]) {
    await assert.rejects(start({ proxies: [proxy] }), { _tag: "UsageError", message: /IP address or a range/ });
  }
  await assert.rejects(start({ maxConnectionsPerAddress: 0 }), /maxConnectionsPerAddress must be/);
});

Deno.test("the limit for an address holds behind a named proxy, and a header alone does not lift it", async () => {
  await using server = await serve(echo);
  for (const [proxy, other] of [["127.0.0.1", "ready"], ["192.0.2.0/24", "address"]]) {
    const flags = ["--port=0", `--target=main=${server.port}`, "--max-connections-per-address=2", `--proxy=${proxy}`];
    await using relay = await launch(DENO[0], [...DENO.slice(1), `${projectRoot}relay/cli.ts`, ...flags]);
    using clients = crowd(relay.lines[0].replace("Listening on ", ""));
    assert.deepEqual(await inWaves(2, 1, () => clients.join(via("192.0.2.1"))), ["ready", "ready"]);
    assert.equal(await clients.join(via("192.0.2.7, 192.0.2.1")), "address");
    assert.equal(await clients.join(via("192.0.2.2")), other);
    clients.leave();
    await until(() => relay.lines.length === 1 + 4);
    assert.equal(JSON.parse(relay.lines[1]).address, other === "ready" ? "192.0.2.1" : "127.0.0.1");
    assert.equal(await clients.join(via("192.0.2.1")), "ready");
  }
});

/** These hold thousands of sockets, and use 127.0.0.2, which only Linux has by default. */
function crowdTest(name, body) {
  if (process.platform === "linux" && freeDescriptors(8000) >= 8000) liveTest(name, ["node", "openssl"], body);
  else Deno.test.ignore(`${name} (skipped: needs Linux and 8,000 descriptors)`, () => {});
}

async function launchLimited(folder, limit, command) {
  const script = `ulimit -n ${limit} && exec "$@" 2>"$0"`;
  const relay = await launch("sh", ["-c", script, folder.join("stderr"), ...command]);
  return Object.assign(relay, {
    url: relay.lines[0].replace("Listening on ", ""),
    stderr: () => readFileSync(folder.join("stderr"), "utf8"),
    outcomes: () => relay.lines.slice(1).map((line) => JSON.parse(line).outcome),
  });
}

for (const runtime of ["Node", "Deno"]) {
  const start = async (folder, limit, server, ...flags) =>
    launchLimited(folder, limit, [
      ...runtime === "Node"
        ? ["node", await bundleForNode("relay/cli.ts", folder.join("cli.mjs"))]
        : [...DENO, `--allow-read=${folder.path}`, `${projectRoot}relay/cli.ts`],
      ...["--port=0", `--target=main=${server.port}`, "--handshake-timeout=60000", ...flags],
    ]);

  crowdTest(`in ${runtime}, 700 clients under ulimit -n 1024 get a warning, refusals and recovery`, async () => {
    using folder = scratch();
    await using server = await serve(echo);
    await using relay = await start(folder, 1024, server);
    await until(() => /takes 4\d\d clients at once, not 1024\. Raise ulimit -n/.test(relay.stderr()));
    using clients = crowd(relay.url);
    const verdicts = await inWaves(700, 50, () => clients.join());
    const refused = tally(verdicts, "full") + tally(verdicts, "address");
    assert.ok(refused > 250 && refused < 350, `${refused} refused`);
    assert.equal(tally(verdicts, "ready"), 700 - refused);
    await until(() => relay.outcomes().length === refused);
    clients.leave();
    await until(() => relay.outcomes().length === 700);

    const burst = await inWaves(700, 700, () => clients.join());
    assert.ok(tally(burst, "reset") <= tally(relay.outcomes(), "crowded"));
    clients.leave();
    await until(async () => await clients.join() === "ready");
  });

  for (const limit of [1024, 4096]) {
    crowdTest(`in ${runtime}, 2,100 silent sockets keep nobody out under ulimit -n ${limit}`, async () => {
      using folder = scratch();
      await using server = await serve(echo);
      await using relay = await start(folder, limit, server);
      await using early = await open(relay.url);
      using clients = crowd(relay.url);
      const slow = await clients.loiter("127.0.0.2");
      await inWaves(2100, 100, () => clients.loiter());
      assert.deepEqual(await inWaves(30, 1, () => clients.join()), Array(30).fill("ready"));
      assert.equal(slow.destroyed, false);
      await early.write(Uint8Array.of(7));
      assert.deepEqual(await readBytes(early, 1), Uint8Array.of(7));
      assert.equal(relay.outcomes().includes("crowded"), limit === 1024);
    });
  }

  crowdTest(`in ${runtime}, silent sockets do not push out a client of wss:`, async () => {
    using folder = scratch();
    await using server = await serve(echo);
    const { ca } = await certify(folder, "IP:127.0.0.1");
    const wss = ["--cert", folder.join("leaf.pem"), "--key", folder.join("leaf.key")];
    await using relay = await start(folder, 256, server, ...wss);
    using clients = crowd(relay.url);
    assert.equal(await clients.join({ ca }), "ready");
    await inWaves(400, 20, () => clients.loiter());
    assert.equal(await clients.join({ ca }), "ready");
    assert.deepEqual(new Set(relay.outcomes()), new Set(["crowded"]));
  });

  crowdTest(`in ${runtime}, one address with 1,024 connections keeps nobody else out`, async () => {
    using folder = scratch();
    await using server = await serve(echo);
    await using relay = await start(folder, 4096, server);
    using clients = crowd(relay.url);
    const verdicts = await inWaves(1024, 100, () => clients.join());
    assert.deepEqual([tally(verdicts, "ready"), tally(verdicts, "address")], [1000, 24]);
    assert.equal(await clients.join({ localAddress: "127.0.0.2" }), "ready");
    assert.equal(relay.stderr(), "");
  });
}

crowdTest(
  "a relay in Deno refuses, then accepts again, when the rest of its process takes every descriptor",
  async () => {
    using folder = scratch();
    await using server = await serve(echo);
    const script = folder.write(
      "greedy.ts",
      `import { startRelay } from "${import.meta.resolve("../../relay/mod.ts")}";
    const held = [];
    function authorize() {
      if (held.length > 0) return true;
      try {
        for (;;) held.push(Deno.listen({ hostname: "127.0.0.1", port: 0 }));
      } catch { return true; }
    }
    Deno.addSignalListener("SIGUSR2", () => held.forEach((listener) => listener.close()));
    const relay = await startRelay({ port: 0, targets: { main: "${server.port}" }, authorize });
    console.log(relay.url + "/main");`,
    );
    await using relay = await launchLimited(folder, 256, [...DENO, "--config", `${projectRoot}deno.json`, script]);
    await assert.rejects(open(relay.url), /relay is full.*limit on open files/);
    using clients = crowd(relay.url);
    await inWaves(20, 1, () => clients.loiter());
    process.kill(relay.child.pid, "SIGUSR2");
    await (await open(relay.url)).close();
  },
);
