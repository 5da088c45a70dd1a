// A process that waits for its input to end, which happens when this one dies, and then removes a server.
import type { ChildProcess } from "node:child_process";
import { builtin, evalArguments } from "../runtime/abilities.ts";
import { isWithheld } from "../runtime/permissions.ts";

/** An older Deno cannot give a program a process group of its own. */
const FOR_SHELL = 'read _; kill -s KILL -- "$1" || kill -s KILL -- "${1#-}"; ' +
  'command -p rm -rf -- "$2" || command -p rm -rf -- "$2"';

const forRuntime = (target: number, root: string) =>
  `process.stdin.resume().on("end", () => {
    try { process.kill(${target}, "SIGKILL"); } catch {}
    process.getBuiltinModule("node:fs").promises.rm(${JSON.stringify(root)}, { recursive: true, maxRetries: 10 });
  });`;

/** `target` is a process, or a process group if negative. A shell is used where there is one, as it starts faster. */
export function spawnWatchdog(target: number, root: string, shell = "/bin/sh"): ChildProcess | undefined {
  const { execPath, platform, env } = builtin("process");
  const start = (program: string, args: string[]) =>
    builtin("child_process").spawn(program, args, {
      cwd: builtin("os").tmpdir(),
      env: { ...env, NODE_OPTIONS: "" },
      detached: true,
      windowsHide: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
  if (platform !== "win32" && mayExist(shell)) return start(shell, ["-c", FOR_SHELL, "sh", `${target}`, root]);
  // A compiled application would start itself again.
  if (!/(^|[\\/])(node|nodejs|deno|bun)(\.exe)?$/i.test(execPath)) return undefined;
  return start(execPath, [...evalArguments(), forRuntime(target, root)]);
}

function mayExist(path: string): boolean {
  // Deno would ask for the right to read it.
  return isWithheld({ name: "read", path }) || builtin("fs").existsSync(path);
}
