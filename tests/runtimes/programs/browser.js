// For playwright-test, which fills in `process.env`.
// deno-lint-ignore-file no-process-global
import * as p4wire from "p4wire";
import { test } from "playwright-test/taps";
import { contract, runCase } from "./contract.js";
import { checkAdvice, suite } from "./suite.js";

const patient = { timeout: 120_000 };

for (const [name, body] of Object.entries(suite(p4wire, { port: process.env.RELAY_PORT }))) test(name, body, patient);

test("a TCP port points to the relay", () => checkAdvice(p4wire, process.env.TCP_PORT), patient);

for (const [name, check] of Object.entries(contract)) {
  test(`OPFS: ${name}`, async () => await runCase(await p4wire.opfsFileSystem(), check), patient);
}
