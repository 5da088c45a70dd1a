import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { P4Error, reasonOf } from "../errors.ts";
import type { Link } from "../transport/transport.ts";
import { builtin } from "./builtins.ts";
import { StreamLink } from "./stream-link.ts";

/** How long a program gets to end by itself once its input has closed. */
const EXIT_MS = 500;
const MAX_COMPLAINT_LENGTH = 1000;

/** Runs a program, and talks to the server on its standard input and output. As in `p4`, there is no shell. */
export async function openRsh(command: string, signal: AbortSignal): Promise<Link> {
  signal.throwIfAborted();
  const [program, ...args] = Array.from(
    command.matchAll(/(?:"[^"]*"?|[^\s"])+/g),
    ([word]) => word.replaceAll('"', ""),
  );
  const child = await start(program, args);
  const pipes = new StreamLink(child.stdout, child.stdin);
  child.stdout.on("data", (chunk) => pipes.receive(chunk));
  let complaint = "";
  child.stderr.on("data", (chunk) => complaint = (complaint + chunk).slice(-MAX_COMPLAINT_LENGTH));
  const exited = new Promise((resolve) => child.on("exit", resolve));
  const complained = new Promise((resolve) => child.stderr.on("close", resolve));

  async function reap(): Promise<void> {
    const timer = setTimeout(() => {
      child.kill("SIGKILL");
      child.stderr.destroy();
    }, EXIT_MS);
    await Promise.all([exited, complained]);
    clearTimeout(timer);
  }

  let closing: Promise<void> | undefined;
  const close = () => closing ??= pipes.close().then(reap);

  /** A program that fails, such as ssh, says why on its standard error. */
  async function explainEnd(): Promise<null> {
    if (closing) return null;
    await close();
    if (!child.exitCode) return null;
    const message = `The rsh: port's program "${program}" exited with status ${child.exitCode}. ${complaint}`;
    throw new P4Error("ConnectionError", message.trim());
  }

  if (signal.aborted) await close();
  signal.throwIfAborted();
  return {
    // What `p4` hashes for a peer that has no address.
    peerAddress: "unknown",
    read: async () => await pipes.read() ?? explainEnd(),
    write: (bytes) => pipes.write(bytes),
    close,
  };
}

async function start(program: string, args: string[]): Promise<ChildProcessWithoutNullStreams> {
  try {
    const child = builtin("child_process").spawn(program, args, { windowsHide: true });
    await new Promise((resolve, reject) => child.on("spawn", resolve).on("error", reject));
    return child;
  } catch (cause) {
    throw new P4Error("ConnectionError", `Cannot run "${program}" for the rsh: port (${reasonOf(cause)}).`, { cause });
  }
}
