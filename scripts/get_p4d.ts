// Downloads a release of p4d and p4 from Perforce's site, so that the live tests can run on it.
import { createHash } from "node:crypto";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { reasonOf } from "../src/errors.ts";

const SITE = "https://ftp.perforce.com/perforce";
const PLATFORMS: Record<string, string> = {
  "linux-x64": "linux26x86_64",
  "linux-arm64": "linux26aarch64",
  "darwin-x64": "macosx12x86_64",
  "darwin-arm64": "macosx12arm64",
  "win32-x64": "ntx64",
};

const USAGE = `Usage: deno task get-p4d RELEASE [options]

Downloads p4d and p4, such as release 2024.2, and checks them against the release's SHA256SUMS.
Perforce's own licence terms apply to them.

  --out FOLDER      where to put them (default: .p4/RELEASE)
  --platform NAME   Perforce's name for the platform, such as linux26x86_64 (default: this machine's)
  --site URL        a mirror of ${SITE}`;

async function download(url: string): Promise<Uint8Array> {
  const response = await fetch(url).catch((error) => {
    throw new Error(`Cannot reach ${url}: ${reasonOf(error.cause ?? error)}`);
  });
  if (response.ok) return new Uint8Array(await response.arrayBuffer());
  await response.body?.cancel();
  throw new Error(`${url} answered ${response.status}. Check that the site has this release for this platform.`);
}

async function downloadVerified(folder: string, name: string, sums: string): Promise<Uint8Array> {
  const lines = [...sums.matchAll(/^([0-9a-f]{64})[ \t]+\*?(\S+)/gim)];
  const expected = lines.find((line) => line[2] === name)?.[1].toLowerCase();
  if (!expected) throw new Error(`${folder}/SHA256SUMS does not list ${name}, so it cannot be verified.`);
  const bytes = await download(`${folder}/${name}`);
  const actual = createHash("sha256").update(bytes).digest("hex");
  if (actual !== expected) throw new Error(`${name} has the checksum ${actual}, not ${expected}. Nothing was saved.`);
  return bytes;
}

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { out: text, platform: text, site: text, help: { type: "boolean" } },
  });
  if (values.help) return console.log(USAGE);
  const release = positionals.length === 1 ? /^(?:r|20)?(\d\d\.\d)$/.exec(positionals[0])?.[1] : undefined;
  if (!release) throw new Error(`Name one release, such as 2024.2.\n\n${USAGE}`);
  const platform = values.platform ?? PLATFORMS[`${process.platform}-${process.arch}`];
  if (!platform) {
    throw new Error(`Give --platform: Perforce's name for ${process.platform}-${process.arch} is not known.`);
  }

  const folder = `${(values.site ?? SITE).replace(/\/$/, "")}/r${release}/bin.${platform}`;
  const sums = new TextDecoder().decode(await download(`${folder}/SHA256SUMS`));
  const programs = new Map<string, Uint8Array>();
  for (const name of platform.startsWith("nt") ? ["p4d.exe", "p4.exe"] : ["p4d", "p4"]) {
    programs.set(name, await downloadVerified(folder, name, sums));
  }

  const out = resolve(values.out ?? join(".p4", `20${release}`));
  mkdirSync(out, { recursive: true });
  for (const [name, bytes] of programs) {
    const partial = join(out, `${name}.partial`);
    try {
      writeFileSync(partial, bytes, { mode: 0o755 });
      renameSync(partial, join(out, name));
    } finally {
      rmSync(partial, { force: true });
    }
  }
  console.log(`p4d and p4 20${release} are verified and saved. Run the tests on them with:\n`);
  const onWindows = process.platform === "win32";
  console.log(onWindows ? `  $env:Path = "${out};$env:Path"; npm test` : `  PATH="${out}:$PATH" npm test`);
}

try {
  await main();
} catch (error) {
  console.error(reasonOf(error));
  process.exitCode = 1;
}
