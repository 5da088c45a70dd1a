import { readFileSync } from "node:fs";
import process from "node:process";
import { parseArgs } from "node:util";
import { reasonOf } from "../src/errors.ts";
import { type RelayOptions, type RelayTarget, startRelay } from "./mod.ts";

const HELP = `Carries Perforce connections from WebSockets to the servers that you name.

Usage: p4wire-relay --target NAME=P4PORT [options]

  p4wire-relay --target main=p4.example.com:1666 --origin https://console.example.com
  Clients then use the port ws://127.0.0.1:8080/main.

Servers
  --target NAME=P4PORT      a server that clients may reach (repeatable)
  --fingerprint NAME=KEY    pins an ssl: target's key, as p4 trust prints it (repeatable)
  --ca FILE                 authorities to trust for ssl: targets without a pin (PEM)
  --allow-tls10             accepts TLS 1.0 from old servers (only in Node)

Clients
  --port NUMBER             the port to listen on (8080; 0 picks a free one)
  --host ADDRESS            the address to listen on (127.0.0.1)
  --origin ORIGIN           a web page's origin that may connect (repeatable)
  --proxy ADDRESS[/BITS]    a proxy whose X-Forwarded-For is believed (repeatable)
  --token-file FILE         holds a secret that clients must give; or set P4WIRE_RELAY_TOKEN
  --cert FILE --key FILE    serves wss: with this certificate and key (PEM)

Limits
  --max-connections NUMBER  clients at once (1024)
  --max-connections-per-address NUMBER
                            clients at once from one address (all but 24 places)
  --window BYTES            data in flight per connection and direction (4194304)
  --handshake-timeout MS    time to send a request, and to reach the server (10000)
  --idle-timeout MS         ends a connection without data (3600000; 0 for never)
  --ping-interval MS        time between pings (30000)
  --drain-timeout MS        time that connections get after SIGTERM or SIGINT (5000)

  -h, --help                prints this text

GET /health answers 200. Each connection prints one line of JSON when it ends.
The server sees the relay's address, not the client's: check your IP-based protections.`;

const one = { type: "string" } as const;
const many = { type: "string", multiple: true } as const;
const FLAGS = {
  target: many,
  fingerprint: many,
  ca: one,
  "allow-tls10": { type: "boolean" },
  port: one,
  host: one,
  origin: many,
  proxy: many,
  "token-file": one,
  cert: one,
  key: one,
  "max-connections": one,
  "max-connections-per-address": one,
  window: one,
  "handshake-timeout": one,
  "idle-timeout": one,
  "ping-interval": one,
  "drain-timeout": one,
  help: { type: "boolean", short: "h" },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>["values"];

function optionsFrom(flags: Flags): RelayOptions {
  const { cert, key, "token-file": tokenFile } = flags;
  if (!cert !== !key) throw new Error("--cert and --key go together.");
  const number = (text: string | undefined) => text === undefined ? undefined : /^\d+$/.test(text) ? Number(text) : NaN;
  return {
    targets: targetsFrom(flags),
    port: number(flags.port) ?? 8080,
    host: flags.host,
    origins: flags.origin,
    proxies: flags.proxy,
    token: tokenFile === undefined ? process.env.P4WIRE_RELAY_TOKEN : readText(tokenFile),
    tls: cert && key ? { cert: readText(cert), key: readText(key) } : undefined,
    maxConnections: number(flags["max-connections"]),
    maxConnectionsPerAddress: number(flags["max-connections-per-address"]),
    window: number(flags.window),
    handshakeTimeout: number(flags["handshake-timeout"]),
    idleTimeout: number(flags["idle-timeout"]),
    pingInterval: number(flags["ping-interval"]),
    drainTimeout: number(flags["drain-timeout"]) ?? 5000,
    log: console.log,
  };
}

function targetsFrom(flags: Flags): Record<string, RelayTarget> {
  const ca = flags.ca && readText(flags.ca);
  const targets = new Map<string, RelayTarget & { fingerprint: string[] }>();
  for (const [name, port] of pairs("--target", flags.target)) {
    if (targets.has(name)) throw new Error(`--target names "${name}" twice.`);
    targets.set(name, { port, fingerprint: [], ca, allowTls10: flags["allow-tls10"] });
  }
  for (const [name, pin] of pairs("--fingerprint", flags.fingerprint)) {
    if (!targets.has(name)) throw new Error(`--fingerprint names "${name}", which no --target does.`);
    targets.get(name)!.fingerprint.push(pin);
  }
  return Object.fromEntries(targets);
}

function pairs(flag: string, values: string[] = []): string[][] {
  return values.map((text) => {
    const pair = /^([^=]+)=(.+)$/.exec(text);
    if (!pair) throw new Error(`${flag} needs a name in front, as in ${flag} main=${text}.`);
    return pair.slice(1);
  });
}

/** Reads a file as editors save it: perhaps in UTF-16, with a byte order mark or with a last line break. */
function readText(path: string): string {
  const bytes = readFileSync(path);
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
  return new TextDecoder(encoding).decode(bytes).trim();
}

async function main(): Promise<void> {
  // The clients must not lose their relay because its log has lost its reader.
  for (const output of [process.stdout, process.stderr]) output.on("error", () => {});
  const { values: flags } = parseArgs({ args: process.argv.slice(2), options: FLAGS });
  if (flags.help) return console.log(HELP);
  const options = optionsFrom(flags);
  const relay = await startRelay(options);
  let stopping = false;
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.on(signal, () => {
      if (stopping) process.exit(1);
      stopping = true;
      relay.close();
    });
  }
  for (const name of Object.keys(options.targets)) console.log(`Listening on ${relay.url}/${name}`);
}

main().catch((error) => {
  console.error(`p4wire-relay: ${reasonOf(error)}\nRun p4wire-relay --help for the options.`);
  process.exitCode = 1;
});
