import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { typeErrors } from "../support/type-errors.ts";
import { RELEASED_COMMITS, releasedCheckout, releasedTest } from "./support.ts";

/** The examples import these by their paths. */
const ENTRY_POINTS = {
  "mod.ts": 'export * from "p4wire";',
  "effect.ts": 'export * from "p4wire/effect";',
  "testing.ts": 'export * from "p4wire/testing";',
  "relay/mod.ts": 'export * from "p4wire/relay";',
};

for (const commit of RELEASED_COMMITS) {
  releasedTest(`the example programs and docs of ${commit} type-check against today's API`, [], async () => {
    using released = await releasedCheckout(commit);
    const under = (folder, ending) =>
      readdirSync(released.join(folder), { recursive: true }).filter((name) => name.endsWith(ending))
        .map((name) => [`${folder}/${name}`, readFileSync(released.join(folder, name), "utf8")]);
    const fromDocs = under("docs", ".md").flatMap(([, text]) => [...text.matchAll(/^```ts\n(.*?)^```/gms)])
      .map(([, code], i) => [`doc-${i}.ts`, code]);
    const programs = Object.fromEntries([...under("examples", ".ts"), ...fromDocs]);
    assert.equal(await typeErrors({ ...ENTRY_POINTS, ...programs }), "");
  });
}
