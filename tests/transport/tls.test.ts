import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:tls";
import { startRelay } from "../../relay/mod.ts";
import { startP4d } from "../../src/testing/p4d.ts";
import { bundleForNode } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { certify, echo, listen, open, readBytes, serve, serverVersion, terminateTls } from "./peers.ts";

const FINGERPRINT = /([\dA-F]{2}:){19}[\dA-F]{2}/;
// A key with the given one's public half, which cannot make a valid signature.
const WRONG_KEY = `
  const { createPrivateKey, generateKeyPairSync } = require("node:crypto");
  const { n, e } = createPrivateKey(process.argv[1]).export({ format: "jwk" });
  const other = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
  console.log(createPrivateKey({ key: { ...other, n, e }, format: "jwk" }).export({ type: "pkcs1", format: "pem" }));`;

liveTest("a certificate is verified only for its authority and its host name", "openssl", async () => {
  using folder = scratch();
  const { ca, cert, key } = await certify(folder);
  await using server = await listen(createServer({ cert, key }, echo));
  const cases = [["localhost", { ca }, true], ["localhost", {}, false], ["127.0.0.1", { ca }, false]];
  for (const [host, options, verified] of cases) {
    await using link = await open(`ssl:${host}:${server.number}`, options);
    assert.equal(link.tls.verified, verified, `${host} with ${Object.keys(options)}`);
    assert.equal(link.peerAddress, server.port);
    await link.write(Uint8Array.of(7));
    assert.deepEqual(await readBytes(link, 1), Uint8Array.of(7));
  }
});

Deno.test("ssl: to a server that answers in plain text says so", async () => {
  await using server = await serve((socket) => socket.resume().write("HTTP/1.1 400 Bad Request\r\n\r\n"));
  await assert.rejects(open(`ssl:${server.port}`), { _tag: "ConnectionError", message: /remove "ssl:"/ });
});

liveTest("TLS with Perforce's own certificate", ["p4d", "p4", "node"], async (t) => {
  using folder = scratch();
  await using secure = await startP4d({ ssl: true });
  await using plain = await startP4d();
  const [fingerprint] = FINGERPRINT.exec(
    (await realP4({ port: secure.port, home: folder.path })(["trust", "-y"])).stdout,
  );
  const script = await bundleForNode("tests/transport/ask-version.ts", folder.join("ask-version.mjs"));
  const inNode = async (port, options = {}) =>
    JSON.parse((await run("node", [script, port, JSON.stringify(options)])).stdout);
  const [cert, key] = ["certificate", "privatekey"].map((name) =>
    readFileSync(`${secure.root}/ssl/${name}.txt`, "utf8")
  );
  const terminate = (key, version) => terminateTls(cert, key, plain.port.split(":")[1], version);

  await t.step("the fingerprint is that of p4 trust", async () => {
    const { tls, version } = await inNode(secure.port, { allowTls10: true });
    assert.deepEqual(tls, { fingerprint, verified: false });
    assert.match(version, /^P4D/);
  });

  await t.step({
    name: "TLS 1.0 is opt-in in Node, and impossible in Deno (only servers before 2019.1 are limited to it)",
    ignore: secure.release >= "2019.1",
    async fn() {
      assert.match((await inNode(secure.port)).error, /TLS 1\.0.*set allowTls10/);
      await assert.rejects(open(secure.port, { allowTls10: true }), /TLS 1\.0.*Deno cannot/);
    },
  });

  await t.step("ssl: to a plain p4d says so", async () => {
    await assert.rejects(open(`ssl:${plain.port}`), /remove "ssl:"/);
    assert.match((await inNode(`ssl:${plain.port}`)).error, /remove "ssl:"/);
  });

  await t.step("a server with TLS 1.2 and later works, again and again", async () => {
    await using terminator = await terminate(key, "TLSv1.2");
    for (let round = 0; round < 3; round++) {
      await using link = await open(terminator.lines[0]);
      assert.deepEqual(link.tls, { fingerprint, verified: false });
      assert.match(await serverVersion(link), /^P4D/);
    }
    assert.deepEqual((await inNode(terminator.lines[0])).tls, { fingerprint, verified: false });
  });

  await t.step("a server with only TLS 1.3 works in Node, and Deno says why it cannot", async () => {
    await using terminator = await terminate(key, "TLSv1.3");
    assert.deepEqual((await inNode(terminator.lines[0])).tls, { fingerprint, verified: false });
    await assert.rejects(open(terminator.lines[0]), /refuses TLS 1\.2.*use Node/);
  });

  // Deno's node:tls by itself accepts this server.
  await t.step("a server that has the certificate but not its private key is refused", async () => {
    const { stdout: wrongKey } = await run("node", ["-e", WRONG_KEY, "--", key]);
    await using terminator = await terminate(wrongKey, "TLSv1.2");
    assert.match((await inNode(terminator.lines[0])).error, /TLS with .* failed/);
    await assert.rejects(open(terminator.lines[0]), /TLS with .* failed/);
    await using relay = await startRelay({ port: 0, targets: { main: { port: terminator.lines[0], fingerprint } } });
    await assert.rejects(open(`${relay.url}/main`), /TLS with .* failed/);
  });
});

liveTest("a chain must be signed by the authority, not only name it", ["openssl", "node"], async () => {
  using real = scratch();
  using forged = scratch();
  const [{ ca }] = await Promise.all([certify(real), certify(forged)]);
  const openssl = (cwd, line) => run("openssl", line.split(" "), { cwd }).then(({ stdout }) => stdout);
  await openssl(forged.path, "req -new -key leaf.key -subj /CN=localhost -out request");
  // Without extensions, OpenSSL before 3.2 makes a certificate of version 1, which Deno lets pass.
  const namesake = await openssl(forged.path, "x509 -req -in request -CA ca.pem -CAkey ca.key");
  const issue = "req -x509 -newkey rsa:2048 -nodes";
  await openssl(real.path, `${issue} -subj /CN=middle -CA ca.pem -CAkey ca.key -keyout middle.key -out middle.pem`);
  const leaf = await openssl(
    real.path,
    `${issue} -subj /CN=localhost -CA middle.pem -CAkey middle.key -keyout leaf.key ` +
      "-addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE",
  );
  const genuine = leaf + readFileSync(real.join("middle.pem"), "utf8");
  for (const [cert, folder, verified] of [[genuine, real, true], [namesake, forged, false]]) {
    const key = readFileSync(folder.join("leaf.key"), "utf8");
    await using backend = await serve(echo);
    await using server = await terminateTls(cert, key, backend.number);
    await using link = await open(server.lines[0].replace("127.0.0.1", "localhost"), { ca });
    assert.equal(link.tls.verified, verified);
  }
});
