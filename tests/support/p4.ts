import { join } from "node:path";
import { run, type RunOptions, type RunResult } from "./run.ts";

export interface RealP4Settings {
  readonly port: string;
  /** A scratch folder. It holds `.p4tickets`, `.p4trust` and `.p4enviro`, and is the default directory. */
  readonly home: string;
  /** The defaults are user "dev", client "ws" and host "box". */
  readonly user?: string;
  readonly client?: string;
  readonly host?: string;
  readonly cwd?: string;
  readonly env?: RunOptions["env"];
}

export type RealP4 = (args: readonly string[], options?: RunOptions) => Promise<RunResult>;

/** Perforce's own client with an isolated home: `await realP4({ port, home })(["client", "-i"], { input })`. */
export function realP4({ port, home, user = "dev", client = "ws", host = "box", cwd, env }: RealP4Settings): RealP4 {
  const settings = {
    HOME: home,
    P4TICKETS: join(home, ".p4tickets"),
    P4TRUST: join(home, ".p4trust"),
    P4ENVIRO: join(home, ".p4enviro"),
    P4PORT: port,
    P4USER: user,
    P4CLIENT: client,
    P4HOST: host,
    ...env,
  };
  return (args, options) => run("p4", args, { cwd: cwd ?? home, ...options, env: { ...settings, ...options?.env } });
}
