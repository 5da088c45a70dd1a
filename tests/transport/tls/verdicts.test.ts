// One table of cases over real connections, in Node and Deno, with `openssl verify` as the judge of the chains.
import assert from "node:assert/strict";
import { bundleForNode, projectRoot } from "../../support/bundle.ts";
import { liveTest } from "../../support/live.ts";
import { run } from "../../support/run.ts";
import { scratch } from "../../support/scratch.ts";
import { AUTHORITY, ecKey, LOCALHOST, makeCertificate, rsaKey } from "../certificates.ts";
import { launch } from "../peers.ts";
import { P4D_TLS } from "../tls-front.ts";
import { type Case, makeCases } from "./cases.ts";

const ASK = "tests/transport/tls/ask-verdicts.ts";
/** In Deno, the first takes our client and the second Deno's own. */
const SETTINGS = [P4D_TLS["2024.2"], P4D_TLS["ssl.tls.version.min=13"]];
const SERVERS = `
  const all = JSON.parse(require("node:fs").readFileSync(process.argv[1])).map((options) => new Promise((resolve) => {
    const ciphers = (options.ciphers ?? "DEFAULT") + ":@SECLEVEL=0";
    const server = require("node:tls").createServer({ ...options, ciphers, noDelay: true }, (client) => {
      client.on("error", () => {}).pipe(client);
      if (options.renegotiates) client.once("data", () => client.renegotiate({}, () => {}));
    });
    server.listen(0, "127.0.0.1", () => resolve(server.address().port));
  }));
  Promise.all(all).then((ports) => console.log(JSON.stringify(ports)));`;

/** Makes the chain of a case. Certificates that cases have in common are made once. */
function chainMaker() {
  const usual = {
    root: { name: "root", key: ecKey(), extensions: AUTHORITY },
    middle: { name: "middle", key: ecKey(), extensions: AUTHORITY },
    leaf: { name: "/O=Corp/CN=localhost", key: rsaKey(), extensions: LOCALHOST },
  };
  const made = new Map();
  function make(request, above?) {
    // A certificate shows no more of its issuer than this.
    const { name, key, strings } = { ...above, ...request.under };
    const issuer = above && { name, key, strings, extensions: AUTHORITY }, id = JSON.stringify([request, issuer]);
    const issued = async () =>
      await makeCertificate(request.name, { ...request, issuer: issuer && await make(issuer) });
    if (!made.has(id)) made.set(id, issued());
    return made.get(id);
  }
  return async (changes: Case) => {
    const [root, middle, leaf] = Object.entries(usual).map(([role, request]) => ({ ...request, ...changes[role] }));
    const chain = { root: await make(root), middle: await make(middle, root), leaf: await make(leaf, middle) };
    const { ca = "root", sent = ["middle"] } = changes;
    return { ca: chain[ca].cert, key: leaf.key, cert: ["leaf", ...sent].map((role) => chain[role].cert).join("") };
  };
}

async function opensslAccepts({ ca, cert }, host: string) {
  using folder = scratch();
  const chain = folder.write("chain", cert);
  const { code } = await run("openssl", [
    ..."verify -no-CApath -no-CAstore -purpose sslserver -auth_level 2 -partial_chain -policy 2.5.29.32.0".split(" "),
    ...["-CAfile", folder.write("ca", ca), "-untrusted", chain],
    ...[host === "localhost" ? "-verify_hostname" : "-verify_ip", host, chain],
  ], { check: false });
  return code === 0;
}

liveTest("every runtime reaches the same verdicts", ["openssl", "node"], async (t) => {
  using folder = scratch();
  const chainFor = chainMaker(), waiting = Object.entries(await makeCases()), trials = [], disputed = [];
  async function prepare() {
    for (let next; (next = waiting.shift());) {
      const [name, [outcome, changes]] = next, { host = "localhost", server, unlikeOpenssl = false } = changes;
      const chain = await chainFor(changes);
      if (await opensslAccepts(chain, host) !== (Boolean(outcome) !== unlikeOpenssl)) disputed.push(name);
      for (const settings of server ? [server] : SETTINGS) trials.push({ name, outcome, host, settings, ...chain });
    }
  }
  const [bundle] = await Promise.all([bundleForNode(ASK, folder.join("ask.mjs")), prepare(), prepare(), prepare()]);
  await t.step("OpenSSL", () => assert.deepEqual(disputed, []));

  const options = trials.map(({ settings, cert, key }) => ({ ...settings, cert, key }));
  await using servers = await launch("node", ["-e", SERVERS, folder.write("servers.json", JSON.stringify(options))]);
  const ports = JSON.parse(servers.lines[0]);
  const questions = trials.map(({ host, ca }, at) => [`ssl:${host}:${ports[at]}`, ca]);
  const file = folder.write("questions.json", JSON.stringify(questions));
  const runtimes = {
    Node: ["node", bundle],
    Deno: [Deno.execPath(), "run", "--no-prompt", "--allow-net=127.0.0.1,localhost", `--allow-read=${file}`, ASK],
  };
  for (const [runtime, [program, ...args]] of Object.entries(runtimes)) {
    await t.step(runtime, async () => {
      const verdicts = JSON.parse((await run(program, [...args, file], { cwd: projectRoot })).stdout);
      const wrong = trials.flatMap(({ name, outcome, settings }, at) => {
        const isRight = outcome instanceof RegExp ? outcome.test(verdicts[at]) : outcome === verdicts[at];
        return isRight ? [] : `${name} (${settings.maxVersion ?? "TLSv1.3"}): ${verdicts[at]}`;
      });
      assert.deepEqual(wrong, []);
    });
  }
});
