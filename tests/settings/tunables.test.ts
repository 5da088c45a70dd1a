import assert from "node:assert/strict";
import process from "node:process";
import { loadEnvironment } from "../../src/settings/environment.ts";
import { startP4d } from "../../testing.ts";
import { liveTest } from "../support/live.ts";
import { realP4 } from "../support/p4.ts";
import { connectScripted } from "../support/scripted.ts";
import { sandboxed, savedForms, write } from "./sandbox.ts";

const BOM = "filesys.utf8bom", SCAN = "filesys.binaryscan";
/** The P4ENVIRO file, the outer P4CONFIG file, the inner one, and the value that counts. */
const CASES = [
  [`${SCAN}=1000`, "", "", "1000"],
  [`${SCAN}=1k`, "", `${SCAN}=4k`, "4096"],
  ["", `${SCAN}=1K`, `${SCAN}=4k`, "1024"],
  ["", "", `${SCAN}=1m\n${SCAN}=1k`, "1024"],
  ["", "", `net.maxwait=50,${SCAN}=1k`, "1024"],
  ["", "", `${SCAN}=1k # a remark`, "1024"],
  ["", "", `#${SCAN}=1k`, undefined],
];

function writeCase(root, [enviro, outer, inner]) {
  process.env.P4CONFIG = ".p4config";
  const files = { ".p4enviro": enviro, "a/.p4config": outer, "a/b/.p4config": inner };
  for (const [name, text] of Object.entries(files)) write(`${root}/${name}`, `${text}\n`);
  return `${root}/a/b`;
}

Deno.test(
  "a tunable has the value that is read last, within its range",
  sandboxed((root) => {
    for (const row of CASES) assert.equal(loadEnvironment(writeCase(root, row)).tunable(SCAN), row[3], row.join("|"));
    const valueOf = (name, value) => loadEnvironment(writeCase(root, [`${name}=${value}`, "", ""])).tunable(name);
    assert.deepEqual(["7", "-1", "off"].map((value) => valueOf(BOM, value)), ["2", "0", "0"]);
    assert.equal(valueOf("ssl.client.ca.path", "/a b/c.pem"), "/a b/c.pem");
    for (const [form, content] of Object.entries(savedForms(`${BOM}=2\n`))) {
      write(`${root}/.p4enviro`, content);
      assert.equal(loadEnvironment(root).tunable(BOM), "2", form);
    }
  }),
);

liveTest(
  "p4 reads the same values",
  ["p4", "p4d"],
  sandboxed(async (root) => {
    await using server = await startP4d();
    write(`${root}/a/b/file`, `${"text\n".repeat(400)}\0\x01`);
    const p4 = realP4({ port: server.port, home: root, cwd: `${root}/a/b`, env: { P4CONFIG: ".p4config" } });
    await p4(["client", "-i"], { input: (await p4(["client", "-o"])).stdout });
    for (const row of CASES) {
      writeCase(root, row);
      const { stdout } = await p4(["-ztag", "add", "-n", "file"]);
      assert.equal(/type (\w+)/.exec(stdout)[1], Number(row[3]) < 2000 ? "text" : "binary", row.join("|"));
    }
  }),
);

Deno.test(
  "the server hears of filesys.utf8bom, also when setEnv could not store it",
  sandboxed(async () => {
    delete process.env.HOME;
    const heard = [];
    await using p4 = await connectScripted((peer) => void heard.push(peer.command.text("utf8bom")));
    await p4.runInfo();
    p4.setEnv(BOM, "0");
    await p4.runInfo();
    assert.deepEqual(heard, ["1", "0"]);
  }),
);
