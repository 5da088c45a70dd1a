// Perforce's trust model, through the P4 class.
import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:tls";
import { memoryTicketStore } from "../../mod.ts";
import { startRelay } from "../../relay/mod.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { bundleForNode } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { connectScripted, SCRIPTED_ADDRESS } from "../support/scripted.ts";
import { companyChain } from "../transport/certificates.ts";
import { certify, launch, listen, until } from "../transport/peers.ts";
import { startTlsFront } from "../transport/tls-front.ts";
import { addUser, client, PASSWORD } from "./support.ts";

const keyOf = (pair) => Array(20).fill(pair).join(":");
const [KEY, OTHER] = [keyOf("AB"), keyOf("01")];
const UNKNOWN = { _tag: "TrustError", message: new RegExp(`can't be established.*${KEY}.*runTrust\\("-y"\\)`) };
const CHANGED = { _tag: "TrustError", message: new RegExp(`has changed.*${KEY}.*runTrust\\("-f", "-y"\\)`) };

const entry = (Ticket, Host = SCRIPTED_ADDRESS) => ({ Host, User: "**++**", Ticket });

/** A client of a server that has KEY, with these entries in its trust store. */
function secure(entries = [], settings = {}, verified = false, more = {}) {
  const trust = { port: "ssl:scripted.invalid:1666", trustStore: memoryTicketStore(entries), ...settings };
  return connectScripted((peer) => peer.send("client-FstatInfo", { ok: "1" }), trust, {
    tls: { fingerprint: KEY, verified, ...more },
  });
}
const works = async (p4) => assert.deepEqual(await p4.runInfo(), [{ ok: "1" }]);

Deno.test("an unknown key is refused until it is trusted, and again once it is removed", async () => {
  await using p4 = await secure();
  await assert.rejects(p4.runInfo(), UNKNOWN);
  assert.match((await p4.runTrust("-n")).join(""), new RegExp(`That fingerprint is ${KEY}`));
  await assert.rejects(p4.runTrust(), { _tag: "CommandError" });
  await assert.rejects(p4.with({ input: "no" }).runTrust(), { _tag: "CommandError" });
  await assert.rejects(p4.runInfo(), UNKNOWN);
  assert.deepEqual(p4.server.received, []);

  for (const accept of [{ input: "yes" }, { onPrompt: ({ text }) => text.includes(KEY) ? "y" : "n" }, undefined]) {
    assert.match((await (accept ? p4.with(accept).runTrust() : p4.runTrust("-y"))).join(""), /Added trust/);
    await works(p4);
    assert.deepEqual(await p4.runTrust("-y"), ["Trust already established.\n"]);
    assert.deepEqual(await p4.runTrust("-l"), [`${SCRIPTED_ADDRESS} ${KEY}\n`]);
    await p4.runTrust("-d");
    await assert.rejects(p4.runInfo(), UNKNOWN);
  }
});

Deno.test("a changed key needs -f, under the server's number or its name, whoever vouches for it", async () => {
  for (const [host, verified] of [[SCRIPTED_ADDRESS, false], ["scripted.invalid:1666", true]]) {
    await using p4 = await secure([entry(OTHER, host)], {}, verified);
    await assert.rejects(p4.runInfo(), CHANGED);
    await assert.rejects(p4.runTrust("-y"), /has changed/);
    await assert.rejects(p4.runInfo(), CHANGED);
    assert.deepEqual(p4.server.received, []);
    await p4.runTrust("-fy");
    await works(p4);
  }
});

Deno.test("-i installs a given key, and -r one that takes over when the server changes to it", async () => {
  await using p4 = await secure();
  await p4.runTrust("-i", OTHER);
  await assert.rejects(p4.runInfo(), CHANGED);
  await p4.runTrust("-r", "-i", KEY.toLowerCase());
  assert.deepEqual(await p4.runTrust("-r", "-l"), [`${SCRIPTED_ADDRESS} ${KEY}\n`]);
  await works(p4);
  assert.deepEqual(await p4.trustStore.list(), [entry(KEY)]);
});

const tuned = (folder, line) => ({ p4enviroFile: folder.write("p4enviro", `${line}\n`) });

