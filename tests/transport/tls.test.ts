// `ssl:` ports as users meet them, in Deno, Node and Bun.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, mkdirSync } from "node:fs";
import { connect } from "node:net";
import { fileURLToPath } from "node:url";
import { startRelay } from "../../relay/mod.ts";
import { StreamLink } from "../../src/platform/node/stream-link.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { bundleForNode, projectRoot } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import {
  AUTHORITY,
  companyChain,
  ecKey,
  impostorOf,
  inVersion4,
  issue,
  LOCALHOST,
  rsaKey,
  selfMade,
} from "./certificates.ts";
import { open, readBytes, serve, serverVersion } from "./peers.ts";
import { P4D_TLS, p4dCredentials, startTlsFront } from "./tls-front.ts";

const ASK = "tests/transport/ask-identity.ts";
const BUN = fileURLToPath(new URL("../runtimes/extra/node_modules/@oven/bun-linux-x64/bin/bun", import.meta.url));
const UNPROVEN = /TLS with .* failed\. The server did not prove/;

/** Opens a link in another process, and tells its `tls` or its `error`. */
async function runtimes(folder) {
  const bundle = await bundleForNode(ASK, folder.join("ask.mjs"));
  const asker = (program, ...args) => async (port, options = {}, env = {}) => {
    const clean = {
      NODE_EXTRA_CA_CERTS: undefined,
      DENO_CERT: undefined,
      SSL_CERT_FILE: undefined,
      SSL_CERT_DIR: undefined,
      ...env,
    };
    const { stdout } = await run(program, [...args, port, JSON.stringify(options)], { cwd: projectRoot, env: clean });
    return JSON.parse(stdout);
  };
  const deno = (...flags) =>
    asker(Deno.execPath(), "run", "--no-prompt", "--allow-net=127.0.0.1,localhost", ...flags, ASK);
  return { inNode: asker("node", bundle), inBun: asker(BUN, bundle), inDeno: deno(), inDenoWith: deno };
}

async function echoes(port, options) {
  await using link = await open(port, options);
  await link.write(Uint8Array.of(7));
  assert.deepEqual(await readBytes(link, 1), Uint8Array.of(7));
  return link.tls;
}

liveTest("a p4d with its own certificate", ["p4d", "p4", "node", "openssl"], async (t) => {
  using folder = scratch();
  const { inNode, inDeno } = await runtimes(folder);
  const credentials = await p4dCredentials(), { fingerprint } = credentials, tls = { fingerprint, verified: false };
  await using p4d = await startP4d();

  for (const name of ["2024.2", "2026.1", "built with OpenSSL 1.0", "ssl.tls.version.max=13"]) {
    await t.step(`${name}: p4, Node, Deno with only --allow-net, and a relay in Deno`, async () => {
      await using front = await startTlsFront(credentials, p4d.port, P4D_TLS[name]);
      const p4 = realP4({ port: front.port, home: folder.path });
      assert.ok((await p4(["trust", "-y"])).stdout.includes(fingerprint));
      assert.match((await p4(["info"])).stdout, /Server version/);
      for (const ask of [inNode, inDeno]) assert.deepEqual(await ask(front.port), { tls });

      await using relay = await startRelay({ port: 0, targets: { main: { port: front.port, fingerprint } } });
      for (const port of [front.port, front.port, `${relay.url}/main`]) {
        await using link = await open(port);
        assert.deepEqual([link.tls.fingerprint, link.peerAddress], [fingerprint, front.port.slice(4)]);
        assert.match(await serverVersion(link), /^P4D/);
      }
    });
  }

  await t.step(
    "the new certificate of docs/tls.md keeps the fingerprint, and lets Deno speak TLS 1.3",
    async () => {
      const request = "req -x509 -key privatekey.txt -subj /CN=perforce.example.com -days 730";
      folder.write("privatekey.txt", credentials.key);
      const { stdout: cert } = await run("openssl", request.split(" "), { cwd: folder.path });
      await using front = await startTlsFront({ ...credentials, cert }, p4d.port, P4D_TLS["ssl.tls.version.min=13"]);
      assert.deepEqual(await inDeno(front.port), { tls });
    },
  );

  const onlyNode = {
    "ssl.secondary.suite=1": /CAMELLIA256-SHA.*use Node/,
    "ssl.tls.version.min=13": /refuses TLS 1\.2.*ssl\.tls\.version\.min=12.*use Node/,
  };
  for (const [name, reason] of Object.entries(onlyNode)) {
    await t.step(`${name}: works in Node, and Deno says why it cannot`, async () => {
      await using front = await startTlsFront(credentials, p4d.port, P4D_TLS[name]);
      assert.deepEqual(await inNode(front.port), { tls });
      await assert.rejects(open(front.port), { _tag: "ConnectionError", message: reason });
    });
  }

  await t.step("ssl: to a plain p4d says so", async () => {
    await assert.rejects(open(`ssl:${p4d.port}`), /remove "ssl:"/);
    assert.match((await inNode(`ssl:${p4d.port}`)).error, /remove "ssl:"/);
  });

  await t.step({
    name: "TLS 1.0 is opt-in in Node, and impossible in Deno (only servers before 2019.1 are limited to it)",
    ignore: p4d.release >= "2019.1",
    async fn() {
      await using old = await startP4d({ ssl: true });
      const { stdout } = await realP4({ port: old.port, home: folder.path })(["trust", "-y"]);
      assert.ok(stdout.includes((await inNode(old.port, { allowTls10: true })).tls.fingerprint));
      assert.match((await inNode(old.port)).error, /only TLS 1\.0.*set allowTls10/);
      await assert.rejects(open(old.port, { allowTls10: true }), /only TLS 1\.0.*cannot speak.*use Node/);
    },
  });
});

