// Reads the command line, and runs the console until it is told to stop.
import process from "node:process";
import { parseArgs } from "node:util";
import { type Awaitable, P4 } from "../mod.ts";
import { type PageFiles, type Server, startConsole } from "./serve.ts";
import { withTrustedKey } from "./trust.ts";

export interface Command {
  /** What the user types before the arguments. */
  readonly name: string;
  readonly page: () => Awaitable<PageFiles>;
  /** Starts the server to show when no port is given. */
  readonly sample?: () => Promise<Server & AsyncDisposable>;
}

/** With the same ports each time, a page that is open finds this program again after a restart. */
const USUAL_PORT = 8666;

const FLAGS = {
  encoding: { type: "string" },
  listen: { type: "string" },
  "allow-tls10": { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

const helpFor = ({ name, sample }: Command) =>
  `Serves an admin console for a Perforce server, to browsers on this machine.

Usage: ${name} ${sample ? "[PORT [FINGERPRINT]]" : "PORT [FINGERPRINT]"} [options]

  PORT             the server, as in P4PORT: p4.example.com:1666 or ssl:p4.example.com:1666
  FINGERPRINT      an ssl: server's key, as p4 trust prints it. Without one, the console
                   uses the key that p4 trust has accepted, or asks

  --encoding NAME  the encoding of names and text on a server that is not in Unicode mode,
                   such as latin1, cp1252 or shiftjis (utf8)
  --listen NUMBER  the page's port on 127.0.0.1 (${USUAL_PORT}). Its relay takes the next one.
                   A port that is 0 or taken becomes a free one
  --allow-tls10    accepts TLS 1.0 from an old server (only in Node)
  -h, --help       prints this text${sample ? "\n\nWithout a port it shows a sample server." : ""}`;

/** Reports a failure in plain words, and sets the exit code. */
export async function runCommand(command: Command): Promise<void> {
  try {
    await run(command);
  } catch (error) {
    console.error(`${error instanceof Error ? error.message : error}\nRun ${command.name} --help for the options.`);
    process.exitCode = 1;
  }
}

async function run(command: Command): Promise<void> {
  const { values: flags, positionals } = parseArgs({
    args: process.argv.slice(2),
    options: FLAGS,
    allowPositionals: true,
  });
  if (flags.help) return console.log(helpFor(command));
  const [port, fingerprint, extra] = positionals;
  if (extra !== undefined) throw new Error(`"${extra}" is one argument too many.`);
  if (!port && !command.sample) throw new Error(`Name the server, as in: ${command.name} p4.example.com:1666`);
  const encoding = checkEncoding(flags.encoding), site = portNumber(flags.listen);

  const sample = port ? undefined : await command.sample!();
  try {
    const server: Server = sample ?? {
      target: await withTrustedKey({ port, fingerprint, allowTls10: flags["allow-tls10"] }, command.name),
      note: `Using the server at ${port}.`,
    };
    const running = await startConsole({ ...server, encoding }, await command.page(), {
      site,
      relay: site && site + 1,
    });
    const stopped = stopSignal();
    console.log(`${server.note}\nThe console is at ${running.url}\nPress Ctrl-C to stop.`);
    await stopped;
    await running[Symbol.asyncDispose]();
  } finally {
    await sample?.[Symbol.asyncDispose]();
  }
}

/** The page would find a wrong name only at the login. */
function checkEncoding(encoding: string | undefined): string | undefined {
  if (encoding === undefined) return undefined;
  if (/^(raw)?$/i.test(encoding)) throw new Error("--encoding needs the name of an encoding, such as latin1.");
  return new P4({ encoding }).encoding;
}

function portNumber(text = String(USUAL_PORT)): number {
  if (/^\d+$/.test(text) && Number(text) < 65535) return Number(text);
  throw new Error(`--listen needs a number from 0 to 65534, not "${text}".`);
}

function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => resolve());
  });
}
