import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";
import { startRelay } from "../../relay/mod.ts";
import { record, serveReplay } from "../../testing.ts";

const SCRIPT = `
import { P4 } from "${import.meta.resolve("../../mod.ts")}";
await using p4 = await new P4({ port: Deno.args[0], user: "ada" }).connect();
console.log(await p4.runChanges("-m", 1).catch((error) => error.errors[0]));
`;

for (const way of ["over TCP", "through the relay"]) {
  Deno.test(`a Deno script that gives port and user asks for nothing but the network, ${way}`, async () => {
    using folder = scratch();
    await using server = await serveReplay(record("127.0.0.1:1").save(), { order: "any" });
    await using relay = await startRelay({ port: 0, targets: { main: server.port } });
    const port = way === "over TCP" ? server.port : `${relay.url}/main`;
    const args = ["run", "--allow-net", "--config", `${projectRoot}deno.json`, folder.write("main.ts", SCRIPT), port];
    // Without a terminal Deno refuses where it would prompt, and a library may hide that. The audit shows each request.
    const { stdout } = await run(Deno.execPath(), args, { env: { DENO_AUDIT_PERMISSIONS: folder.join("audit") } });
    assert.match(stdout, /^"p4 changes -m 1" needs a real server/);
    const requests = readFileSync(folder.join("audit"), "utf8").trim().split("\n").map((line) => JSON.parse(line));
    assert.deepEqual(requests.filter(({ permission }) => permission !== "net"), []);
  });
}
