// The tunables that bound TLS, on each way to a server.
import assert from "node:assert/strict";
import { P4 } from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { openTlsClient } from "../../src/transport/tls/client.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { issue, LOCALHOST, rsaKey } from "./certificates.ts";
import { open } from "./peers.ts";
import { P4D_TLS, startTlsFront } from "./tls-front.ts";

const ASK = "tests/transport/ask-identity.ts";
const MIN = "ssl.client.tls.version.min", MAX = "ssl.client.tls.version.max";
const tuned = (tunables) => ({ tunable: (name) => tunables[name], tunableNames: Object.keys(tunables) });
const credentials = () => issue("localhost", { extensions: LOCALHOST, key: rsaKey() });
const verdictOf = (opening) => opening.then((link) => link.close()).then(() => "open", String);

Deno.test("a link has a version that the tunables allow, in Deno and Node", async () => {
  using folder = scratch();
  const bundle = await bundleForNode(ASK, folder.join("ask.mjs")), made = await credentials();
  await using old = await startTlsFront(made, undefined, P4D_TLS["2024.2"]);
  await using only12 = await startTlsFront(made, undefined, P4D_TLS["2026.1"]);
  await using only13 = await startTlsFront(made, undefined, P4D_TLS["ssl.tls.version.min=13"]);
  const inDeno = (port, tunables) => verdictOf(open(port, tuned(tunables)));
  async function inNode(port, tunables) {
    const { stdout } = await run("node", [bundle, port, JSON.stringify({ tunables })], { cwd: projectRoot });
    return JSON.parse(stdout).error ?? "open";
  }
  for (const ask of [inDeno, inNode]) {
    for (
      const [{ port }, tunables, expected] of [
        // After this one, Deno remembers that the server needs our client.
        [old, { [MIN]: "12" }, /^open/],
        [old, { [MIN]: "13" }, /version\.min=13/],
        [only12, { [MIN]: "13" }, /version\.min=13/],
        [only12, { "ssl.tls.version.min": "13" }, /ssl\.tls\.version\.min=13/],
        [only12, { "ssl.tls.version.min": "13", [MIN]: "12" }, /^open/],
        [only12, { [MIN]: "10", [MAX]: "11" }, /version\.max=11/],
        [only13, { [MIN]: "13" }, /^open/],
        [only13, { [MAX]: "12" }, /TLS with .* failed/],
        [only13, { [MIN]: "13", [MAX]: "12" }, /no version is at least/],
      ]
    ) assert.match(await ask(port, tunables), expected, `${ask.name} ${JSON.stringify(tunables)}`);
  }
});

Deno.test("our own client does not dial when TLS 1.2 is ruled out", async () => {
  const server = { host: "server.invalid", port: 1666 }, { signal } = new AbortController();
  await assert.rejects(openTlsClient(assert.fail, server, tuned({ [MIN]: "13" }), signal), /version\.min=13/);
});

Deno.test("a relay to an ssl: target is refused a demand that it cannot show to be met", async () => {
  await using front = await startTlsFront(await credentials());
  const direct = await open(front.port), { fingerprint } = direct.tls;
  await direct.close();
  await using relay = await startRelay({ port: 0, targets: { main: { port: front.port, fingerprint } } });
  const ask = (tunables) => verdictOf(open(`${relay.url}/main`, tuned(tunables)));
  assert.equal(await ask({ [MIN]: "12" }), "open");
  assert.match(await ask({ [MIN]: "13" }), /cannot obey ssl\.client\.tls\.version\.min=13: the relay/);
});

Deno.test("a settings file's demands reach a custom transport, and unknown ones are refused by name", async () => {
  using home = scratch();
  for (const name of [MIN, "ssl.client.cipher.list"]) {
    const p4enviroFile = home.write("enviro", `${name}=13\n`), transport = { open: assert.fail };
    const p4 = new P4({ port: "ssl:server.invalid:1666", p4enviroFile, transport });
    await assert.rejects(p4.connect(), new RegExp(`cannot obey ${name}`));
  }
  await assert.rejects(open("ssl:server.invalid:1666", tuned({ "ssl.client.new": "1" })), /obey ssl\.client\.new/);
});
