// The certificate authorities that the user names, and those that this machine trusts.
import { reasonOf } from "../../errors.ts";
import { authoritiesVariable, builtin, isWindows, tlsLibrary } from "../../runtime/abilities.ts";
import { environmentVariable } from "../host.ts";
import { canRead, isGranted } from "../../runtime/permissions.ts";

/** Where Unix systems keep their store, for a runtime that does not offer it. The first that exists counts. */
const SYSTEM_BUNDLES = [
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/openssl/certs/ca-certificates.crt",
  "/etc/ssl/ca-bundle.pem",
  "/usr/local/share/certs/ca-root-nss.crt",
  "/etc/ssl/cert.pem",
];
const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export interface AuthorityOptions {
  readonly ca?: string | string[];
  readonly tunable?: (name: string) => string | undefined;
}

export interface NamedAuthorities {
  readonly pems: string[];
  /** Why there are none. The machine's do not step in, as the user meant to rule them out. */
  readonly problem?: string;
}

/** The authorities that take the place of the machine's: `ca`, or else the file or folder of ssl.client.ca.path. */
export function namedAuthorities({ ca, tunable }: AuthorityOptions): NamedAuthorities | undefined {
  if (ca) return { pems: [ca].flat() };
  const path = tunable?.("ssl.client.ca.path");
  if (!path) return undefined;
  try {
    const pems = readPems(path);
    if (pems.length === 0) throw new Error("it holds no certificate in PEM");
    return { pems };
  } catch (cause) {
    return { pems: [], problem: `ssl.client.ca.path names ${path}, which cannot be used: ${reasonOf(cause)}.` };
  }
}

let ofMachine: string[] | undefined;

/** The runtime's, the system's and those of the environment, as far as they can be listed without a prompt. */
export function machineAuthorities(): string[] {
  if (ofMachine) return ofMachine;
  const paths = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE", "SSL_CERT_DIR", authoritiesVariable()].map((name) =>
    name && environmentVariable(name)
  );
  const all = [
    ...runtimeStore("default") ?? (tlsLibrary() === "rustls" ? [] : builtin("tls").rootCertificates),
    ...runtimeStore("system") ?? systemBundle(),
    ...paths.flatMap((path) => path ? readPemsIfAble(path) : []),
  ];
  // The stores mostly agree.
  return ofMachine = [...new Map(all.map((pem) => [pem.replace(/\s/g, ""), pem])).values()];
}

/** Node has had this since 22.15. Deno has it with `--allow-sys`. */
function runtimeStore(kind: "default" | "system"): string[] | undefined {
  try {
    if (!isGranted({ name: "sys", kind: "ca" })) return undefined;
    return (builtin("tls") as { getCACertificates?(kind: string): string[] }).getCACertificates?.(kind);
  } catch {
    return undefined;
  }
}

function systemBundle(): string[] {
  for (const path of isWindows() ? [] : SYSTEM_BUNDLES) {
    const pems = readPemsIfAble(path);
    if (pems.length > 0) return pems;
  }
  return [];
}

function readPems(path: string): string[] {
  if (!canRead(path)) throw new Error("this program has no permission to read it");
  const fs = builtin("fs");
  if (!fs.statSync(path).isDirectory()) return fs.readFileSync(path, "latin1").match(PEM) ?? [];
  // As in OpenSSL, a folder's authorities are the files that `openssl rehash` names.
  const names = fs.readdirSync(path).filter((name) => /^[\da-f]{8}\.\d+$/.test(name));
  if (names.length === 0) throw new Error('it is a folder that "openssl rehash" has not prepared');
  return names.flatMap((name) => readPemsIfAble(`${path}/${name}`));
}

function readPemsIfAble(path: string): string[] {
  try {
    return readPems(path);
  } catch {
    return [];
  }
}
