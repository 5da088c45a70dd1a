// Certificates made with the `openssl` program.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { createHash, createPrivateKey, generateKeyPairSync, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { sharedText } from "../support/shared.ts";

export const AUTHORITY = ["basicConstraints=critical,CA:TRUE"];
export const LOCALHOST = ["subjectAltName=DNS:localhost"];

export interface Credentials {
  readonly cert: string;
  readonly key: string;
}

export interface Request {
  /** Without one, the certificate signs itself. */
  readonly issuer?: Credentials;
  /** Without any, the certificate is of version 1 (before OpenSSL 3.2). */
  readonly extensions?: readonly string[];
  readonly key?: string;
  /** More flags for `openssl x509`. */
  readonly flags?: readonly string[];
  /** The kinds of string for the name, as OpenSSL's `string_mask`. */
  readonly strings?: string;
}

const PEM = { type: "pkcs8", format: "pem" } as const;
let rsaKeys = 0;

/** They are slow to find, so a name gives one key throughout a run. Without a name, each call gives another. */
export function rsaKey(bits = 2048, name = `${rsaKeys++}`): string {
  const find = () => execFileSync("openssl", ["genrsa", `${bits}`], { encoding: "utf8", stdio: "pipe" });
  return sharedText(`rsa-${bits}-${name}`, find);
}

export const ecKey = (namedCurve = "P-256") =>
  generateKeyPairSync("ec", { namedCurve }).privateKey.export(PEM) as string;

const signingRequests = new Map<string, string>();

export async function makeCertificate(name: string, request: Request = {}): Promise<Credentials> {
  const { issuer, extensions, key = ecKey(), flags = [], strings = "utf8only" } = request;
  using folder = scratch();
  const keyFile = folder.write("key", key), cwd = folder.path;
  const id = JSON.stringify([name, key, strings]);
  if (!signingRequests.has(id)) {
    const config = folder.write("config", `[req]\nstring_mask=${strings}\ndistinguished_name=name\n[name]`);
    const args = ["-config", config, "-key", keyFile, "-subj", name.startsWith("/") ? name : `/CN=${name}`];
    signingRequests.set(id, (await run("openssl", ["req", "-new", "-utf8", ...args])).stdout);
  }
  folder.write("request", signingRequests.get(id)!);
  await run("openssl", [
    ..."x509 -req -in request -out cert -days 2".split(" "),
    ...issuer
      ? ["-CA", folder.write("ca", issuer.cert), "-CAkey", folder.write("ca.key", issuer.key)]
      : ["-key", keyFile],
    ...extensions ? ["-extfile", folder.write("extensions", extensions.join("\n"))] : [],
    ...flags,
  ], { cwd });
  return { cert: readFileSync(folder.join("cert"), "utf8"), key };
}

/** With its fingerprint, which Deno cannot take of an RSA-PSS key. */
export async function issue(name: string, request?: Request) {
  const { cert, key } = await makeCertificate(name, request);
  const publicKey = new X509Certificate(cert).publicKey.export({ type: "spki", format: "der" });
  const fingerprint = createHash("sha1").update(publicKey).digest("hex").toUpperCase().match(/../g)!.join(":");
  return { cert, key, fingerprint };
}

export const derOf = (pem: string) => new Uint8Array(new X509Certificate(pem).raw);
const pemOf = (der: Uint8Array) =>
  `-----BEGIN CERTIFICATE-----\n${
    Buffer.from(der).toString("base64").replace(/.{64}(?!$)/g, "$&\n")
  }\n-----END CERTIFICATE-----\n`;

export function inVersion4(pem: string): string {
  const der = derOf(pem);
  return pemOf(der.with(Buffer.from(der).indexOf("a003020102", "hex") + 4, 3));
}

/** Like the certificates of `p4d -Gc`, for tests that need no p4d: self-signed, RSA, and of "version 4". */
export async function selfMade(key = rsaKey(2048, "self-made")) {
  const made = await issue("box", { key, extensions: LOCALHOST });
  return { ...made, cert: inVersion4(made.cert) };
}

/** A company's root and intermediate, and a server's chain for localhost. */
export async function companyChain() {
  const root = await issue("root", { extensions: AUTHORITY });
  const middle = await issue("middle", { issuer: root, extensions: AUTHORITY });
  const leaf = await issue("server", { issuer: middle, extensions: LOCALHOST, key: rsaKey(2048, "company") });
  return { root, middle, ...leaf, cert: leaf.cert + middle.cert };
}

// Deno refuses to make such a key.
const WITHOUT_SECRET = `
  const { createPrivateKey } = require("node:crypto");
  const [{ n, e }, other] = process.argv.slice(1).map((key) => createPrivateKey(key).export({ format: "jwk" }));
  console.log(createPrivateKey({ key: { ...other, n, e }, format: "jwk" }).export({ type: "pkcs1", format: "pem" }));`;

/** The same certificate, with a key that has its public half but can neither sign nor decrypt for it. Needs `node`. */
export async function impostorOf({ cert, key }: Credentials): Promise<Credentials> {
  assert.equal(createPrivateKey(key).asymmetricKeyDetails!.modulusLength, 2048);
  return { cert, key: (await run("node", ["-e", WITHOUT_SECRET, "--", key, rsaKey(2048, "impostor")])).stdout };
}
