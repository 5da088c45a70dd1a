import assert from "node:assert/strict";
import process from "node:process";
import { decodeUtf8 } from "../../src/wire/bytes.ts";
import { liveTest } from "../support/live.ts";
import { scratch } from "../support/scratch.ts";
import { open, readBytes, serverVersion } from "./peers.ts";

const script = (code, args = "") => `rsh:"${Deno.execPath()}" eval "${code}" ${args}`;

liveTest("rsh: reaches a p4d on its standard input", "p4d", async () => {
  using folder = scratch();
  await using link = await open(`rsh:"${process.env.P4D || "p4d"}" -r "${folder.path}" -J off -L log -i`);
  assert.equal(link.peerAddress, "unknown");
  assert.match(await serverVersion(link), /^P4D/);
});

Deno.test("rsh: splits its words at spaces and double quotes, without a shell", async () => {
  await using link = await open(script("console.log(JSON.stringify(Deno.args))", `$HOME 'a b' x"c d";`));
  assert.deepEqual(JSON.parse(decodeUtf8(await readBytes(link))), ["$HOME", "'a", "b'", "xc d;"]);
});

Deno.test("rsh: reports a program that is missing or fails", async () => {
  using folder = scratch();
  await assert.rejects(async () => {
    await using link = await open(`rsh:"${folder.join("absent")}"`);
    await link.write(Uint8Array.of(1));
    await link.read();
  }, { _tag: "ConnectionError", message: /absent/ });
  await using link = await open(script("console.error('no entry'); Deno.exit(3)"));
  await assert.rejects(link.read(), { _tag: "ConnectionError", message: /status 3\. no entry/ });
});

Deno.test("rsh: ends a program that ignores the close", async () => {
  const link = await open(script("console.log(String(Deno.pid)); setInterval(() => {}, 1000)"));
  const pid = Number(decodeUtf8(await link.read()));
  await link.close();
  assert.throws(() => process.kill(pid, 0), { code: "ESRCH" });
});
