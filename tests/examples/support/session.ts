// Examples run as programs of their own, so their sessions are recorded and replayed on a socket.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import process from "node:process";
import { fillSampleDepot } from "../../../examples/sample/depot.ts";
import { record, type ReplayOptions, serveReplay, startP4d } from "../../../testing.ts";
import { projectRoot } from "../../support/bundle.ts";
import { liveTest } from "../../support/live.ts";
import { run, type RunOptions } from "../../support/run.ts";
import { scratch } from "../../support/scratch.ts";

export const isRecording = Boolean(process.env.P4WIRE_RECORD);
/** Hides p4d from an example. */
export const NO_P4D = { P4D: "no-such-p4d" };

/** Runs `use` on the sample depot. Under `deno task record`, it saves the session at a path in the repository. */
export async function onSample(
  recording: string,
  use: (port: string) => Promise<void>,
  fill = fillSampleDepot,
): Promise<void> {
  await using p4d = await startP4d();
  await fill(p4d.port);
  if (!isRecording) return await use(p4d.port);

  const recorder = record(p4d.port, { substitutions: { [p4d.root]: "/p4root" } });
  const tap = createServer({ noDelay: true }, async (socket) => {
    const link = await recorder.open(new AbortController().signal);
    socket.on("data", (bytes) => link.write(bytes)).on("error", () => {}).on("close", () => link.close());
    for (let bytes; (bytes = await link.read().catch(() => null));) socket.write(bytes.slice());
    socket.end();
  });
  await new Promise((resolve) => tap.listen(0, "127.0.0.1", resolve));
  try {
    await use(`127.0.0.1:${tap.address().port}`);
  } finally {
    await new Promise((resolve) => tap.close(resolve));
  }
  const path = join(projectRoot, recording);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, recorder.save());
}

/** Like `sessionTest`, for a body that takes the port of a server with the sample depot. */
export function sampleTest(name: string, file: string, body: (port: string) => Promise<void>, options?: ReplayOptions) {
  const recording = `tests/recordings/examples/${file}.msgpack`;
  liveTest(`${name} (live)`, "p4d", () => onSample(recording, body));
  Deno.test(name, async () => {
    await using server = await serveReplay(readFileSync(join(projectRoot, recording)), options);
    await body(server.port);
    server.assertDone();
  });
}

/** Runs an example with an empty home. Its folder is the recorder's, which a recording leaves out. */
export async function runExample(name: string, args: string[], { env, ...options }: RunOptions = {}, flags = ["-A"]) {
  using home = scratch();
  const script = join(projectRoot, "examples", name);
  return await run(Deno.execPath(), ["run", "-q", ...flags, script, ...args], {
    cwd: projectRoot,
    env: { HOME: home.path, USERPROFILE: home.path, ...env },
    ...options,
  });
}
