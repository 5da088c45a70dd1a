// Our p4d releases stop at TLS 1.0, so Node's OpenSSL stands before a plain port with a newer p4d's settings.
import { mkdirSync, readFileSync } from "node:fs";
import process from "node:process";
import type { TlsOptions } from "node:tls";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import type { Credentials } from "./certificates.ts";
import { launch } from "./peers.ts";

const TLS_1_2 = { minVersion: "TLSv1.2", maxVersion: "TLSv1.2", honorCipherOrder: false } as const;
/** OpenSSL 3's SSL_OP_NO_EXTENDED_MASTER_SECRET and SSL_OP_NO_ENCRYPT_THEN_MAC. */
const WITHOUT_NEWER_EXTENSIONS = 0x1 | 0x80000;

/** p4d's settings, from net/netssltransport.cc and support/debug.cc in Perforce's source. */
export const P4D_TLS = {
  "2024.2": { ...TLS_1_2, ciphers: "AES256-SHA" },
  "2026.1": { ...TLS_1_2, ciphers: "ECDHE-RSA-AES128-GCM-SHA256" },
  "ssl.secondary.suite=1": { ...TLS_1_2, ciphers: "CAMELLIA256-SHA" },
  "built with OpenSSL 1.0": { ...TLS_1_2, ciphers: "AES256-SHA", secureOptions: WITHOUT_NEWER_EXTENSIONS },
  "ssl.tls.version.max=13": { ...TLS_1_2, ciphers: "AES256-SHA", maxVersion: "TLSv1.3" },
  "ssl.tls.version.min=13": { minVersion: "TLSv1.3" },
} as const satisfies Record<string, TlsOptions>;

const FRONT = `
  const [options, backend] = process.argv.slice(1).map((arg) => JSON.parse(arg));
  const server = require("node:tls").createServer({ ...options, noDelay: true }, (client) => {
    const behind = backend ? [require("node:net").connect({ port: backend, host: "127.0.0.1", noDelay: true })] : [];
    require("node:stream").pipeline(client, ...behind, client, () => {});
  });
  server.listen(0, "127.0.0.1", () => console.log(server.address().port));`;

/** Starts a TLS server in a process of its own, before a plain port on the loopback address. Without one, it echoes. */
export async function startTlsFront(
  { cert, key }: Credentials,
  backend?: string,
  settings: TlsOptions = P4D_TLS["2024.2"],
) {
  const args = [{ ...settings, cert, key }, Number(backend?.split(":").at(-1) ?? 0)].map((arg) => JSON.stringify(arg));
  const front = await launch("node", ["-e", FRONT, "--", ...args]), number = Number(front.lines[0]);
  return { ...front, number, port: `ssl:127.0.0.1:${number}`, named: `ssl:localhost:${number}` };
}

/** A certificate and key from `p4d -Gc`, and the fingerprint that `p4d -Gf` prints. */
export async function p4dCredentials(): Promise<Credentials & { fingerprint: string }> {
  using folder = scratch();
  mkdirSync(folder.join("ssl"), { mode: 0o700 });
  const options = { cwd: folder.path, env: { P4SSLDIR: folder.join("ssl") } };
  const p4d = (flag: string) => run(process.env.P4D || "p4d", ["-r", folder.path, flag], options);
  await p4d("-Gc");
  const [fingerprint] = /([\dA-F]{2}:){19}[\dA-F]{2}/.exec((await p4d("-Gf")).stdout)!;
  const [cert, key] = ["certificate", "privatekey"].map((name) =>
    readFileSync(folder.join("ssl", `${name}.txt`), "utf8")
  );
  return { cert, key, fingerprint };
}
