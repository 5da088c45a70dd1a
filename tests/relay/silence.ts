// Bad networks between a client and a relay, and what the client must make of them. It takes half a minute of waiting.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { bundleForNode } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { echo, serve } from "../transport/peers.ts";

const pass = (from, to) => from.pipe(to);

/** 8 kB a second. */
async function trickle(from, to) {
  for await (const chunk of from) {
    for (let at = 0; at < chunk.length; at += 2048) {
      to.write(chunk.subarray(at, at + 2048));
      if (chunk.length > 1024) await sleep(250);
    }
  }
  to.end();
}

const NETWORKS = {
  slowDownload: (client, relay) => Promise.all([pass(client, relay), trickle(relay, client)]),
  slowUpload: (client, relay) => Promise.all([trickle(client, relay), pass(relay, client)]),
  /** Nothing passes any more, from the middle of a frame on. */
  cut(client, relay) {
    let left = 10_000;
    client.on("data", (chunk) => left > 0 && relay.write(chunk));
    relay.on("data", (chunk) => (client.write(chunk.subarray(0, left)), left = Math.max(left - chunk.length, 0)));
  },
  /** After the first echo, the other side has forgotten the connection, and says so only if it is sent something. */
  forgotten(client, relay) {
    let isForgotten = false;
    client.on("data", (chunk) => isForgotten ? client.resetAndDestroy() : relay.write(chunk));
    relay.on("data", (chunk) => {
      if (!isForgotten) client.write(chunk);
      isForgotten ||= chunk.subarray(-2).every((byte) => byte === 0);
    });
  },
};

const EXPECTED = {
  cut: /^(ConnectionError: .*silent for 24 s\)\.(\n|$)){2}$/,
  forgotten: /^ConnectionError: .*broke/,
  idle: /^ConnectionError: .*idle for 20000 ms/,
};

/** The relay's options, where they are not the defaults. Its pings come often enough to fall into a slow transfer. */
const OPTIONS = {
  idle: { idleTimeout: 20_000 },
  slowDownload: { pingInterval: 15_000 },
  slowUpload: { pingInterval: 15_000 },
};

async function runClient(command, startRelay, situations) {
  await using stack = new AsyncDisposableStack();
  const server = stack.use(await serve(echo)), urls = {};
  for (const name of situations) {
    const relay = stack.use(await startRelay({ port: 0, targets: { main: server.port }, ...OPTIONS[name] }));
    const network = NETWORKS[name] && stack.use(
      await serve((client) => {
        const far = connect(new URL(relay.url).port, "127.0.0.1").on("error", () => {});
        client.on("close", () => far.destroy());
        NETWORKS[name](client, far)?.catch(() => {/* The client has gone. */});
      }),
    );
    urls[name] = `${network ? `ws://${network.port}` : relay.url}/main`;
  }
  const outcomes = JSON.parse((await run(command[0], [...command.slice(1), JSON.stringify(urls)])).stdout);
  for (const name of situations) {
    assert.match(outcomes[name], EXPECTED[name] ?? /^echoed$/, `${command[0]}, ${name}: ${outcomes[name]}`);
  }
}

/** Checks clients in Node and in Deno against a relay. `denoHearsSilence` is false if the relay has no ping frame. */
export async function checkSilence(startRelay, denoHearsSilence) {
  using folder = scratch();
  const script = await bundleForNode("tests/relay/silence-client.ts", folder.join("client.mjs"));
  const node = ["node", script], deno = [Deno.execPath(), "run", "-A", "--no-config", script];
  const common = ["forgotten", "idle", "quiet", "slowUpload", "paused"];
  const runs = await Promise.allSettled([
    runClient(node, startRelay, [...common, "slowDownload", "cut"]),
    runClient(deno, startRelay, [...common, "slowDownload", ...denoHearsSilence ? ["cut"] : []]),
    runClient(node, startRelay, ["blocked"]),
    runClient(deno, startRelay, ["blocked"]),
  ]);
  assert.deepEqual(runs.flatMap(({ reason }) => reason?.message ?? []), []);
}
