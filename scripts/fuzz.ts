// Feeds damaged input to the parsers, and prints the smallest input that makes one fail or take a second.
import process from "node:process";
import { parseArgs } from "node:util";
import fc from "npm:fast-check@4";
import { targets } from "../tests/fuzz/targets.ts";

const USAGE = `Usage: deno task fuzz [--seconds 10] [--seed NUMBER] [TARGET...]
Targets: ${Object.keys(targets).join(", ")}. Keep an input that fails in tests/fuzz/found.ts.`;
const SLOW_MS = 1000;

function readArguments() {
  try {
    const options = { seconds: { type: "string", default: "10" }, seed: { type: "string" } } as const;
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const seconds = Number(values.seconds), seed = Number(values.seed ?? Date.now() % 2 ** 31);
    if (seconds > 0 && Number.isInteger(seed) && positionals.every((name) => Object.hasOwn(targets, name))) {
      return { seconds, seed, names: positionals.length > 0 ? positionals : Object.keys(targets) };
    }
  } catch { /* The usage follows. */ }
  console.log(USAGE);
  process.exit(process.argv.includes("--help") ? 0 : 2);
}

const { seconds, seed, names } = readArguments();
console.log(`Seed ${seed}, ${seconds} s for each target`);
for (const name of names) {
  const { inputs, check } = targets[name];
  const property = fc.asyncProperty(inputs, async (input) => {
    const started = performance.now();
    await check(input as never);
    if (performance.now() - started > SLOW_MS) throw new Error(`It took more than ${SLOW_MS} ms.`);
  });
  // Short rounds, because fast-check's own time limit is a timer, which a busy loop never lets fire.
  let runs = 0, result;
  for (const end = Date.now() + seconds * 1000; Date.now() < end && !result?.failed; runs += result.numRuns) {
    result = await fc.check(property, { seed: seed + runs, numRuns: 100 });
  }
  console.log(`${name}: ${runs} inputs, ${result?.failed ? "FAILED" : "ok"}`);
  if (!result?.failed) continue;
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  console.log(JSON.stringify(result.counterexample![0]).replace(/[^ -~]/g, escape), "\n", result.errorInstance);
  process.exitCode = 1;
}
