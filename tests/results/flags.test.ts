import assert from "node:assert/strict";
import type { P4 } from "../../mod.ts";
import { converterFor } from "../../src/results/typed-records.ts";
import { submit } from "../support/calls.ts";
import { sessionTest } from "../support/session.ts";
import { typeErrors } from "../support/type-errors.ts";
import { COMMAND_LINES } from "./command-lines.ts";
import { CLOSED, literal } from "./support.ts";

/** Two revisions, a shelf as change 3, two streams, and forms with as few fields as the server takes. */
async function prepare(p4: P4): Promise<void> {
  await submit(p4, { "a.txt": "one\n" });
  await p4.runEdit("a.txt");
  await p4.fileSystem.writeFile("/ws/a.txt", "two\n");
  await p4.runSubmit("-d", "Second");
  await p4.runEdit("a.txt");
  await p4.runShelve({ ...await p4.fetchChange(), Description: "Shelved" });
  await p4.runRevert("a.txt");
  await p4.saveUser({ ...await p4.fetchUser(), Reviews: ["//depot/..."] });
  await p4.saveJob({ ...await p4.fetchJob("bug"), Description: "A bug" });
  await p4.saveGroup({ Group: "inner", Users: ["dev"] });
  await p4.saveGroup({ Group: "outer", Subgroups: ["inner"] });
  await p4.saveDepot({ Depot: "flow", Type: "stream", Map: "flow/..." });
  await p4.saveStream(await p4.fetchStream("-t", "mainline", "//flow/main"));
  await p4.saveStream(await p4.fetchStream("-t", "development", "-P", "//flow/main", "//flow/next"));
  await p4.saveProtect({ Protections: ["super user dev * //..."] });
  await p4.saveClient({ Client: "bare", Root: "/bare" });
  await p4.saveBranch({ Branch: "fork" });
  await p4.saveLabel({ Label: "tag" });
  await p4.with({ input: "RemoteID: far\nAddress: 127.0.0.1:1\n" }).run("remote", "-i");
}

sessionTest("the type of each call fits what a server sends for its flags", async (t) => {
  const p4 = await t.connect({ exceptionLevel: 0 });
  await prepare(p4);
  const program = ['import type { AnyRecord, P4 } from "p4wire";', "declare const p4: P4;", CLOSED];
  for (const [command, ...args] of COMMAND_LINES) {
    const method = `run${command[0].toUpperCase()}${command.slice(1)}`, results = await p4[method](args);
    // An old server lacks some flags and commands.
    if (t.live && /^(Usage: |Unknown command)/.test(p4.errors[0])) continue;
    assert.ok(results.length > 0, `${command} ${args.join(" ")} gave nothing: ${p4.errors} ${p4.warnings}`);
    const records = structuredClone(results).filter((result) => typeof result === "object");
    const words = args.map((arg) => JSON.stringify(arg)).join(", "), isForm = args[0] === "-o" && args.length < 3;
    // Only the recording is held to the named fields, since another release may send more. So may a
    // form, and `reconcile -w` sends those of `sync`.
    const open = t.live || isForm || command === "reconcile";
    program.push(`{
      const results = await p4.${method}(${words}), records = await p4.records("${command}", ${words});
      const sent: ${open ? "typeof results" : "Closed<typeof results>"} = ${literal(results)};
      const converted: (typeof records[0]${open ? " & AnyRecord" : ""})[] =
        ${literal(records.map(converterFor(isForm ? "" : command, args)))};
    }`);
  }
  assert.equal(await typeErrors(program.join("\n")), "");
});

