// A short check on the oldest release of each runtime that docs/runtimes.md names.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { startRelay } from "../../relay/mod.ts";
import { hasP4d, serveReplay, startP4d } from "../../testing.ts";
import { selfMade } from "../transport/certificates.ts";
import { P4D_TLS, startTlsFront } from "../transport/tls-front.ts";
import { assertPassed, extra, recording, runtimeProject, TEST_NAMES } from "./support.ts";
import { bundleWorker, DATES, serveWorker } from "./workerd.ts";

const deno = (folder) => ({
  program: extra(`${folder}/deno`),
  // Nobody can answer a prompt here, so Deno refuses.
  narrow: ["run", "--allow-net"],
  wide: ["run", "-A"],
});

const RUNTIMES = {
  "Deno 2.1": deno("deno-2.1"),
  "Deno 2.5": deno("deno-2.5"),
  "the current Deno": { ...deno(""), program: Deno.execPath() },
  "Node 20.19": { program: extra("node-20/bin/node"), narrow: [], wide: [] },
  "Bun 1.2": { program: extra("bun-1.2/bin/bun"), narrow: ["--no-install"], wide: ["--no-install"] },
};

function test(name, program, body, needsP4d = false) {
  const reason = !existsSync(program)
    ? "on Linux x64, run npm ci --prefix tests/runtimes/extra"
    : needsP4d && !hasP4d() && "it needs p4d";
  Deno.test(reason ? `${name} (skipped: ${reason})` : name, { ignore: Boolean(reason) }, body);
}

const startServer = () => hasP4d() ? startP4d() : serveReplay(recording());
let credentials;

/** Gives `runSuite` a fresh server by each way that there is to reach one. */
async function eachWay(runSuite) {
  const own = credentials ??= await selfMade();
  for (const way of ["TCP", "a name", "a relay", "2024.2", "2026.1"]) {
    await using server = await startServer();
    await using relay = way === "a relay" ? await startRelay({ port: 0, targets: { main: server.port } }) : undefined;
    await using front = P4D_TLS[way] && await startTlsFront(own, server.port, P4D_TLS[way]);
    const direct = way === "a name" ? server.port.replace("127.0.0.1", "localhost") : server.port;
    const settings = front
      ? { port: front.port, fingerprint: own.fingerprint }
      : { port: relay ? `${relay.url}/main` : direct };
    await runSuite(settings).catch((cause) => Promise.reject(new Error(`By ${way}: ${cause.message}`, { cause })));
  }
}

async function check(program, flags, ...args) {
  const { stdout, stderr } = await (await runtimeProject()).run(program, [...flags, "oldest.js", ...args]);
  assert.equal(stderr, "");
  return stdout;
}

for (const [name, { program, narrow, wide }] of Object.entries(RUNTIMES)) {
  test(
    `in ${name}, the package works over TCP, ssl: and a relay`,
    program,
    () => eachWay(async (settings) => assertPassed(await check(program, narrow, "client", ...Object.values(settings)))),
  );

  if (!name.startsWith("Bun")) {
    test(`in ${name}, the package runs a relay`, program, async () => {
      await using server = await startServer();
      assertPassed(await check(program, wide, "relay", server.port));
    });
  }

  test(`in ${name}, the package keeps a workspace on the disk`, program, async () => {
    const own = credentials ??= await selfMade();
    await using plain = await startP4d(), behind = await startP4d(), front = await startTlsFront(own, behind.port);
    assert.equal(await check(program, wide, "disk", plain.port), "Passed: disk\n");
    assert.equal(await check(program, wide, "disk", front.port, own.fingerprint), "Passed: disk\n");
  }, true);

  test(`in ${name}, the package starts p4d, records and replays`, program, async () => {
    assertPassed(await check(program, wide, "testing"));
  }, true);
}

test("in Deno 2.1, the source works over TCP, ssl: and a relay", RUNTIMES["Deno 2.1"].program, async () => {
  const { program, narrow } = RUNTIMES["Deno 2.1"];
  const config = new URL("../../deno.json", import.meta.url), project = await runtimeProject();
  const imports = { p4wire: new URL(JSON.parse(readFileSync(config, "utf8")).exports["."], config).href };
  const map = project.write("source.json", JSON.stringify({ imports }));
  const flags = [...narrow, "--config", fileURLToPath(config), "--import-map", map];
  await eachWay(async (settings) => assertPassed(await check(program, flags, "client", ...Object.values(settings))));
});

for (const name of ["Deno 2.1", "Deno 2.5", "the current Deno"]) {
  const { program, narrow } = RUNTIMES[name];
  test(`at a terminal, ${name} prompts for nothing`, program, async () => {
    await using server = await startServer();
    const project = await runtimeProject(), port = server.port.replace("127.0.0.1", "localhost");
    const script = `import { P4 } from "p4wire";
      await (await new P4({ port: "${port}", user: "dev" }).connect()).disconnect();
      console.log("Connected");`;
    // A prompt gets "n" for an answer, and shows in the output.
    const atTerminal = `import os, pty, sys
def read(fd):
    data = os.read(fd, 4096)
    if b"Allow?" in data: os.write(fd, b"n\\n")
    return data
pty.spawn(sys.argv[1:], read)`;
    const args = ["-c", atTerminal, program, ...narrow, project.write("terminal.js", script)];
    assert.equal((await project.run("python3", args)).stdout.trim(), "Connected");
  });
}

const WORKERD = extra("workerd-2025/bin/workerd");

test("in workerd of January 2025, the package works over TCP, ssl: and a relay", WORKERD, async () => {
  const project = await runtimeProject();
  await using worker = await serveWorker(project, await bundleWorker(project, "worker.js"), DATES[0], WORKERD);
  await eachWay(async (settings) => assert.deepEqual(await worker.call("suite", settings), TEST_NAMES));
});