Deno.test("ssl: to a server that answers in plain text says so", async () => {
  await using server = await serve((socket) => socket.resume().write("HTTP/1.1 400 Bad Request\r\n\r\n"));
  await assert.rejects(open(`ssl:${server.port}`), { _tag: "ConnectionError", message: /remove "ssl:"/ });
});

// Deno's node:tls by itself accepts those with the self-made certificate.
liveTest("a server that has the certificate but not its key is refused", ["openssl", "node"], async () => {
  using folder = scratch();
  const { inNode } = await runtimes(folder);
  const [own, company] = [await selfMade(), await companyChain()];
  const cases = [[own, "2024.2"], [own, "2026.1"], [own, "ssl.tls.version.max=13"], [company, "2026.1"]];
  for (const [real, name] of [...cases, [company, "ssl.tls.version.min=13"]]) {
    await using front = await startTlsFront(await impostorOf(real), undefined, P4D_TLS[name]);
    const target = { port: front.port, fingerprint: real.fingerprint };
    await using relay = await startRelay({ port: 0, targets: { main: target } });
    assert.match((await inNode(front.port)).error, UNPROVEN, name);
    for (const port of [front.port, `${relay.url}/main`]) await assert.rejects(open(port), UNPROVEN, name);
  }
  await using front = await startTlsFront(await impostorOf(own), undefined, P4D_TLS["ssl.tls.version.min=13"]);
  await assert.rejects(open(front.port), /refuses TLS 1\.2/);
});

// X509Certificate looks for PEM first, and finds it in the middle of DER too.
liveTest("a certificate that quotes another one keeps its own fingerprint", ["openssl", "node"], async () => {
  using folder = scratch();
  const { inNode } = await runtimes(folder);
  const quote = Buffer.from(`\n${(await selfMade()).cert}`).toString("hex");
  const made = await issue("box", { key: rsaKey(), extensions: [`1.2.3.4=DER:${quote}`] });
  for (const name of ["2024.2", "2026.1"]) {
    await using front = await startTlsFront(made, undefined, P4D_TLS[name]);
    const seen = [(await inNode(front.port)).tls, await echoes(front.port)];
    assert.deepEqual(seen.map(({ fingerprint }) => fingerprint), [made.fingerprint, made.fingerprint], name);
  }
});

