// Our check of a chain, with `openssl verify` as the judge.
import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { parseCertificate } from "../../../src/transport/tls/certificate.ts";
import { addressBytes } from "../../../src/transport/tls/host-names.ts";
import { identify } from "../../../src/transport/tls/identity.ts";
import { liveTest } from "../../support/live.ts";
import { run } from "../../support/run.ts";
import { scratch } from "../../support/scratch.ts";
import { AUTHORITY, derOf, ecKey, issue, rsaKey } from "../certificates.ts";

const HOST = "p4.corp.example";
const SERVER = [`subjectAltName=DNS:${HOST},DNS:*.edge.corp.example,IP:10.0.0.1,IP:fd00::1`];

async function judge(expected, root, [leaf, ...others], host = HOST) {
  using folder = scratch();
  const { code } = await run("openssl", [
    ..."verify -no-CApath -no-CAstore -purpose sslserver -auth_level 2 -CAfile".split(" "),
    folder.write("root", root.cert),
    ...others.length > 0 ? ["-untrusted", folder.write("others", others.map(({ cert }) => cert).join(""))] : [],
    ...[addressBytes(host) ? "-verify_ip" : "-verify_hostname", host, folder.write("leaf", leaf.cert)],
  ], { check: false });
  const sent = others.map(({ cert }) => derOf(cert));
  const identity = await identify(parseCertificate(derOf(leaf.cert)), sent, host, { pems: () => [root.cert] });
  assert.deepEqual({ ours: identity.verified, openssl: code === 0 }, { ours: expected, openssl: expected }, host);
  assert.equal(identity.fingerprint, leaf.fingerprint);
}

liveTest("a chain is valid where OpenSSL finds it so", "openssl", async (t) => {
  const rsa = rsaKey(), constrained = (rule) => ({ extensions: [...AUTHORITY, `nameConstraints=critical,${rule}`] });
  const ed25519 = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" });
  const pss = ["-sigopt", "rsa_padding_mode:pss", "-sigopt", "rsa_pss_saltlen:32"],
    expired = { flags: ["-days", "-1"] };
  const inUnit = (unit) => ({
    extensions: [...constrained("permitted;dirName:unit").extensions, "[unit]", `O=${unit}`],
  });
  const cases = {
    "a root, an intermediate and a leaf": [true, {}],
    "RSA with SHA-512": [true, { middle: { key: rsa }, leaf: { flags: ["-sha512"] } }],
    "RSA-PSS": [true, { middle: { key: rsa }, leaf: { flags: pss } }],
    "P-384 with SHA-256 and SHA-384": [true, {
      root: { key: ecKey("P-384") },
      middle: { key: ecKey("P-384"), flags: ["-sha384"] },
    }],
    "P-521": [true, { middle: { key: ecKey("P-521") }, leaf: { flags: ["-sha512"] } }],
    "Ed25519": [true, { middle: { key: ed25519 } }],
    "a root and a leaf of version 1": [true, { root: { extensions: undefined }, leaf: { extensions: undefined } }],
    "a root that signed itself with SHA-1": [true, { root: { key: rsa, flags: ["-sha1"] } }],
    "a signature with SHA-1": [false, { middle: { key: rsa }, leaf: { flags: ["-sha1"] } }],
    "a weak key": [false, { middle: { key: rsaKey(1024) } }],
    "an expired leaf": [false, { leaf: expired }],
    "an expired intermediate": [false, { middle: expired }],
    "an expired root": [false, { root: expired }],
    "an issuer that is no authority": [false, { middle: { extensions: ["basicConstraints=CA:FALSE"] } }],
    "an issuer that does not say": [false, { middle: { extensions: SERVER } }],
    "an issuer of version 1": [false, { middle: { extensions: undefined } }],
    "an issuer that may not sign certificates": [false, { middle: { extensions: [...AUTHORITY, "keyUsage=cRLSign"] } }],
    "a path that is too long": [false, { root: { extensions: ["basicConstraints=CA:TRUE,pathlen:0"] } }],
    "a path that is just short enough": [true, { root: { extensions: ["basicConstraints=CA:TRUE,pathlen:1"] } }],
    "a leaf for servers": [true, { leaf: { extensions: [...SERVER, "extendedKeyUsage=clientAuth,serverAuth"] } }],
    "a leaf for clients": [false, { leaf: { extensions: [...SERVER, "extendedKeyUsage=clientAuth"] } }],
    "an issuer for mail": [false, { middle: { extensions: [...AUTHORITY, "extendedKeyUsage=emailProtection"] } }],
    "an unknown critical extension": [false, { leaf: { extensions: [...SERVER, "1.2.3.4=critical,DER:0500"] } }],
    "a common name beside other DNS names": [false, { leaf: { extensions: ["subjectAltName=DNS:other.example"] } }],
    "a permitted domain": [true, { middle: constrained("permitted;DNS:corp.example") }],
    "another permitted domain": [false, { root: constrained("permitted;DNS:orp.example") }],
    "an excluded domain": [false, { middle: constrained("excluded;DNS:.corp.example") }],
    "a permitted network": [
      true,
      { middle: constrained("permitted;IP:10.0.0.0/255.0.0.0,permitted;IP:fd00::/ff00::") },
      "10.0.0.1",
    ],
    "an excluded network": [false, { middle: constrained("excluded;IP:10.0.0.0/255.0.0.0") }, "10.0.0.1"],
    "a permitted organisation": [true, { middle: inUnit("Corp") }],
    "another permitted organisation": [false, { middle: inUnit("Other") }],
  };
  for (const [name, [expected, changes, host]] of Object.entries(cases)) {
    await t.step(`${name}: ${expected ? "valid" : "not valid"}`, async () => {
      const root = await issue("root", { extensions: AUTHORITY, ...changes.root });
      const middle = await issue("middle", { issuer: root, extensions: AUTHORITY, ...changes.middle });
      const leaf = await issue(`/O=Corp/CN=${HOST}`, { issuer: middle, extensions: SERVER, ...changes.leaf });
      await judge(expected, root, [leaf, middle], host);
    });
  }
});

liveTest("names, order and namesakes count as in OpenSSL", "openssl", async () => {
  const [root, namesake] = [
    await issue("root", { extensions: AUTHORITY }),
    await issue("root", { extensions: AUTHORITY }),
  ];
  const middle = await issue("middle", { issuer: root, extensions: AUTHORITY });
  const leaf = await issue("server", { issuer: middle, extensions: SERVER });
  for (const host of ["P4.Corp.Example", "a.edge.corp.example", "10.0.0.1", "fd00:0::1"]) {
    await judge(true, root, [leaf, middle], host);
  }
  for (const host of ["server", "corp.example", "edge.corp.example", "a.b.edge.corp.example", "10.0.0.2", "fd00::2"]) {
    await judge(false, root, [leaf, middle], host);
  }
  await judge(true, root, [leaf, root, leaf, middle]);
  await judge(false, root, [leaf]);
  await judge(false, namesake, [leaf, middle, root]);
  const own = await issue("server", { extensions: SERVER });
  await judge(true, own, [own]);
  await judge(false, root, [own]);
});

liveTest("a tangle of authorities that sign each other costs few checks", "openssl", async () => {
  const first = await issue("loop", { extensions: AUTHORITY }), tangle = [];
  while (tangle.length < 12) tangle.push(derOf((await issue("loop", { extensions: AUTHORITY, key: first.key })).cert));
  const leaf = await issue("server", { issuer: first, extensions: SERVER });
  assert.equal((await identify(parseCertificate(derOf(leaf.cert)), tangle, HOST, { pems: () => [] })).verified, false);
});
