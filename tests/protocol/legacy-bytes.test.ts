// What a server that is not in Unicode mode gave goes back byte for byte.
import assert from "node:assert/strict";
import { sessionTest } from "../support/session.ts";
import { bytes, refused, workspace } from "./workspace/support.ts";

sessionTest("a name goes back as an argument and in a form, and content keeps its bytes", async (t) => {
  const ws = await workspace(t), name = "a long name, 90\udcb0 \udc87\udc90\udc81";
  await ws.write({ [name]: bytes("caf\xe9\n\xe2\x82") });
  await ws.p4.runAdd(name);
  for (const encoding of ["utf8", "cp1252", "cp932"]) {
    const p4 = ws.p4.with({ encoding }), [{ depotFile }] = await p4.runOpened();
    assert.equal((await p4.runFstat(depotFile)).length, 1, encoding);
  }
  await ws.p4.runSubmit({ ...await ws.p4.fetchChange(), Description: "Angles" });
  const [{ depotFile }] = await ws.p4.runFiles("//...");
  assert.equal(depotFile, `//depot/${name}`);
  assert.equal((await ws.p4.runPrint(depotFile)).slice(1).join(""), "caf\udce9\n\udce2\udc82");
  assert.equal(await (await ws.p4.download(depotFile)).text(), "caf\udce9\n\udce2\udc82");
  assert.ok(String(await ws.p4.with({ tagged: false }).run("files", "//...")).startsWith(depotFile));
});

sessionTest("saving a form leaves the bytes of its other fields alone", async (t) => {
  const p4 = await t.connect(), raw = p4.with({ encoding: "raw" });
  for (const FullName of ["Caf\xe9 \x81", "Caf\xc3\xa9 \xc2\x81"]) {
    await p4.saveUser(bytes(`User: ${p4.user}\nEmail: a@example.com\nFullName: ${FullName}\n`));
    for (const settings of [{}, { encoding: "cp1252" }, { encoding: "shift_jis" }, { nameEncoding: "cp1252" }]) {
      const view = p4.with(settings);
      await view.saveUser({ ...await view.fetchUser(), Email: "b@example.com" });
      await view.saveUser((await view.with({ tagged: false }).run("user", "-o")).join("\n"));
      assert.deepEqual((await raw.fetchUser()).FullName, bytes(FullName), JSON.stringify(settings));
    }
  }
});

sessionTest("bytes that nameEncoding lacks reach the disk, and no name is taken for another", async (t) => {
  const plain = await workspace(t), ws = await workspace(t, "translated", {}, { nameEncoding: "cp1252" });
  await plain.add({ "\udce9\udc81": "1\n" });
  await ws.p4.runSync();
  await ws.p4.runEdit("é\udc81");
  assert.deepEqual(await ws.tree(), { "é\udc81": "1\n" });
  await ws.write({ "\udcfc": "2\n" });
  await refused(ws.p4.runReconcile("-a"), /cannot be translated to or from cp1252/);
});
