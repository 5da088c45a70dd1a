import type { ChildProcess } from "node:child_process";
import type { Duplex, Readable, Writable } from "node:stream";
import { clock } from "../../clock.ts";
import { P4Error, reasonOf } from "../../errors.ts";
import type { Link } from "../../transport/transport.ts";
import { builtin } from "../../runtime/abilities.ts";
import { StreamLink } from "./stream-link.ts";

/** How long a program gets to end by itself once its input has closed. */
const EXIT_MS = 500;
const MAX_COMPLAINT_LENGTH = 1000;

/** Runs a program, and talks to the server on its standard input and output. As in `p4`, no word is expanded. */
export async function openRsh(command: string, signal: AbortSignal): Promise<Link> {
  signal.throwIfAborted();
  const [program, ...args] = Array.from(
    command.matchAll(/(?:"[^"]*"?|[^\s"])+/g),
    ([word]) => word.replaceAll('"', ""),
  );
  const { child, input, output, stderr } = await start(program, args);
  const pipes = new StreamLink(input, output);
  input.on("data", (chunk) => pipes.receive(chunk));
  let complaint = "";
  stderr.on("data", (chunk) => complaint = (complaint + chunk).slice(-MAX_COMPLAINT_LENGTH));
  const exited = new Promise((resolve) => child.on("exit", resolve));
  const complained = new Promise((resolve) => stderr.on("close", resolve));

  async function reap(): Promise<void> {
    const cancel = clock.after(EXIT_MS, () => {
      child.kill("SIGKILL");
      stderr.destroy();
    });
    await Promise.all([exited, complained]);
    cancel();
  }

  let closing: Promise<void> | undefined;
  const close = () => closing ??= pipes.close().then(reap);

  /** A program that fails, such as ssh, says why on its standard error. */
  async function explainEnd(failure?: unknown): Promise<null> {
    if (closing) return null;
    await close();
    if (!child.exitCode) return failure ? Promise.reject(failure) : null;
    const message = `The rsh: port's program "${program}" exited with status ${child.exitCode}. ${complaint}`;
    throw new P4Error("ConnectionError", message.trim());
  }

  if (signal.aborted) await close();
  signal.throwIfAborted();
  return {
    // What `p4` hashes for a peer that has no address.
    peerAddress: "unknown",
    read: () => pipes.read().then((chunk) => chunk ?? explainEnd(), explainEnd),
    write: (bytes) => pipes.write(bytes),
    close,
  };
}

interface Started {
  readonly child: ChildProcess;
  readonly input: Readable;
  readonly output: Writable;
  readonly stderr: Readable;
}

async function start(program: string, args: string[]): Promise<Started> {
  const { spawn } = builtin("child_process");
  try {
    // On Unix, p4d answers on its standard input. Only a stream after the third is a socket that goes both ways.
    const child = builtin("process").platform === "win32"
      ? spawn(program, args, { windowsHide: true })
      : spawn("/bin/sh", ["-c", 'exec "$@" <&3 >&3 3<&-', "rsh", program, ...args], {
        stdio: ["ignore", "ignore", "pipe", "pipe"],
      });
    await new Promise((resolve, reject) => child.on("spawn", resolve).on("error", reject));
    const socket = child.stdio[3] as Duplex | undefined;
    return { child, input: socket ?? child.stdout!, output: socket ?? child.stdin!, stderr: child.stderr! };
  } catch (cause) {
    throw new P4Error("ConnectionError", `Cannot run "${program}" for the rsh: port (${reasonOf(cause)}).`, { cause });
  }
}
