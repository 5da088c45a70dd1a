import { toP4Error } from "../errors.ts";
import type { Link } from "../transport/transport.ts";
import { builtin } from "./builtins.ts";
import { StreamLink } from "./stream-link.ts";

/** Runs a command in the shell, and talks to the server on its standard input and output. */
export async function openRsh(command: string, signal: AbortSignal): Promise<Link> {
  signal.throwIfAborted();
  const child = builtin("child_process").spawn(command, { shell: true, stdio: ["pipe", "pipe", "ignore"] });
  const link = new StreamLink(child.stdout, child.stdin);
  child.stdout.on("data", (chunk) => link.receive(chunk));
  await new Promise((resolve, reject) => child.on("spawn", resolve).on("error", reject)).catch((error) => {
    throw toP4Error(error, "ConnectionError", "Cannot run the rsh: port's command");
  });
  return link;
}
