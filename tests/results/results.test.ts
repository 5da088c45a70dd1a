import assert from "node:assert/strict";
import { sessionTest } from "../support/session.ts";
import { gatherResults } from "./scenario.ts";
import { typeErrors } from "./support.ts";

const PRELUDE = `
import type { P4, ResultTypes } from "p4wire";
type Returned<Name extends keyof P4> = P4[Name] extends (...args: never[]) => Promise<infer T> ? T : never;
/** Without its index signatures, a type refuses the fields that it does not name. */
type Closed<T> = T extends (infer Item)[] ? Closed<Item>[]
  : T extends string | Uint8Array ? T : { [K in keyof T as string extends K ? never : K]: T[K] };
`;

const literal = (value: unknown) =>
  JSON.stringify(value, null, 1).replace(/"time": ("\d{4}-[^"]+Z")/g, '"time": new Date($1)');

sessionTest("the result types fit what a server sends", async (t) => {
  const errors: string[] = [];
  const p4 = await t.connect({ exceptionLevel: 0, logger: { error: (text) => errors.push(text) } });
  const results = await gatherResults(p4);
  // An old server lacks some flags.
  assert.deepEqual(errors.filter((text) => !(t.live && /^Usage: /.test(text))), []);

  const withRecords = [...results].filter(([, values]) => values.flat().some((value) => typeof value === "object"));
  const seen = withRecords.map(([method]) => JSON.stringify(method.replace(/^run/, "").toLowerCase())).join(" | ");
  const lines = [PRELUDE, `const unchecked: never = null! as Exclude<keyof ResultTypes, ${seen}>;`];
  for (const [method, values] of results) {
    const type = method === "stream filelog" ? 'ResultTypes["filelog"][]' : `Returned<"${method}">`;
    lines.push(`{ const ${method.replace(" ", "_")}: ${type}[] = ${literal(values)}; }`);
    // A misspelt optional field would pass above. Another release may send more, so only the recording is held to this.
    if (t.live || /^(fetch|run(Move|Lock|Fix|Integrate)$)/.test(method)) continue;
    const named = literal(values).replace(/"(upper|lower)\d": .*/g, "");
    lines.push(`{ const ${method.replace(" ", "_")}: Closed<${type}>[] = ${named}; }`);
  }
  assert.equal(await typeErrors(lines.join("\n")), "");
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