Deno.test("a key is filed under the host's name too if an authority's certificate has it", async () => {
  const NAME = "scripted.invalid:1666";
  const cases = [
    ["", true, [SCRIPTED_ADDRESS, NAME]],
    ["", false, [SCRIPTED_ADDRESS]],
    ["ssl.client.trust.name=0", true, [SCRIPTED_ADDRESS]],
    ["ssl.client.trust.name=2", true, [NAME]],
  ];
  for (const [line, namesHost, hosts] of cases) {
    using folder = scratch();
    await using p4 = await secure([], tuned(folder, line), false, { namesHost });
    for (const args of [["-y"], ["-i", KEY]]) {
      assert.ok((await p4.runTrust(args)).join("").endsWith(`'ssl:${NAME}' (${hosts.at(-1)})\n`));
      assert.deepEqual(await p4.trustStore.list(), hosts.map((host) => entry(KEY, host)));
      await works(p4);
      await p4.runTrust("-d");
      assert.deepEqual(await p4.trustStore.list(), []);
    }
  }
  using folder = scratch();
  await using selfSigned = await secure([], tuned(folder, "ssl.client.trust.name=2"));
  await assert.rejects(selfSigned.runTrust("-y"), /self-signed or for another name/);
});

Deno.test("with ssl.client.cert.validate=0, no authority replaces the trust file", async () => {
  using folder = scratch();
  await using p4 = await secure([], tuned(folder, "ssl.client.cert.validate=0"), true);
  await assert.rejects(p4.runInfo(), UNKNOWN);
  await p4.runTrust("-y");
  await works(p4);
});

Deno.test("wrong flags of trust change nothing", async () => {
  await using p4 = await secure();
  for (const args of [["-y", "-n"], ["-x"], ["-i"], ["yes"]]) await assert.rejects(p4.runTrust(args), /Usage: trust/);
  await assert.rejects(p4.runTrust("-i", "AB:CD"), /not 20 pairs/);
  assert.deepEqual(await p4.trustStore.list(), []);
});

Deno.test("a pin outranks the trust store and authorities, also on a connection that is in use", async () => {
  await using p4 = await secure([entry(OTHER)], { fingerprint: KEY.toLowerCase() });
  await works(p4);
  await using vouched = await secure([entry(KEY)], {}, true);
  await works(vouched);
  await assert.rejects(vouched.with({ fingerprint: OTHER }).runInfo(), { _tag: "TrustError", message: /not the pin/ });
  await using plain = await connectScripted(() => {}, { fingerprint: KEY });
  await assert.rejects(plain.runInfo(), { _tag: "TrustError", message: /not reached over TLS/ });
  assert.deepEqual(await plain.runTrust("-y"), ["Only SSL connections require trust"]);
  assert.deepEqual(plain.server.received, []);
});