liveTest("a root's name constraints hold against a common name", ["openssl", "node"], async () => {
  using folder = scratch();
  const { inDeno } = await runtimes(folder), key = rsaKey();
  const issuer = await issue("root", { extensions: [...AUTHORITY, "nameConstraints=permitted;DNS:corp.example"] });
  const env = { DENO_CERT: folder.write("ca.pem", issuer.cert) };
  for (const extensions of [["subjectAltName=IP:10.0.0.1"], ["basicConstraints=CA:FALSE"], LOCALHOST]) {
    await using front = await startTlsFront(await issue("localhost", { issuer, key, extensions }));
    assert.equal((await inDeno(front.named, {}, env)).tls.verified, false, String(extensions));
  }
  await using front = await startTlsFront(
    await issue("127.0.0.1", { issuer, key, extensions: ["keyUsage=keyEncipherment"] }),
  );
  assert.equal((await inDeno(front.port, {}, env)).tls.verified, false);
});

liveTest("Deno's own TLS serves where it checks the key, so TLS 1.3 works there", ["openssl", "node"], async () => {
  const company = await companyChain();
  for (const made of [company, await issue("box", { extensions: LOCALHOST, key: company.key })]) {
    await using front = await startTlsFront(made, undefined, P4D_TLS["ssl.tls.version.min=13"]);
    for (let round = 0; round < 3; round++) {
      const { fingerprint, verified } = await echoes(front.named, { ca: company.root.cert });
      assert.deepEqual([fingerprint, verified], [company.fingerprint, made === company]);
    }
  }
});

liveTest("Deno tries its own TLS once for a server that needs ours", ["openssl", "node"], async () => {
  await using front = await startTlsFront(await selfMade());
  await using counter = await serve((socket) =>
    socket.pipe(connect(front.number, "127.0.0.1").on("error", () => {})).pipe(socket)
  );
  for (let round = 0; round < 3; round++) await echoes(`ssl:${counter.port}`);
  assert.equal(counter.sockets.length, 4);
});

liveTest("Deno tries its own TLS again once ours fails, even without an alert", ["openssl", "node"], async () => {
  await using before = await startTlsFront(await selfMade());
  await using after = await startTlsFront(await companyChain(), undefined, P4D_TLS["2026.1"]);
  let target = before.number;
  await using counter = await serve((socket) =>
    target ? socket.pipe(connect(target, "127.0.0.1").on("error", () => {})).pipe(socket) : socket.resume().end()
  );
  const port = `ssl:${counter.port}`;
  await echoes(port);
  target = 0;
  await assert.rejects(open(port), /hung up/);
  target = after.number;
  await using link = await open(port);
  assert.ok(link instanceof StreamLink);
});

liveTest("Bun, whose own TLS cannot read a certificate that p4d makes", ["openssl", "node"], async (t) => {
  const ignore = !existsSync(BUN);
  const reason = ignore ? " (skipped: on Linux x64, run npm ci --prefix tests/runtimes/extra)" : "";
  await t.step({
    name: `reaches and authenticates the server${reason}`,
    ignore,
    async fn() {
      using folder = scratch();
      const { inBun } = await runtimes(folder), own = await selfMade(), company = await companyChain();
      for (const name of ["2024.2", "2026.1"]) {
        await using front = await startTlsFront(own, undefined, P4D_TLS[name]);
        assert.deepEqual(await inBun(front.port), { tls: { fingerprint: own.fingerprint, verified: false } });
        await using impostor = await startTlsFront(await impostorOf(own), undefined, P4D_TLS[name]);
        assert.match((await inBun(impostor.port)).error, UNPROVEN);
      }
      // Only Bun's own TLS has this version.
      await using front = await startTlsFront(company, undefined, P4D_TLS["ssl.tls.version.min=13"]);
      assert.equal((await inBun(front.named, { ca: company.root.cert })).tls.verified, true);
      assert.equal((await inBun(front.named)).tls.verified, false);
      assert.equal((await inBun(front.port, { ca: company.root.cert })).tls.verified, false);
    },
  });
});

