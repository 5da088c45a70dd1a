import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import process from "node:process";
import { startP4d } from "../../src/testing/p4d.ts";
import { bundleForNode } from "../support/bundle.ts";
import { liveTest } from "../support/live.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { certify, freePort, launch, open, until } from "../transport/peers.ts";

const documented = /```nginx\n(.*?)```/s.exec(readFileSync(new URL("../../docs/relay.md", import.meta.url), "utf8"))[1];

async function startNginx(folder, relayAddresses) {
  const address = `127.0.0.1:${await freePort()}`;
  const site = documented.replace("listen 443", `listen ${address}`)
    .replace("127.0.0.1:8081;", `${relayAddresses[0]};`).replace("127.0.0.1:8082;", `${relayAddresses[1]};`)
    .replace("/etc/ssl/relay/cert.pem", "leaf.pem").replace("/etc/ssl/relay/key.pem", "leaf.key");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  const config = folder.write(
    "nginx.conf",
    `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${temporary.join(" ")}\n${site} }`,
  );
  const nginx = spawn("nginx", ["-p", folder.path, "-e", "error.log", "-c", config], { stdio: "ignore" });
  const exited = once(nginx, "exit");
  await until(() => {
    if (nginx.exitCode !== null) throw new Error(readFileSync(folder.join("error.log"), "utf8"));
    return open(address).then((link) => link.close().then(() => true), () => false);
  });
  return {
    url: `wss://${address}/p4/main`,
    async [Symbol.asyncDispose]() {
      nginx.kill("SIGKILL");
      await exited;
    },
  };
}

liveTest("of two relays behind nginx, one is killed under load", ["nginx", "p4d", "node", "openssl"], async () => {
  using folder = scratch();
  await using p4d = await startP4d();
  const { ca } = await certify(folder, "IP:127.0.0.1");
  const cli = await bundleForNode("relay/cli.ts", folder.join("cli.mjs"));
  const load = await bundleForNode("tests/relay/load.ts", folder.join("load.mjs"));
  const env = { ...process.env, P4WIRE_RELAY_TOKEN: "secret" };
  const start = () => launch("node", [cli, "--port", "0", "--target", `main=${p4d.port}`], env);
  await using doomed = await start();
  await using survivor = await start();
  await using nginx = await startNginx(folder, [doomed, survivor].map(({ lines }) => /[\d.]+:\d+/.exec(lines[0])[0]));

  const options = JSON.stringify({ ca, relayToken: "secret" });
  const { stdout } = await run("node", [load, nginx.url, options, String(doomed.child.pid)]);
  const failuresByClient = JSON.parse(stdout);
  assert.deepEqual(failuresByClient.map(String).sort(), [...Array(4).fill(""), ...Array(4).fill("ConnectionError")]);
  await until(() => survivor.lines.length === 1 + 8);
  assert.equal(JSON.parse(survivor.lines[1]).forwardedFor, "127.0.0.1");
});
