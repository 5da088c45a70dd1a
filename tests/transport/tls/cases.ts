// Chains and servers, each with the one outcome that every runtime must reach.
import { generateKeyPairSync } from "node:crypto";
import type { TlsOptions } from "node:tls";
import { run } from "../../support/run.ts";
import { AUTHORITY, ecKey, LOCALHOST, type Request, rsaKey } from "../certificates.ts";

export type Role = "root" | "middle" | "leaf";

export interface Change extends Omit<Request, "issuer"> {
  readonly name?: string;
  /** How the issuer's certificate would have to differ to have issued this one. */
  readonly under?: Change;
}

/** What differs from a server at localhost that sends its leaf and an intermediate, and whose root is the `ca`. */
export interface Case extends Partial<Record<Role, Change>> {
  readonly ca?: Role;
  /** What the server sends after the leaf. */
  readonly sent?: Role[];
  readonly host?: string;
  /** `openssl verify` finds the opposite, and we differ on purpose. */
  readonly unlikeOpenssl?: true;
  /** Without it, the chain is tried with both TLS 1.3 and p4d's default cipher. */
  readonly server?: TlsOptions & { renegotiates?: true };
}

export async function makeCases(): Promise<Record<string, [outcome: boolean | RegExp, Case]>> {
  const rsa = rsaKey(), [p384, p521, other] = ["P-384", "P-521", "P-256"].map(ecKey);
  const ed25519 = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }) as string;
  const pssKey = async (...bounds: string[]) => {
    const options = bounds.flatMap((bound) => ["-pkeyopt", `rsa_pss_keygen_${bound}`]);
    return (await run("openssl", ["genpkey", "-algorithm", "RSA-PSS", ...options])).stdout;
  };
  const [pss, otherPss, boundPss] = await Promise.all([pssKey(), pssKey(), pssKey("md:sha384", "mgf1_md:sha384")]);

  const only = (...extensions: string[]) => ({ extensions });
  const authority = (...more: string[]) => only(...AUTHORITY, ...more);
  const server = (...more: string[]) => only(...LOCALHOST, ...more);
  const names = (list: string) => only(`subjectAltName=${list}`);
  const within = (rule: string, ...more: string[]) => authority(`nameConstraints=critical,${rule}`, ...more);
  const inUnit = (rule: string, unit: string) => within(`${rule};dirName:unit`, "[unit]", `O=${unit}`);
  const policy = (id: string) => `certificatePolicies=${id}`, [A, B, ANY] = ["1.2.3", "1.2.4", "2.5.29.32.0"];
  const explicit = (after = 0) => `policyConstraints=critical,requireExplicitPolicy:${after}`;
  const inhibitAny = (after: number) => `inhibitAnyPolicy=critical,${after}`;
  const mapping = `policyMappings=critical,${A}:${B}`, signsCertificates = "keyUsage=keyCertSign";
  const expired = { flags: ["-days", "-1"] }, version1 = { extensions: undefined }, printable = { strings: "nombstr" };
  const host = "127.0.0.1", byAddress = { ...only("basicConstraints=CA:FALSE"), name: host };
  const [tls12, tls13] = [{ maxVersion: "TLSv1.2" }, { minVersion: "TLSv1.3" }] as const;
  const unlikeOpenssl = true;
  // Deno's own TLS will not read a leaf with a critical extension that it does not know, so ours must be able to step in.
  const withTls12 = { server: {} };

  return {
    "a root, an intermediate and a leaf": [true, {}],
    "surplus certificates in any order": [true, { sent: ["root", "leaf", "middle"] }],
    "no intermediate": [false, { sent: [] }],
    "a namesake of the root": [false, { middle: { under: { key: other } } }],
    "an expired leaf": [false, { leaf: expired }],
    "an expired intermediate": [false, { middle: expired }],
    "an expired root": [false, { root: expired }],

    "RSA with SHA-512": [true, { middle: { key: rsa }, leaf: { flags: ["-sha512"] } }],
    "RSA with PSS": [true, { middle: { key: rsa }, leaf: { flags: ["-sigopt", "rsa_padding_mode:pss"] } }],
    "an RSA-PSS root": [true, { root: { key: pss } }],
    "an RSA-PSS intermediate with a bound hash": [true, { middle: { key: boundPss }, leaf: { flags: ["-sha384"] } }],
    "a namesake of an RSA-PSS root": [false, { root: { key: pss }, middle: { under: { key: otherPss } } }],
    "P-384 with SHA-256 and SHA-384": [true, { root: { key: p384 }, middle: { key: p384, flags: ["-sha384"] } }],
    "P-521 with SHA-256 and SHA-512": [true, { root: { key: p521 }, middle: { key: p521, flags: ["-sha512"] } }],
    "Ed25519": [true, { middle: { key: ed25519 } }],
    "a root that signed itself with SHA-1": [true, { root: { key: rsa, flags: ["-sha1"] } }],
    "a signature with SHA-1": [false, { middle: { key: rsa }, leaf: { flags: ["-sha1"] } }],

    "an issuer as PrintableString": [true, { leaf: { under: printable } }],
    "an issuer as BMPString": [true, { leaf: { under: { strings: "MASK:0x800" } } }],
    "an issuer as T61String": [true, { middle: { name: "Büro" }, leaf: { under: printable } }],
    "an issuer in another case and spacing": [true, { middle: { name: "a b" }, leaf: { under: { name: " A  b " } } }],
    "an issuer without its space": [false, { middle: { name: "a b" }, leaf: { under: { name: "ab" } } }],
    "an issuer with another attribute": [false, { leaf: { under: { name: "/O=middle" } } }],
    "an issuer with one more part": [false, { leaf: { under: { name: "/CN=middle/O=Corp" } } }],
    "a namesake as PrintableString": [false, { leaf: { under: { ...printable, key: other } } }],

    "a root and a leaf of version 1": [true, {
      root: version1,
      leaf: version1,
      server: { ciphers: "AES256-SHA", ...tls12 },
    }],
    "a root with only a key usage": [true, { root: only(signsCertificates) }],
    "a root with only Netscape's type": [true, { root: only("nsCertType=sslCA") }],
    "a root with another key usage": [false, { root: only("keyUsage=digitalSignature", "nsCertType=sslCA") }],
    "a root that does not say": [false, { root: server() }],
    "a root that is no authority": [false, { root: only("basicConstraints=CA:FALSE", signsCertificates) }],
    "an intermediate with only a key usage": [false, { middle: only(signsCertificates) }],
    "an intermediate that is no authority": [false, { middle: only("basicConstraints=CA:FALSE") }],
    "a server as an intermediate": [false, { middle: server() }],
    "an intermediate of version 1": [false, { middle: version1 }],
    "an intermediate that may not sign certificates": [false, { middle: authority("keyUsage=cRLSign") }],
    "a path that is too long": [false, { root: only("basicConstraints=CA:TRUE,pathlen:0") }],
    "a path that is just short enough": [true, { root: only("basicConstraints=CA:TRUE,pathlen:1") }],

    "an intermediate as ca": [true, { ca: "middle" }],
    "an intermediate as ca that is not sent": [true, { ca: "middle", sent: [] }],
    "a namesake of the intermediate as ca": [false, { ca: "middle", leaf: { under: { key: other } } }],
    "an expired intermediate as ca": [false, { ca: "middle", middle: expired }],
    "a server as ca": [false, { ca: "middle", middle: server() }],
    "an intermediate as ca, of an expired leaf": [false, { ca: "middle", leaf: expired }],
    "an intermediate as ca, for another host": [false, { ca: "middle", leaf: names("DNS:other.example") }],
    "an intermediate as ca, beyond its names": [false, { ca: "middle", middle: within("permitted;DNS:corp.example") }],
    "an intermediate as ca, without its policy": [false, {
      ca: "middle",
      middle: authority(explicit()),
      unlikeOpenssl,
    }],
    "a mere key usage as ca": [false, { ca: "middle", middle: only(signsCertificates), unlikeOpenssl }],
    "the leaf as ca": [false, { ca: "leaf", unlikeOpenssl }],

    "a leaf for servers": [true, { leaf: server("extendedKeyUsage=critical,clientAuth,serverAuth") }],
    "an intermediate for server-gated cryptography": [true, { middle: authority("extendedKeyUsage=nsSGC,msSGC") }],
    "a leaf for clients": [false, { leaf: server("extendedKeyUsage=clientAuth") }],
    "a leaf for any purpose": [false, { leaf: server("extendedKeyUsage=anyExtendedKeyUsage") }],
    "an intermediate for mail": [false, { middle: authority("extendedKeyUsage=emailProtection") }],
    "Netscape's type for servers": [true, { leaf: server("nsCertType=critical,server"), ...withTls12 }],
    "Netscape's type for clients": [false, { leaf: server("nsCertType=critical,client"), ...withTls12 }],
    "critical hints on revocation": [true, {
      leaf: server("crlDistributionPoints=critical,URI:http://crl.example/", "noCheck=critical,ignored"),
      ...withTls12,
    }],
    "an unknown critical extension": [false, { leaf: server("1.2.3.4=critical,DER:0500"), ...withTls12 }],
    "an unknown critical extension above": [false, { middle: authority("1.2.3.4=critical,DER:0500") }],

    "a demanded policy": [true, { middle: authority(explicit(), policy(A)), leaf: server(policy(A)) }],
    "a demanded policy that is missing": [false, { middle: authority(explicit(), policy(A)) }],
    "a demanded policy, and another": [false, { middle: authority(explicit(), policy(A)), leaf: server(policy(B)) }],
    "a demanded policy that the issuer lacks": [false, { middle: authority(explicit()), leaf: server(policy(A)) }],
    "a policy demanded at the leaf": [false, { middle: authority(explicit(1)) }],
    "a policy demanded beyond the leaf": [true, { middle: authority(explicit(2)) }],
    "a policy demanded by the leaf": [false, { leaf: server(explicit()), ...withTls12 }],
    "a policy demanded by the root": [true, { root: authority(explicit()) }],
    "any policy above": [true, { middle: authority(explicit(), policy(ANY), inhibitAny(0)), leaf: server(policy(A)) }],
    "any policy below": [true, { middle: authority(explicit(), policy(A), inhibitAny(1)), leaf: server(policy(ANY)) }],
    "any policy, inhibited": [false, {
      middle: authority(explicit(), policy(A), inhibitAny(0)),
      leaf: server(policy(ANY)),
    }],
    "inhibitions without a demand": [true, {
      middle: authority(inhibitAny(0), "policyConstraints=critical,inhibitPolicyMapping:0"),
    }],
    "a mapped policy": [true, { middle: authority(explicit(), policy(A), mapping), leaf: server(policy(B)) }],
    "a policy that was mapped away": [false, {
      middle: authority(explicit(), policy(A), mapping),
      leaf: server(policy(A)),
    }],
    "a mapping to any policy": [false, { middle: authority(policy(A), `policyMappings=critical,${A}:${ANY}`) }],

    "a common name": [true, { leaf: only("basicConstraints=CA:FALSE") }],
    "a common name as BMPString": [true, { leaf: { ...only("basicConstraints=CA:FALSE"), strings: "MASK:0x800" } }],
    "a common name beside other DNS names": [false, { leaf: names("DNS:other.example") }],
    "a listed address": [true, { host, leaf: names(`IP:${host}`) }],
    "an address as a DNS name": [false, { host, leaf: names(`DNS:${host}`) }],
    "an address as the common name": [true, { host, leaf: byAddress, unlikeOpenssl }],
    "another address as the common name": [false, { host, leaf: { ...byAddress, name: "127.0.0.2" } }],
    "a wildcard for an address": [false, { host, leaf: { ...byAddress, name: "*.0.0.1" } }],
    "that common name beside another address": [false, { host, leaf: { ...names("IP:10.0.0.1"), name: host } }],
    "that common name beside a DNS name": [false, { host, leaf: { name: host } }],
    "that common name from a namesake": [false, { host, leaf: { ...byAddress, under: { key: other } } }],
    "that common name under a domain": [false, { host, leaf: byAddress, root: within("permitted;DNS:corp.example") }],
    "that common name under another network": [false, {
      host,
      leaf: byAddress,
      root: within("permitted;IP:10.0.0.0/255.0.0.0"),
    }],

    "a permitted domain": [true, { middle: within("permitted;DNS:localhost") }],
    "another permitted domain": [false, { root: within("permitted;DNS:host") }],
    "a second name in an excluded domain": [false, {
      middle: within("excluded;DNS:.corp.example"),
      leaf: names("DNS:localhost,DNS:p4.corp.example"),
    }],
    "a common name beyond the permitted domain": [false, {
      root: within("permitted;DNS:corp.example"),
      leaf: only("basicConstraints=CA:FALSE"),
      unlikeOpenssl,
    }],
    "a permitted network": [true, {
      host,
      middle: within("permitted;IP:127.0.0.0/255.0.0.0,permitted;IP:fd00::/ff00::"),
      leaf: names(`IP:${host},IP:fd00::1`),
    }],
    "an excluded network": [false, {
      host,
      middle: within("excluded;IP:127.0.0.0/255.0.0.0"),
      leaf: names(`IP:${host}`),
    }],
    "a permitted organisation, spelt otherwise": [true, { middle: inUnit("permitted", "CORP"), leaf: printable }],
    "an excluded organisation, spelt otherwise": [false, { middle: inUnit("excluded", "CORP"), leaf: printable }],
    "another permitted organisation": [false, { middle: inUnit("permitted", "Cor") }],
    "a root's new key under its own constraints": [true, {
      root: inUnit("permitted", "Corp"),
      middle: { name: "root" },
    }],

    "a HelloRequest": [true, { server: { ...tls12, ciphers: "AES256-SHA", renegotiates: true } }],
    "a HelloRequest under ECDHE, which takes Deno a second try": [true, { server: { ...tls12, renegotiates: true } }],
    "a wish for a client certificate": [true, { server: { ...tls13, requestCert: true, rejectUnauthorized: false } }],
    "a demand for one under TLS 1.2": [/demands a client certificate/, { server: { ...tls12, requestCert: true } }],
    "a demand for one under TLS 1.3": [/failed\. The server demands a client certificate/, {
      server: { ...tls13, requestCert: true },
    }],
    "a curve that we lack under TLS 1.2": [/curves.*P-256/, {
      server: { ...tls12, ciphers: "ECDHE-RSA-AES128-GCM-SHA256", ecdhCurve: "secp256k1" },
    }],
    "a curve that we lack under TLS 1.3": [/curves.*P-256/, { server: { ...tls13, ecdhCurve: "secp256k1" } }],
  };
}