liveTest("a company's authority", ["openssl", "node"], async (t) => {
  using folder = scratch();
  const { inNode, inDeno, inDenoWith } = await runtimes(folder);
  const company = await companyChain(), ca = company.root.cert, file = folder.write("ca.pem", ca);
  const stranger = folder.write("stranger.pem", (await issue("root", { extensions: AUTHORITY })).cert);
  mkdirSync(folder.join("empty"));
  folder.write("hashed/ca.pem", ca);
  await run("openssl", ["rehash", folder.join("hashed")]);
  // Each names the company's root as its issuer. Versions 1 and 4 are kinds that Deno's parser refuses.
  const namesake = await issue("root", { extensions: AUTHORITY });
  const middle = await issue("middle", { issuer: namesake, extensions: AUTHORITY });
  const underMiddle = await issue("server", { issuer: middle, key: company.key, extensions: LOCALHOST });
  const forged = [
    await issue("localhost", { issuer: namesake, key: company.key }),
    await issue("localhost", { issuer: namesake, key: company.key, extensions: LOCALHOST }),
    { key: company.key, cert: underMiddle.cert + inVersion4(middle.cert) },
  ];

  for (const name of ["2024.2", "2026.1"]) {
    await using front = await startTlsFront(company, undefined, P4D_TLS[name]);
    const verified = (ask, options, env, port = front.named) =>
      ask(port, options, env).then(({ tls, error }) => error ?? tls.verified);

    await t.step(`${name}: from the environment, in Deno with only --allow-net too`, async () => {
      assert.equal(await verified(inDeno, {}, { DENO_CERT: file }), true);
      assert.equal(await verified(inDeno, {}, { DENO_TLS_CA_STORE: "system", SSL_CERT_FILE: file }), true);
      assert.equal(await verified(inDeno, {}, { DENO_CERT: stranger }), false);
      for (const ask of [inNode, inDeno]) assert.equal(await verified(ask, {}, { NODE_EXTRA_CA_CERTS: file }), true);
      for (const ask of [inNode, inDenoWith("--allow-sys")]) {
        assert.equal(await verified(ask, {}, { SSL_CERT_FILE: file }), true);
        assert.equal(await verified(ask, {}, {}), false);
      }
    });

    await t.step(`${name}: from ca or ssl.client.ca.path, which rule out the machine's`, async () => {
      const at = (path) => ({ tunables: { "ssl.client.ca.path": path } }), env = { NODE_EXTRA_CA_CERTS: file };
      for (const ask of [inNode, inDenoWith("--allow-read")]) {
        for (const options of [{ ca }, at(file), at(folder.join("hashed"))]) {
          assert.equal(await verified(ask, options), true);
        }
        assert.equal(await verified(ask, { ca }, {}, front.port), false);
        assert.equal(await verified(ask, at(stranger), env), false);
        const { tls } = await ask(front.named, at(folder.join("empty")), env);
        assert.match(`${tls.verified} ${tls.doubt}`, /^false ssl.client.ca.path names .*empty.*openssl rehash/);
      }
      assert.match((await inDeno(front.named, at(file))).tls.doubt, /no permission to read/);
    });

    await t.step(`${name}: must have signed the chain, not only be named in it`, async () => {
      for (const made of forged) {
        await using front = await startTlsFront(made, undefined, P4D_TLS[name]);
        assert.equal((await echoes(front.named, { ca })).verified, false);
        assert.equal(await verified(inDeno, {}, { DENO_CERT: file }, front.named), false);
      }
    });
  }
});

liveTest("a server that we cannot serve is told apart by its cause", ["openssl", "node"], async () => {
  using folder = scratch();
  const { inNode } = await runtimes(folder), own = await selfMade(), usual = P4D_TLS["2024.2"];
  const cases = [
    [own, { ...usual, ciphers: "AES128-SHA" }, /accepts neither.*ssl\.cipher\.list/],
    [own, { ...usual, ciphers: "ECDHE-RSA-AES256-GCM-SHA384" }, /accepts neither.*X\.509 version 3/],
    [await selfMade(ecKey()), {}, /only with an RSA key.*X\.509 version 3/],
    [own, P4D_TLS["ssl.tls.version.min=13"], /refuses TLS 1\.2.*X\.509 version 3/],
    [own, { ...usual, requestCert: true }, /demands a client certificate/],
    [await selfMade(rsaKey(1024)), usual, /no RSA key of 2048.*p4d -Gc/],
  ];
  for (const [made, settings, reason] of cases) {
    await using front = await startTlsFront(made, undefined, settings);
    await assert.rejects(open(front.port), reason);
  }
  await using front = await startTlsFront(own, undefined, { ...usual, ciphers: "CAMELLIA128-SHA" });
  assert.match((await inNode(front.port)).error, /accepts none of this runtime's ciphers.*ssl\.cipher\.list/);
});
