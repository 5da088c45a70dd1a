import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import process from "node:process";
import { P4 } from "../../mod.ts";
import { startP4d } from "../../testing.ts";
import { failure, submit } from "../support/calls.ts";
import { liveTest } from "../support/live.ts";
import { sessionTest } from "../support/session.ts";
import { sandboxed, write } from "./sandbox.ts";

const PASSWORD = "Correct-Horse-9";

sessionTest("a user whose name has a space finds the ticket again", async (t) => {
  const first = await t.connect({ user: "build bot" });
  assert.equal(first.user, "build_bot");
  await first.saveUser(await first.fetchUser());
  await first.runPassword("", PASSWORD);
  await (await t.connect({ user: "build bot", password: PASSWORD })).runLogin();
  const p4 = await t.connect({ user: "build bot" });
  assert.equal((await p4.runLogin("-s"))[0].User, "build_bot");
});

Deno.test(
  "the charset that p4 remembers for a port is found, though a name cannot hold =",
  sandboxed((root) => {
    write(`${root}/.p4enviro`, "P4_rsh:p4d -v server@1 -i_CHARSET=shiftjis\n");
    assert.equal(new P4({ port: "rsh:p4d -v server=1 -i" }).charset, "shiftjis");
  }),
);

Deno.test(
  "the default cwd is $PWD where that is the current directory",
  sandboxed((root) => {
    const before = { cwd: process.cwd(), PWD: process.env.PWD ?? "" };
    write(`${root}/real/ws/file`, "");
    fs.symlinkSync(`${root}/real/ws`, `${root}/link`, "junction");
    const cwdUnder = (PWD, settings) => (process.env.PWD = PWD, new P4(settings).cwd);
    try {
      process.chdir(`${root}/link`);
      for (const PWD of [`${root}/link`, `${root}//real/../link/.`]) assert.equal(cwdUnder(PWD), `${root}/link`);
      assert.equal(cwdUnder(`${root}/link`, { cwd: "./a//b/" }), `${root}/link/a/b`);
      for (const PWD of [root, `${root}/gone`, "link", ""]) assert.equal(cwdUnder(PWD), `${root}/real/ws`);
    } finally {
      process.chdir(before.cwd);
      process.env.PWD = before.PWD;
    }
  }),
);

sessionTest("an untidy cwd fits a Root that is tidy, or spelled the same", async (t) => {
  const p4 = await t.connect();
  for (const cwd of ["/a//ws", "/a/./ws/", "/a/b/../ws", "/a/ws/."]) {
    for (const Root of [cwd, "/a/ws", "/a"]) {
      await p4.saveClient({ ...await p4.fetchClient(), Root });
      const view = p4.with({ cwd }), inDepot = Root === "/a" ? "//depot/ws" : "//depot";
      const found = await Promise.all(["f", "//depot/g", "h"].map((name) => view.runWhere(name)));
      assert.deepEqual(found.flat().map(({ depotFile }) => depotFile), [`${inDepot}/f`, "//depot/g", `${inDepot}/h`]);
      assert.equal(view.cwd, "/a/ws");
    }
  }
});

sessionTest("a command that has done something is not run again for its cwd", async (t) => {
  const p4 = await t.connect({ cwd: "/a//ws", exceptionLevel: 0 });
  await submit(p4, { a: "a\n", b: "b\n" });
  await p4.saveClient({ ...await p4.fetchClient(), Root: "/a//ws" });
  assert.deepEqual((await p4.runEdit("a", "//depot/b")).map(({ depotFile }) => depotFile), ["//depot/b"]);
  assert.match(p4.errors.join(), /not under client's root/);
  assert.deepEqual([(await p4.runEdit("a")).length, p4.errors], [1, []]);
});

liveTest(
  "a process that came by a symlink works in a Root of either spelling",
  "p4d",
  sandboxed(async (root) => {
    const before = { cwd: process.cwd(), PWD: process.env.PWD ?? "" };
    write(`${root}/real/ws/file`, "");
    fs.symlinkSync(`${root}/real/ws`, `${root}/link`, "junction");
    await using server = await startP4d();
    try {
      process.chdir(process.env.PWD = `${root}/link`);
      await using p4 = await new P4({ port: server.port, user: "dev", client: "ws" }).connect();
      for (const Root of [`${root}/link`, `${root}/real/ws`]) {
        await p4.saveClient({ ...await p4.fetchClient(), Root });
        await p4.runReconcile();
        const found = await Promise.all([1, 2, 3].map(() => p4.runOpened("file")));
        assert.deepEqual(found.flat().map(({ action }) => action), ["add", "add", "add"]);
        await p4.runRevert("file");
      }
      assert.equal(p4.with({ cwd: ".." }).cwd, `${root}/real`);
    } finally {
      process.chdir(before.cwd);
      process.env.PWD = before.PWD;
    }
  }),
);

sessionTest("a client whose name has a space is the one that the server made of it", async (t) => {
  const p4 = await t.connect({ client: "my ws", host: "my box" });
  await submit(p4, { a: "a\n" });
  assert.equal((await p4.runHave())[0].clientFile, "//my_ws/a");
});

sessionTest("names go in their own encoding, and free text stays UTF-8", async (t) => {
  const p4 = await t.connect({ nameEncoding: "cp1252", user: "jürgen", client: "büro", cwd: "/ws/größe" });
  const View = ["//depot/€/... //büro/..."], Description = "Grüße, 世界\n";
  await p4.saveClient({ ...await p4.fetchClient(), Root: p4.cwd, View, Description });
  const spec = await p4.fetchClient();
  assert.deepEqual([spec.Owner, spec.Root, spec.View, spec.Description], ["jürgen", p4.cwd, View, Description]);
  const [where] = await p4.runWhere("menü.txt");
  assert.deepEqual([where.depotFile, where.path], ["//depot/€/menü.txt", "/ws/größe/menü.txt"]);
  assert.match((await p4.with({ tagged: false }).runWhere("menü.txt"))[0], /^\/\/depot\/€\/menü\.txt /);

  await p4.runCounter("greeting", "Grüße");
  const raw = p4.with({ encoding: "raw" }), hex = (bytes) => Buffer.from(bytes).toString("hex");
  assert.equal(hex((await raw.runWhere("ü"))[0].depotFile.slice(8)), "802ffc");
  assert.equal(hex((await raw.fetchClient()).Description), hex(Description));
  assert.equal(hex((await raw.runCounter("greeting"))[0].value), hex("Grüße"));

  await failure(p4.runAdd("世界.txt"), "UsageError", /cp1252 has no character/);
  await failure(p4.saveClient({ ...spec, Root: "/世界" }), "UsageError", /cp1252 has no character/);
});

sessionTest("a name that was stored as UTF-8 survives a client with another encoding", async (t) => {
  const p4 = await t.connect(), View = ["//depot/menü/... //ws/..."];
  await p4.saveClient({ ...await p4.fetchClient(), View });
  const other = p4.with({ nameEncoding: "cp1252" }), spec = await other.fetchClient();
  assert.deepEqual(spec.View, ["//depot/menÃ¼/... //ws/..."]);
  await other.saveClient({ ...spec, Description: "Changed" });
  assert.deepEqual((await p4.fetchClient()).View, View);
});

sessionTest("a Unicode server has every name in UTF-8", { unicode: true }, async (t) => {
  const p4 = await t.connect({ nameEncoding: "cp1252", client: "büro", cwd: "/ws/世界" });
  await p4.saveClient({ ...await p4.fetchClient(), Root: p4.cwd });
  assert.equal((await p4.runWhere("menü.txt"))[0].path, "/ws/世界/menü.txt");
});
