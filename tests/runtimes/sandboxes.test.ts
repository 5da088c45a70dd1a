import assert from "node:assert/strict";
import { startRelay } from "../../relay/mod.ts";
import { hasP4d, startP4d } from "../../testing.ts";
import { onEachServer, runtimeProject, TEST_NAMES } from "./support.ts";

type Sandbox = "strict" | "offline" | "vercel";

async function bundled(script: string, ...flags: string[]): Promise<string> {
  const project = await runtimeProject();
  await project.esbuild(script, "--format=iife", ...flags, "--outfile=sandboxed.bundle.js");
  return "sandboxed.bundle.js";
}

/** The results of calls to the functions of programs/sandboxed.js. */
async function inSandbox(sandbox: Sandbox, script: string, ...calls: string[]): Promise<string[]> {
  const project = await runtimeProject();
  project.link("edge-runtime");
  const { stdout } = await project.run("node", ["sandbox.js", sandbox, script, JSON.stringify(calls)]);
  const { touchedAtImport, results } = JSON.parse(stdout);
  assert.deepEqual(touchedAtImport, []);
  return results;
}

Deno.test("whichever build a bundler picks, importing it touches none of Node's globals", async () => {
  // For `ws` itself, esbuild would add a look at `require`.
  const forNode = ["--platform=neutral", "--alias:ws=./node_modules/ws/browser.js"];
  for (const flags of [[], ["--conditions=edge-light,worker"], forNode]) {
    assert.deepEqual(await inSandbox("strict", await bundled("sandboxed.js", ...flags), "os()"), ["web"]);
  }
});

for (const [sandbox, name] of [["strict", "a sandbox that throws"], ["vercel", "Vercel's edge-runtime"]] as const) {
  Deno.test(`the suite passes in ${name}`, async () => {
    const script = await bundled("sandboxed.js");
    await onEachServer(async ({ RELAY_PORT }) => {
      assert.deepEqual(await inSandbox(sandbox, script, `suite("${RELAY_PORT}")`), [`${TEST_NAMES}`]);
    });
  });

  Deno.test({ name: `${name} records and replays (needs a p4d)`, ignore: !hasP4d() }, async () => {
    await using server = await startP4d();
    await using relay = await startRelay({ port: 0, targets: { main: server.port }, log() {} });
    const [versions] = await inSandbox(sandbox, await bundled("sandboxed.js"), `record("${relay.url}/main")`);
    assert.match(versions, /^(P4D\/.+)\n\1$/);
  });

  Deno.test(`in ${name}, an error names the missing ability and the way round`, async () => {
    const expected = {
      'connect("127.0.0.1:1")': /^UsageError: .*no sockets.*p4wire-relay.*wss:/,
      'connect("ssl:127.0.0.1:1")': /^UsageError: .*no sockets.*p4wire-relay.*wss:/,
      'connect("rsh:true")': /^UsageError: .*no processes.*p4wire-relay.*wss:/,
      "connect()": /^UsageError: .*no environment.*P4PORT.*port option/,
      "disk()": /^UsageError: .*no disk.*memoryFileSystem/,
      "p4d()": /^UsageError: .*needs Node.*Replay a recording/,
    };
    const results = await inSandbox(sandbox, await bundled("sandboxed.js"), ...Object.keys(expected));
    Object.values(expected).forEach((pattern, i) => assert.match(results[i], pattern));
  });
}

Deno.test("without a WebSocket, the error says so and does not blame the relay", async () => {
  const [failure] = await inSandbox("offline", await bundled("sandboxed.js"), 'connect("ws://127.0.0.1:1/main")');
  assert.match(failure, /^UsageError: This runtime has no WebSocket.*transport/);
});

Deno.test("p4wire/effect loads in Vercel's edge-runtime", async () => {
  const project = await runtimeProject();
  project.link("effect");
  project.write("service.js", 'import * as all from "p4wire/effect";\nglobalThis.sandboxed = all;');
  assert.deepEqual(await inSandbox("vercel", await bundled("service.js"), "Perforce.key"), ["p4wire/Perforce"]);
});
