import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import process from "node:process";
import { startP4d } from "../../src/testing/p4d.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { certify, echo, launch, open, serve, serverVersion } from "../transport/peers.ts";

const IN_DENO = ["run", "--no-check", "--no-prompt", "--allow-net", "--allow-env", `${projectRoot}relay/cli.ts`];
const urlOf = (relay) => relay.lines[0].replace("Listening on ", "");

Deno.test("the command explains itself and its mistakes", async () => {
  const relay = (...args) => run(Deno.execPath(), [...IN_DENO, ...args], { check: false });
  assert.match((await relay("--help")).stdout, /Usage: p4wire-relay/);
  for (
    const [args, message] of [[[], /at least one target/], [["--nope"], /--nope/], [["--target", "x:1"], /main=x:1/]]
  ) {
    const { code, stderr } = await relay(...args);
    assert.equal(code, 1);
    assert.match(stderr, message);
  }
});

Deno.test("in Deno, the command takes a token from the environment, and its client needs only the network", async () => {
  using folder = scratch();
  await using server = await serve(echo);
  const args = [...IN_DENO, "--port", "0", "--target", `main=${server.port}`, "--drain-timeout", "0"];
  await using relay = await launch(Deno.execPath(), args, { ...process.env, P4WIRE_RELAY_TOKEN: "secret" });
  await assert.rejects(open(urlOf(relay)), /token is missing/);
  const client = folder.write(
    "client.ts",
    `import { transportFor } from "${import.meta.resolve("../../src/platform/for-port.ts")}";
    for (const port of Deno.args) {
      const link = await transportFor(port, { relayToken: "secret" }).open(new AbortController().signal);
      console.log(link.peerAddress);
      await link.close();
    }`,
  );
  const flags = ["run", "--no-check", "--no-prompt", "--allow-net", "--config", `${projectRoot}deno.json`];
  const { stdout } = await run(Deno.execPath(), [...flags, client, urlOf(relay), server.port]);
  assert.equal(stdout, `${server.port}\n`.repeat(2));

  await using link = await open(urlOf(relay), { relayToken: "secret" });
  process.kill(relay.child.pid, "SIGTERM");
  await assert.rejects(link.read(), /relay is stopping/);
  assert.deepEqual(await relay.exited, [0, null]);
  const outcomes = relay.lines.slice(1).map((line) => JSON.parse(line).outcome);
  assert.deepEqual(outcomes.sort(), ["client-closed", "stopping", "token"]);
});

liveTest("the command outlives the reader of its log", "node", async () => {
  using folder = scratch();
  await using server = await serve(echo);
  const cli = await bundleForNode("relay/cli.ts", folder.join("cli.mjs"));
  for (const [program, ...args] of [["node", cli], [Deno.execPath(), ...IN_DENO]]) {
    await using relay = await launch(program, [...args, "--port", "0", "--target", `main=${server.port}`]);
    await once(relay.child.stdout.destroy(), "close");
    for (let i = 0; i < 5; i++) await (await open(urlOf(relay))).close();
    process.kill(relay.child.pid, "SIGTERM");
    assert.deepEqual(await relay.exited, [0, null]);
  }
});

liveTest("the command serves wss and a pinned p4d", ["p4d", "p4", "node", "openssl"], async (t) => {
  using folder = scratch();
  await using secure = await startP4d({ ssl: true });
  await using plain = await startP4d();
  const { stdout } = await realP4({ port: secure.port, home: folder.path })(["trust", "-y"]);
  const [fingerprint] = /([\dA-F]{2}:){19}[\dA-F]{2}/.exec(stdout);
  const { ca } = await certify(folder, "IP:127.0.0.1");
  const cli = await bundleForNode("relay/cli.ts", folder.join("cli.mjs"));
  const script = await bundleForNode("tests/transport/ask-version.ts", folder.join("ask-version.mjs"));
  const inNode = async (port, options) =>
    JSON.parse((await run("node", [script, port, JSON.stringify(options)])).stdout);
  const wss = ["--cert", folder.join("leaf.pem"), "--key", folder.join("leaf.key")];
  const pinned = ["--target", `main=${secure.port}`, "--fingerprint", `main=${fingerprint}`, "--allow-tls10"];
  const common = ["--port", "0", "--token-file", folder.write("token", Buffer.from("\ufeffsecret\r\n", "utf16le"))];

  await t.step("in Node, to a client in Deno", async () => {
    assert.match((await run("node", [cli, "--help"])).stdout, /Usage: p4wire-relay/);
    await using relay = await launch("node", [cli, ...common, ...pinned]);
    await using link = await open(urlOf(relay), { relayToken: "secret" });
    assert.deepEqual(link.tls, { fingerprint, verified: true });
    assert.match(await serverVersion(link), /^P4D/);
  });

  const commands = { Node: ["node", cli], Deno: [Deno.execPath(), ...IN_DENO.toSpliced(1, 0, "--allow-read")] };
  for (const [runtime, [program, ...args]] of Object.entries(commands)) {
    await t.step(`in ${runtime}, over wss to clients in Node and Deno`, async () => {
      await using relay = await launch(program, [...args, ...common, ...wss, "--target", `main=${plain.port}`]);
      assert.match(urlOf(relay), /^wss:/);
      assert.match((await inNode(urlOf(relay), { relayToken: "secret" })).error, /Cannot connect.*certificate/);
      assert.match((await inNode(urlOf(relay), { ca })).error, /token is missing/);
      const { address, version } = await inNode(urlOf(relay), { ca, relayToken: "secret" });
      assert.equal(address, plain.port);
      assert.match(version, /^P4D/);

      await assert.rejects(open(urlOf(relay), { relayToken: "secret" }), /Cannot connect.*DENO_CERT/);
      const inDeno = ["run", "-A", "--no-check", `${projectRoot}tests/transport/ask-version.ts`, urlOf(relay)];
      const env = { DENO_CERT: folder.join("ca.pem") };
      assert.match((await run(Deno.execPath(), [...inDeno, '{"relayToken":"secret"}'], { env })).stdout, /"P4D/);
      process.kill(relay.child.pid, "SIGTERM");
      assert.deepEqual(await relay.exited, [0, null]);
    });
  }
});
