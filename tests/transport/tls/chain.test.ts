// Our check of a chain, with `openssl verify` as the judge. cases.ts has what can be tried over a connection.
import assert from "node:assert/strict";
import { parseCertificate } from "../../../src/transport/tls/certificate.ts";
import { addressBytes } from "../../../src/transport/tls/host-names.ts";
import { identify } from "../../../src/transport/tls/identity.ts";
import { liveTest } from "../../support/live.ts";
import { run } from "../../support/run.ts";
import { scratch } from "../../support/scratch.ts";
import { AUTHORITY, derOf, issue, makeCertificate, rsaKey } from "../certificates.ts";

const HOST = "p4.corp.example";
const SERVER = [`subjectAltName=DNS:${HOST},DNS:*.edge.corp.example,IP:10.0.0.1,IP:fd00::1`];

async function judge(expected, root, [leaf, ...others], host = HOST) {
  using folder = scratch();
  const { code } = await run("openssl", [
    ..."verify -no-CApath -no-CAstore -purpose sslserver -auth_level 2 -policy 2.5.29.32.0 -CAfile".split(" "),
    folder.write("root", root.cert),
    ...others.length > 0 ? ["-untrusted", folder.write("others", others.map(({ cert }) => cert).join(""))] : [],
    ...[addressBytes(host) ? "-verify_ip" : "-verify_hostname", host, folder.write("leaf", leaf.cert)],
  ], { check: false });
  const sent = others.map(({ cert }) => derOf(cert));
  const identity = await identify(parseCertificate(derOf(leaf.cert)), sent, host, { pems: () => [root.cert] });
  assert.deepEqual({ ours: identity.verified, openssl: code === 0 }, { ours: expected, openssl: expected }, host);
  assert.equal(identity.fingerprint, leaf.fingerprint);
}

liveTest("an authority with a weak key does not count", "openssl", async () => {
  const root = await issue("root", { extensions: AUTHORITY, key: rsaKey(1024) });
  await judge(false, root, [await issue("server", { issuer: root, extensions: SERVER })]);
});

liveTest("a wildcard may stand for the start or end of a label", "openssl", async () => {
  const patterns = ["p4*.a.example", "*p4.b.example", "p*4.c.example", "x*.d.example", "p4*.example", "p4.*.e.example"];
  const own = await issue("server", { extensions: [`subjectAltName=${patterns.map((name) => `DNS:${name}`)}`] });
  for (const host of ["p4.a", "p4-1.a", "my-p4.b"]) await judge(true, own, [own], `${host}.example`);
  for (const host of ["p.a", "p4.x.a", "p4x.b", "p-4.c", "xn--bro-hoa.d", "p4x", "p4.x.e"]) {
    await judge(false, own, [own], `${host}.example`);
  }
});

liveTest("an authority can forbid those below it to map policies", "openssl", async () => {
  const root = await issue("root", { extensions: AUTHORITY }), withPolicy = [...AUTHORITY, "certificatePolicies=1.2.3"];
  for (const after of [0, 1]) {
    const demand = `policyConstraints=critical,requireExplicitPolicy:0,inhibitPolicyMapping:${after}`;
    const upper = await issue("upper", { issuer: root, extensions: [...withPolicy, demand] });
    const lower = await issue("lower", { issuer: upper, extensions: [...withPolicy, "policyMappings=1.2.3:1.2.4"] });
    const leaf = await issue("server", { issuer: lower, extensions: [...SERVER, "certificatePolicies=1.2.4"] });
    await judge(after === 1, root, [leaf, lower, upper]);
  }
});

liveTest("an RSA-PSS key signs only as it is bound to", "openssl", async () => {
  const bounds = ["md:sha256", "mgf1_md:sha256", "saltlen:32"].flatMap((it) => ["-pkeyopt", `rsa_pss_keygen_${it}`]);
  const { stdout: key } = await run("openssl", ["genpkey", "-algorithm", "RSA-PSS", ...bounds]);
  const { stdout: numbers } = await run("openssl", ["rsa", "-traditional"], { input: key });
  const root = await makeCertificate("root", { extensions: AUTHORITY, key });
  const issuer = await issue("root", { extensions: AUTHORITY, key: numbers.replaceAll("RSA-PSS", "RSA") });
  const pss = (salt) => ["-sigopt", "rsa_padding_mode:pss", "-sigopt", `rsa_pss_saltlen:${salt}`];
  for (const [expected, flags] of [[true, pss(32)], [false, pss(20)], [false, [...pss(48), "-sha384"]], [false, []]]) {
    const extensions = [...SERVER, "authorityKeyIdentifier=none"];
    await judge(expected, root, [await issue("server", { issuer, extensions, flags })]);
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
