import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { startP4d } from "../../testing.ts";
import { liveTest } from "../support/live.ts";
import { P4D_TLS, p4dCredentials, startTlsFront } from "../transport/tls-front.ts";
import { onEachServer, runtimeProject, TEST_NAMES } from "./support.ts";
import { bundleWorker, DATES, serveWorker } from "./workerd.ts";

const PASSWORD = "Edge-password-1";

let bundle;

async function startWorker(date = DATES.at(-1)) {
  const project = await runtimeProject();
  return serveWorker(project, bundle ??= await bundleWorker(project, "worker.js"), date);
}

const byName = (port) => port.replace("127.0.0.1", "localhost");

for (const date of DATES) {
  for (const [way, port] of [["over TCP", "TCP_PORT"], ["through the relay", "RELAY_PORT"]]) {
    Deno.test(`the package passes the suite in workerd as of ${date}, ${way}`, async () => {
      await using worker = await startWorker(date);
      await onEachServer(async (ports) =>
        assert.deepEqual(await worker.call("suite", { port: ports[port] }), TEST_NAMES)
      );
    });
  }

  liveTest(`workerd as of ${date} has the multi-byte encodings, and moves a large file`, "p4d", async () => {
    await using server = await startP4d(), worker = await startWorker(date);
    await worker.call("encodings", { port: server.port });
    await worker.call("transfer", { port: server.port, user: "dev" });
  });
}

liveTest("the suite passes in workerd by the server's name", "p4d", async () => {
  await using server = await startP4d(), worker = await startWorker();
  assert.deepEqual(await worker.call("suite", { port: byName(server.port) }), TEST_NAMES);
});

for (const release of ["2024.2", "2026.1", "built with OpenSSL 1.0"]) {
  liveTest(`the suite passes in workerd over ssl:, with the TLS of p4d ${release}`, "p4d", async () => {
    const credentials = await p4dCredentials(), { fingerprint } = credentials;
    await using worker = await startWorker();
    for (const form of ["port", "named"]) {
      await using server = await startP4d(), front = await startTlsFront(credentials, server.port, P4D_TLS[release]);
      const settings = { port: front[form], user: "dev" };
      await assert.rejects(
        worker.call("run", { settings, command: ["info"] }),
        new RegExp(`TrustError.*${fingerprint}`),
      );
      assert.deepEqual(await worker.call("suite", { ...settings, fingerprint }), TEST_NAMES);
    }
    await using server = await startP4d(), front = await startTlsFront(credentials, server.port, P4D_TLS[release]);
    await worker.call("transfer", { port: front.port, user: "dev", fingerprint });
  });
}

liveTest("from workerd, a password passes net.mimcheck=3 by name, and 4 by address", "p4d", async () => {
  await using server = await startP4d(), worker = await startWorker();
  const run = (port, command, more = { password: PASSWORD }) =>
    worker.call("run", { settings: { port, user: "dev", ...more }, command });
  await run(server.port, ["user", "-i"], { input: "User: dev\nEmail: dev@example.com\nFullName: dev\n" });
  await run(server.port, ["passwd", "-P", PASSWORD], {});
  await run(server.port, ["configure", "set", "net.mimcheck=3"]);
  assert.equal((await run(byName(server.port), ["depots"]))[0].name, "depot");
  await assert.rejects(run(byName(server.port), ["depots"], { password: "wrong" }), /P4PASSWD|assword invalid/);
  await run(server.port, ["configure", "set", "net.mimcheck=4"]);
  assert.equal((await run(server.port, ["depots"]))[0].name, "depot");
  await assert.rejects(run(byName(server.port), ["depots"]), /Problem with TCP connections/);
});

Deno.test("in workerd, a port that is closed, silent or of the wrong kind gives a clear error", async () => {
  await using worker = await startWorker();
  const sockets = [], silent = createServer((socket) => sockets.push(socket.on("error", () => {}).resume()));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  const port = `127.0.0.1:${silent.address().port}`;
  const info = (settings) => worker.call("run", { settings: { user: "dev", ...settings }, command: ["info"] });
  try {
    await assert.rejects(info({ port, idleTimeout: 100 }), /TimeoutError.*idleTimeout/);
    await assert.rejects(info({ port: `ssl:${port}`, connectTimeout: 100 }), /TimeoutError.*connectTimeout/);
  } finally {
    sockets.forEach((socket) => socket.destroy());
    await once(silent.close(), "close");
  }
  await assert.rejects(info({ port }), new RegExp(`ConnectionError: Cannot connect to ${port}`));
  await assert.rejects(info({ port: "rsh:p4d -i" }), /UsageError.*cannot open a rsh: port/);
});