liveTest("a server that is not trusted learns nothing, directly or through a relay", "openssl", async () => {
  using folder = scratch();
  const { cert, key } = await certify(folder);
  const heard = [];
  const tls = createServer(
    { cert, key },
    (socket) => socket.on("data", (bytes) => heard.push(bytes)).on("error", () => {}),
  );
  await using server = await listen(tls);
  const port = `ssl:${server.port}`;
  await using relay = await startRelay({ port: 0, targets: { bare: port, stale: { port, fingerprint: OTHER } } });
  const cases = [
    [port, {}, /can't be established/],
    [port, { trustStore: memoryTicketStore([entry(OTHER, server.port)]) }, /has changed/],
    [port, { fingerprint: OTHER }, /not the pinned/],
    [`${relay.url}/bare`, {}, /is not pinned/],
    [`${relay.url}/stale`, {}, /differs from the pinned/],
  ];
  for (const [port, settings, message] of cases) {
    await assert.rejects(async () => {
      await using p4 = await client(port, { password: PASSWORD, ...settings }).connect();
      await p4.runLogin();
    }, { _tag: "TrustError", message });
  }
  await until(() => server.sockets.length === cases.length && server.sockets.every((socket) => socket.destroyed));
  assert.deepEqual(heard, []);
});

liveTest(
  "a certificate from an authority needs no trust, for its own name only",
  ["p4d", "openssl", "node"],
  async () => {
    const chain = await companyChain(), ca = chain.root.cert;
    await using p4d = await startP4d();
    await addUser(p4d.port);
    await using front = await startTlsFront(chain, p4d.port);
    const { port: numeric, named } = front;
    await using relay = await startRelay({ port: 0, targets: { main: { port: named, ca } } });
    async function logIn(port, settings) {
      await using p4 = await client(port, { password: PASSWORD, ...settings }).connect();
      await p4.runLogin();
      return (await p4.runLogin("-s"))[0].User;
    }
    assert.equal(await logIn(named, { ca }), "dev");
    assert.equal(await logIn(`${relay.url}/main`), "dev");
    await assert.rejects(logIn(named), { _tag: "TrustError", message: /no valid chain.*ssl.client.ca.path/ });
    await assert.rejects(logIn(numeric, { ca }), { _tag: "TrustError", message: /for another host name/ });
  },
);

liveTest("with a real ssl: server, in Node", ["p4d", "p4", "node"], async (t) => {
  using home = scratch();
  await using p4d = await startP4d({ ssl: true });
  const p4 = realP4({ port: p4d.port, home: home.path });
  const script = await bundleForNode("tests/protocol/in-node.ts", home.join("in-node.mjs"));
  const env = { HOME: home.path, P4TRUST: home.join(".p4trust"), P4PORT: p4d.port, P4USER: "dev" };
  async function inNode(options, ...commands) {
    const args = [{ allowTls10: true, ...options }, ...commands].map((value) => JSON.stringify(value));
    return JSON.parse((await run("node", [script, ...args], { env })).stdout);
  }
  const counter = ["counter", "change"], ZERO = [{ counter: "change", value: "0" }];
  const [fingerprint] = /([\dA-F]{2}:){19}[\dA-F]{2}/.exec((await p4(["trust", "-n"], { check: false })).stdout);

  await t.step("p4 accepts our trust file, which is what it would write", async () => {
    const [refused, , accepted, listed] = await inNode({}, counter, ["trust", "-y"], counter, ["trust", "-l"]);
    assert.match(refused, new RegExp(`^TrustError: .*${fingerprint}`));
    assert.deepEqual([accepted, listed], [ZERO, [(await p4(["trust", "-l"])).stdout]]);
    assert.equal((await p4(counter)).stdout, "0\n");
    const ours = [readFileSync(env.P4TRUST, "utf8"), statSync(env.P4TRUST).mode & 0o077];
    await p4(["trust", "-d"]);
    await p4(["trust", "-y"]);
    assert.deepEqual(ours, [readFileSync(env.P4TRUST, "utf8"), 0]);
  });

  await t.step("we accept the keys and the replacement keys that p4 installs", async () => {
    await p4(["trust", "-f", "-i", OTHER]);
    assert.match((await inNode({}, counter))[0], /^TrustError: .*has changed/);
    await p4(["trust", "-r", "-i", fingerprint], { check: false });
    assert.deepEqual(await inNode({}, counter), [ZERO]);
    assert.equal((await p4(["trust", "-l"])).stdout, `${p4d.port.slice(4)} ${fingerprint}\n`);
  });

  await t.step({
    name: "TLS 1.0 is opt-in, even for a trusted key (only servers before 2019.1 are limited to it)",
    ignore: p4d.release >= "2019.1",
    fn: async () => assert.match((await inNode({ allowTls10: false }, counter))[0], /^ConnectionError: .*allowTls10/),
  });

  await t.step("a login works directly and through a relay that pins the key", async () => {
    await p4(["passwd"], { input: `${PASSWORD}\n${PASSWORD}\n` });
    const [, [status]] = await inNode({ password: PASSWORD, fingerprint }, ["login"], ["login", "-s"]);
    assert.equal(status.User, "dev");

    const cli = await bundleForNode("relay/cli.ts", home.join("relay.mjs"));
    const flags = ["--port", "0", "--target", `main=${p4d.port}`, "--fingerprint", `main=${fingerprint}`];
    await using relay = await launch("node", [cli, ...flags, "--allow-tls10"]);
    const url = relay.lines[0].replace("Listening on ", "");
    await using relayed = await client(url, { password: PASSWORD, fingerprint }).connect();
    await relayed.runLogin();
    assert.equal((await relayed.runLogin("-s"))[0].User, "dev");
    const stale = memoryTicketStore([entry(OTHER, p4d.port.slice(4))]);
    await assert.rejects(relayed.with({ fingerprint: null, trustStore: stale }).runInfo(), /has changed/);
  });
});
