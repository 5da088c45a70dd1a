import process from "node:process";

export interface RunOptions {
  readonly cwd?: string;
  /** Added to an environment that has no Perforce settings. `undefined` removes a variable. */
  readonly env?: Record<string, string | undefined>;
  readonly input?: string | Uint8Array;
  /** With `false`, a non-zero exit code is returned and not thrown. */
  readonly check?: boolean;
}

export interface RunResult {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
  /** The standard output, undecoded. */
  readonly bytes: Uint8Array;
}

/** Runs a program to its end. It sees none of the developer's Perforce settings. */
export async function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<RunResult> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^P4(?!D$|WIRE_)/.test(name));
  const wanted = { ...Object.fromEntries(inherited), PWD: options.cwd, NO_COLOR: "1", ...options.env };
  const env = Object.fromEntries(Object.entries(wanted).filter((entry): entry is [string, string] => entry[1] != null));
  const child = new Deno.Command(program, {
    args: [...args],
    cwd: options.cwd,
    env,
    clearEnv: true,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  // A program may end without reading its input.
  const fed = new Blob([options.input as BlobPart ?? ""]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout: bytes, stderr: errorBytes }] = await Promise.all([child.output(), fed]);
  const [stdout, stderr] = [bytes, errorBytes].map((output) => new TextDecoder().decode(output));
  if (code !== 0 && options.check !== false) {
    throw new Error(`${program} ${args.join(" ")} exited with ${code}:\n${stderr}${stdout}`);
  }
  return { code, stdout, stderr, bytes };
}
