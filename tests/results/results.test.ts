import assert from "node:assert/strict";
import { converterFor } from "../../src/results/typed-records.ts";
import { ALIASES, TABLE } from "../../src/results/field-table.ts";
import { sessionTest } from "../support/session.ts";
import { typeErrors } from "../support/type-errors.ts";
import { COMMAND_LINES } from "./command-lines.ts";
import { gatherResults } from "./scenario.ts";
import { CLOSED, literal } from "./support.ts";

const PRELUDE = `
import type { AnyRecord, P4, RecordOf, ResultTypes } from "p4wire";
type Returned<Name extends keyof P4> = P4[Name] extends (...args: never[]) => Promise<infer T> ? T : never;
${CLOSED}`;

const UNTYPED = /^(fetch|run(Move|Lock|Attribute|Integrate|Copy|Merge|Login|Diff2|Status|Clean|Reconcile)$)/;

const isRecord = (value: unknown) => typeof value === "object" && !(value instanceof Uint8Array);

/** Statements that compile only if each converted record has its type, and no field that the type lacks. */
function recordChecks(results: Map<string, unknown[]>, live: boolean): string[] {
  const unseen = new Set(Object.keys(TABLE).filter((name) => name !== "change"));
  const lines = [];
  for (const [method, runs] of results) {
    const command = method.replace(/^(run|stream )/, "").toLowerCase();
    if (method === "runFilelog" || !(command in TABLE || command in ALIASES)) continue;
    const records = runs.flatMap((run) => structuredClone(run).filter(isRecord).map(converterFor(command, [])));
    if (records.length > 0) unseen.delete(ALIASES[command] ?? command);
    const text = literal(records).replace(/"(upper|lower)\d": .*/g, "");
    // Another release may send more fields.
    const type = live ? `(RecordOf<"${command}"> & AnyRecord)` : `RecordOf<"${command}">`;
    lines.push(`{ const ${command}_: ${type}[] = ${text}; }`);
  }
  assert.deepEqual([...unseen], []);
  return lines;
}

sessionTest("the result types fit what a server sends", async (t) => {
  const errors: string[] = [];
  const p4 = await t.connect({ exceptionLevel: 0, logger: { error: (text) => errors.push(text) } });
  const results = await gatherResults(p4);
  // An old server lacks some flags and commands.
  assert.deepEqual(errors.filter((text) => !(t.live && /^(Usage: |Unknown command)/.test(text))), []);

  const withRecords = [...results].filter(([, values]) => values.flat().some((value) => typeof value === "object"));
  const here = withRecords.map(([method]) => method.replace(/^run/, "").toLowerCase());
  const seen = [...here, ...COMMAND_LINES.map(([name]) => name)].map((name) => JSON.stringify(name)).join(" | ");
  const lines = [PRELUDE, `const unchecked: never = null! as Exclude<keyof ResultTypes, ${seen}>;`];
  for (const [method, values] of results) {
    if (method === "runPrint") continue;
    const type = method === "stream filelog" ? 'ResultTypes["filelog"][]' : `Returned<"${method}">`;
    lines.push(`{ const ${method.replace(" ", "_")}: ${type}[] = ${literal(values)}; }`);
    // A misspelt optional field would pass above. Another release may send more, so only the recording is held to this.
    if (t.live || UNTYPED.test(method)) continue;
    const named = literal(values).replace(/"(upper|lower)\d": .*/g, "");
    lines.push(`{ const ${method.replace(" ", "_")}: Closed<${type}>[] = ${named}; }`);
  }
  assert.equal(await typeErrors([...lines, ...recordChecks(results, t.live)].join("\n")), "");
});

Deno.test("the types allow unknown fields, and make callers look for strings", async () => {
  const program = `
    import { P4, type P4Value } from "p4wire";
    const p4 = new P4();
    const [change] = await p4.runChanges();
    const known: string = change.desc;
    const unknown: P4Value | undefined = change.fieldOfANewerServer;
    // @ts-expect-error: only some changes have it.
    const path: string = change.path;
    for (const result of await p4.runSync()) {
      // @ts-expect-error: it may be a string.
      result.depotFile;
      if (typeof result !== "string") result.depotFile satisfies string;
    }
    for await (const result of p4.stream("annotate", "//...")) {
      if (typeof result !== "string") (result.data === undefined ? result.depotFile : result.lower) satisfies string;
    }
    (await p4.runJobs())[0].Severity satisfies string | undefined;
    await p4.with({ tagged: false }).runChanges() satisfies string[];
  `;
  assert.equal(await typeErrors(program), "");
});

Deno.test("the types of records catch mistakes, and leave a way to any field", async () => {
  const program = `
    import { type AnyRecord, type ClientSpec, type FileAction, P4, type P4Record, type RecordOf } from "p4wire";
    import type { P4Client, P4Failure } from "p4wire/effect";
    import type { Effect } from "npm:effect@4/Effect";
    import type { Stream } from "npm:effect@4/Stream";
    const p4 = new P4();
    const [change] = await p4.records("changelists", "-m", 1);
    change satisfies RecordOf<"changes"> & { change: number; time: Date; shelved: boolean; desc: string };
    // @ts-expect-error: misspelt.
    change.descripton;
    // @ts-expect-error: no status is called that.
    change.status === "sumbitted";
    (change as AnyRecord).fieldOfANewerServer;

    const [file] = await p4.records("fstat", ["//a", "//b"]);
    file.headAction satisfies FileAction | undefined;
    file["attr-colour"] satisfies string | undefined;
    // @ts-expect-error: it may be the default change.
    file.change satisfies number | undefined;
    for await (const synced of p4.streamRecords("sync")) synced.rev satisfies number;
    for (const line of await p4.records("annotate", "a")) (line.data === undefined ? line.rev : line.lower) satisfies number;
    (await p4.records("describe", 1))[0].rev satisfies number[];
    (await p4.records("submit", "-d", "x"))[0].submittedChange satisfies number;
    (await p4.records("change", "-i"))[0].change satisfies number;
    (await p4.records("client", "-o"))[0] satisfies ClientSpec;
    (await p4.records("jobs"))[0].Severity satisfies string | undefined;
    (await p4.records("grep", "-e", "x"))[0] satisfies P4Record;
    (await p4.records(String(Math.random())))[0].anything;
    await p4.with({ tagged: false }).records("changes") satisfies RecordOf<"changes">[];

    declare const service: P4Client;
    service.records("changes") satisfies Effect<RecordOf<"changes">[], P4Failure>;
    service.streamRecords("sync") satisfies Stream<{ rev: number }, P4Failure>;
    // @ts-expect-error: it is a number.
    service.records("changes") satisfies Effect<{ change: string }[], P4Failure>;
  `;
  assert.equal(await typeErrors(program), "");
});
