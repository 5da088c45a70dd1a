// One session that makes a server give each shape of result that it has.
import type { P4 } from "../../mod.ts";

/** Runs the session on an empty server, and gives the results by the name of the call that returned them. */
export async function gatherResults(p4: P4): Promise<Map<string, unknown[]>> {
  const results = new Map<string, unknown[]>();
  const keep = (method: string, value: unknown) => (results.set(method, [...results.get(method) ?? [], value]), value);
  const call = async (method: string, ...args: unknown[]) => keep(method, await p4[method](...args));
  /** Runs commands such as `changes -l; fstat //...` through their shortcuts. */
  async function run(lines: string, on = p4) {
    for (const [command, ...args] of lines.split("; ").map((line) => line.split(" "))) {
      const method = `run${command[0].toUpperCase()}${command.slice(1)}`;
      keep(method, await on[method](...args));
    }
  }
  async function save(type: string, args: string[], fields = {}) {
    await p4[`save${type}`]({ ...await call(`fetch${type}`, ...args), ...fields });
    await call(`fetch${type}`, ...args.slice(-1));
  }
  const write = (name: string, content: string | Uint8Array) => p4.fileSystem.writeFile(`/ws/${name}`, content);

  await run("info");
  await save("User", []);
  await save("Client", [], { Root: "/ws", Host: "", View: ["//depot/... //ws/...", "-//depot/out/... //ws/out/..."] });
  await save("Group", ["inner"], { Users: ["dev"], Owners: ["dev"] });
  await save("Group", ["outer"], { Subgroups: ["inner"] });
  await save("Label", ["tag"]);
  await save("Branch", ["fork"], { View: ["//depot/a.txt //depot/fork/a.txt"] });
  await save("Depot", ["flow"], { Type: "stream" });
  await save("Stream", ["-t", "mainline", "//flow/main"]);
  await save("Stream", ["-t", "development", "-P", "//flow/main", "//flow/next"]);
  await save("Client", ["-S", "//flow/main", "on-stream"], { Root: "/stream" });
  await save("Job", ["bug"], { Description: "A bug" });
  await save("Protect", [], { Protections: ["super user dev * //...", "list group inner * -//depot/out/..."] });
  for (const type of ["Jobspec", "Triggers", "Typemap"]) await call(`fetch${type}`);
  await run("counter build 7");
  await p4.runConfigure("set", "monitor=1");

  await write("a.txt", "one\ntwo\n");
  await write("b.bin", new Uint8Array([0, 1, 2, 255]));
  await write("c.txt", "gone\n");
  await write("d.txt", "moves\n");
  await run("add a.txt b.bin c.txt d.txt; opened; fstat //...; submit -d First");
  await run("edit a.txt d.txt; edit a.txt; delete c.txt; move d.txt e.txt; lock a.txt");
  await write("a.txt", "one\nthree\n");
  await run("opened; opened -a; fstat -Or //...; sync -f a.txt; submit -d Second; fix -c 2 bug");
  await run("integrate -b fork; opened; fstat -Or //depot/fork/...; submit -d Third");

  await run("edit a.txt");
  await write("a.txt", "one\nfour\n");
  await call("runShelve", { ...await call("fetchChange"), Description: "Shelved" });
  await run("shelve -f -c 4; shelve -r -c 4; changes -s pending; describe -s 4; describe -S 4; describe -s -S 4");
  await run("sizes -S //...; files //...@=4");
  await run("fstat //depot/a.txt; info", p4.with({ client: "on-stream" }));
  await run("shelve -d -c 4; revert //...; sync a.txt#1; edit a.txt; sync a.txt; fstat -Or a.txt; revert a.txt");
  await run("edit a.txt e.txt");
  await write("e.txt", "moved\n");
  await run("submit -f revertunchanged -d Fourth");

  await run("info; info -s; changes; changes -l -t //depot/a.txt; changes -i //depot/fork/...");
  await run("describe -s 1 2 3; describe -du 2; files //...; files -a //...; dirs //*; dirs //depot/*");
  await run("fstat //...; fstat -Olp //...; fstat -Of //...");
  await run("filelog //...; filelog -l -i //depot/fork/a.txt; have; where a.txt //depot/...");
  await run("sync #0; sync -n; sync -N; sync; sync -k; sync -f; flush @1; flush; sync #0; update");
  await run("sizes //...; sizes -s //...; sizes -a -b 512 //...");
  await run("annotate a.txt; annotate -a -c a.txt; annotate -I fork/a.txt; annotate b.bin");
  await run("users; users -l; groups; groups -v inner; groups -i dev; groups -u dev; clients; workspaces; labels");
  await run("branches; streams; depots; jobs; jobs -l; fixes; protects; protects -a");
  await run("counters; counter build; counter -i build; counter -d build; changelists; integrated");
  await write("f.txt", "new\n");
  await run("add f.txt; add f.txt; delete b.bin; delete b.bin; revert -a; revert //...");
  keep("stream filelog", await Array.fromAsync(p4.stream("filelog", "//...")));

  // Renumbered, with keywords, through a form, and locked by another workspace.
  await write("k.txt", "$Id$\n");
  await run("add -t ktext k.txt");
  await call("runSubmit", { ...await p4.fetchChange(), Description: "Keywords" });
  await run("edit -t text+x k.txt; lock k.txt; fstat k.txt");
  await run("fstat -Oac -Ss //depot/k.txt", p4.with({ client: "on-stream" }));
  await run("revert k.txt; edit -t text+x k.txt");
  const input = { ...await p4.fetchChange(), Description: "Pending" };
  const [pending] = await p4.with({ input }).records("change", "-i");
  await p4.saveChange({ ...await p4.fetchChange(), Description: "Later" });
  await run(`submit -c ${pending.change}; changes -m 1; attribute -f -n colour -v red k.txt; fstat -Oa k.txt`);

  await run("edit a.txt k.txt");
  await write("a.txt", "one\nfive\n");
  const [{ change }] = await call("runShelve", { ...await p4.fetchChange(), Description: "Partly" });
  await run(`shelve -f -a leaveunchanged -c ${change}`);
  await run(`shelve -d -c ${change}; submit -f revertunchanged+reopen -c ${change}; revert //...`);

  await run("integrate -Obr a.txt fork/a.txt; revert //...; copy a.txt fork/a.txt; revert //...");
  await run("merge -F a.txt fork/a.txt; revert //...; print a.txt b.bin c.txt; login -s");
  await run("diff2 a.txt#1 a.txt; diff2 k.txt#1 k.txt; diff2 a.txt a.txt; diff2 //depot/* //depot/fork/*");
  await p4.fileSystem.rename("/ws/e.txt", "/ws/moved.txt");
  await run("status; clean -n -l; reconcile; status; revert //...");
  await p4.runPassword("", "Correct-Horse-9");
  await p4.with({ password: "Correct-Horse-9" }).runLogin();
  await run("login -s; users -l");

  // A connection is monitored only if it began after the setting.
  await p4.disconnect();
  await p4.connect();
  await run("monitor show; monitor show -ael; info");
  return results;
}
