// Finds a server for the tour and the console: the one on the command line, a throwaway p4d, or a recording.
import { readFileSync } from "node:fs";
import { devNull } from "node:os";
import process from "node:process";
import type { RelayTarget } from "../../relay/mod.ts";
import { hasP4d, type ReplayOptions, serveReplay, startP4d } from "../../testing.ts";
import { fillSampleDepot } from "./depot.ts";

export interface Server extends AsyncDisposable {
  readonly kind: "given" | "throwaway" | "recording";
  readonly target: RelayTarget;
  /** Tells the user which server this is. */
  readonly note: string;
}

/** `args` are the command line's: nothing, a port, or an `ssl:` port and its fingerprint. */
export async function findServer(args: string[], recording: URL, options?: ReplayOptions): Promise<Server> {
  const [port, fingerprint] = args;
  if (port !== undefined) {
    const note = `Using the server at ${port}.`;
    return { kind: "given", target: { port, fingerprint }, note, [Symbol.asyncDispose]: () => Promise.resolve() };
  }
  forgetOwnSettings();
  if (!hasP4d()) {
    const { port, close } = await serveReplay(readFileSync(recording), options);
    const note = "There is no p4d on the PATH, so this is a recording of a session with a real one.";
    return { kind: "recording", target: { port }, note, [Symbol.asyncDispose]: close };
  }
  const p4d = await startP4d();
  try {
    await fillSampleDepot(p4d.port);
  } catch (error) {
    await p4d.close();
    throw error;
  }
  const note = `Using a throwaway p4d ${p4d.release} with a sample depot.`;
  return { kind: "throwaway", target: { port: p4d.port }, note, [Symbol.asyncDispose]: p4d.close };
}

/** The charset or password that suits the user's own server would not suit the sample. */
function forgetOwnSettings(): void {
  for (const name of Object.keys(process.env)) if (/^P4(?!D$)/.test(name)) delete process.env[name];
  process.env.P4ENVIRO = devNull;
}

/** Runs a program that takes the arguments of `findServer`, and reports a failure in one line. */
export async function main(command: string, program: (args: string[]) => Promise<void>): Promise<void> {
  const args = process.argv.slice(2);
  if (args.length > 2 || args.some((arg) => arg.startsWith("-"))) {
    console.log(`Usage: ${command} [-- PORT [FINGERPRINT]]

Without a port it uses a throwaway p4d, or a recording where there is no p4d.
An ssl: port with a self-made certificate needs its fingerprint, as "p4 trust -l" prints it.`);
    process.exit(args.includes("--help") ? 0 : 2);
  }
  await program(args).catch((error) => {
    console.error(error instanceof Error && error.name === "P4Error" ? error.message : error);
    process.exitCode = 1;
  });
}
