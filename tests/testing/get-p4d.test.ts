import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";
import { scratch } from "../support/scratch.ts";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const SITE = { p4d: "server", p4: "client", SHA256SUMS: `${sha256("server")} *p4d\r\n${sha256("client")}  p4\n` };

async function getP4d(release, files, out) {
  await using site = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const file = files[new URL(url).pathname.replace("/r24.2/bin.test/", "")];
    return new Response(file, { status: file === undefined ? 404 : 200 });
  });
  const address = `127.0.0.1:${site.addr.port}`;
  const script = ["run", `--allow-net=${address}`, "-RWE", `${projectRoot}scripts/get_p4d.ts`];
  const args = [release, "--site", `http://${address}`, "--platform", "test", "--out", out];
  return await run(Deno.execPath(), [...script, ...args], { check: false, env: { NO_PROXY: "127.0.0.1" } });
}

Deno.test("get-p4d saves both programs once they are verified", async () => {
  using out = scratch();
  const { code, stdout, stderr } = await getP4d("2024.2", SITE, out.path);
  assert.equal(code, 0, stderr);
  assert.ok(stdout.includes(out.path));
  assert.deepEqual(readdirSync(out.path).sort(), ["p4", "p4d"]);
  assert.equal(readFileSync(out.join("p4d"), "utf8"), "server");
  assert.ok(statSync(out.join("p4d")).mode & 0o100);
});

for (
  const [what, release, changes, message] of [
    ["a wrong checksum", "2024.2", { p4: "changed" }, /p4 has the checksum \w+, not/],
    ["a program that has no checksum", "r24.2", { SHA256SUMS: `${sha256("client")} *p4` }, /does not list p4d/],
    ["a release that the site lacks", "2019.1", {}, /r19\.1.*answered 404/],
    ["a name that is no release", "latest", {}, /Name one release/],
  ]
) {
  Deno.test(`get-p4d saves nothing after ${what}`, async () => {
    using out = scratch();
    const { code, stderr } = await getP4d(release, { ...SITE, ...changes }, out.path);
    assert.deepEqual([code, readdirSync(out.path)], [1, []]);
    assert.match(stderr, message);
  });
}