Deno.test("a type promises the fields that the flags leave, and no others", async () => {
  const program = `
    import type { ClientSpec, FstatResult, P4, P4Record, P4Result, RecordOf, SyncResult } from "p4wire";
    import type { P4Client, P4Failure } from "p4wire/effect";
    import type { Effect } from "npm:effect@4/Effect";
    import type { Stream } from "npm:effect@4/Stream";
    declare const p4: P4, service: P4Client, path: string, paths: string[], quiet: boolean;

    await p4.runSync("-f", path, ...paths) satisfies (SyncResult | string)[];
    await p4.runFstat("-T", "depotFile, headRev", ...paths) satisfies FstatResult[];
    await p4.runFstat(["-T", "depotFile"], path) satisfies FstatResult[];
    await p4.records("fstat", "-T", "depotFile,otherLock", path) satisfies { depotFile: string; otherLocks: boolean }[];
    await p4.runOpened("-usam") satisfies { rev: string }[];
    await p4.runProtects("-m", "-u", path) satisfies { permMax: string }[];
    await p4.records("resolve", "-n", ...paths) satisfies { clientFile: string }[];
    await p4.runResolve({ resolve: (merge) => merge.yourPath ? "at" : "s" }) satisfies (P4Record | string)[];
    await p4.runConfigure("show") satisfies { Name: string; Value: string }[];
    await p4.runInterchanges("-f", path, path) satisfies { change: string; depotFile: string[] }[];
    await p4.records("populate", path, path) satisfies { change: string }[];
    await p4.with({ tagged: false }).runSync("-q") satisfies string[];
    await p4.records("sync", "-q") satisfies RecordOf<"sync", "-q">[];
    p4.streamRecords("client", "-o") satisfies AsyncIterable<ClientSpec>;
    const { runProtects } = service;
    runProtects("-m") satisfies Effect<{ permMax: string }[], P4Failure>;
    service.stream("verify", path) satisfies Stream<{ depotFile: string }, P4Failure>;

    // What compiled before these commands and flags had types.
    await p4.runReview() satisfies P4Result[];
    (await p4.records("istat", path))[0].fieldOfANewerServer;
    (await p4.runKeys() as Record<string, string>[])[0].key;
    p4.stream<"sync">("sync") satisfies AsyncIterable<SyncResult | string>;
    null! as Awaited<ReturnType<P4["runFstat"]>> satisfies FstatResult[];
    ({ runFstat: () => Promise.resolve([{ depotFile: path }]) }) satisfies Pick<P4, "runFstat">;
    async <Path extends string>(file: Path) => (await p4.runFstat(file))[0].depotFile satisfies string;
    async <Path extends string>(file: Path) => (await p4.records("fstat", file))[0].depotFile satisfies string;
    async <Args extends string[]>(...args: Args) => await p4.runOpened("-a", ...args) satisfies { rev: string }[];
    (await p4.records("fstat", "-Ol", path)) satisfies RecordOf<"fstat">[];
    await p4.saveClient(p4.parseClient(path));

    ${
    [
      'await p4.runSync("-q") satisfies (SyncResult | string)[]',
      'await p4.records("sync", quiet ? "-q" : [], path) satisfies { depotFile: string }[]',
      'await p4.records("sync", ["-q", path], ...paths) satisfies { depotFile: string }[]',
      'await p4.records("resolve", quiet ? "-n" : "-am") satisfies { clientFile: string }[]',
      'await p4.runFstat("-T", path) satisfies FstatResult[]',
      'p4.stream("opened", "-s") satisfies AsyncIterable<{ rev: string }>',
      'p4.streamRecords("protects", "-m") satisfies AsyncIterable<{ perm: string }>',
      'p4.streamRecords("submit") satisfies AsyncIterable<{ submittedChange: number }>',
      "p4.parseClient(path).Root satisfies string",
      'p4.parseSpec("change", path).Description satisfies string',
      'service.runOpened("-s") satisfies Effect<{ rev: string }[], P4Failure>',
      'service.stream("opened", "-s") satisfies Stream<{ rev: string }, P4Failure>',
      'service.streamRecords("sync", "-q") satisfies Stream<{ rev: number }, P4Failure>',
      "service.parseUser(path) satisfies Effect<{ Email: string }, P4Failure>",
    ].map((line) => `// @ts-expect-error: it can be missing.\n${line};`).join("\n")
  }
  `;
  const daemon = await Deno.readTextFile(new URL("review-daemon.ts", import.meta.url));
  const files = { "program.ts": program, "review-daemon.ts": daemon.replace("../../mod.ts", "p4wire") };
  assert.equal(await typeErrors(files), "");
});
