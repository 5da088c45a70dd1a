import fc from "npm:fast-check@4";
import { found } from "./found.ts";
import { targets } from "./targets.ts";

for (const [name, { inputs, check }] of Object.entries(targets)) {
  Deno.test(`${name}: damaged input gives a result or a deliberate error`, async () => {
    const examples = (found[name] ?? []).map((input) => [input]), numRuns = name === "relayHandshake" ? 20 : 300;
    await fc.assert(fc.asyncProperty(inputs, async (input) => await check(input)), { seed: 1, numRuns, examples });
  });
}
