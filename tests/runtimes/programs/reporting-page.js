// For a browser that no test steers: it posts the names of the tests that passed, or its error. The address's query
// has the ports, and says whether to run in the page or in a web worker.
import * as p4wire from "p4wire";
import { contract, runCase } from "./contract.js";
import { runTest } from "./page.js";
import { checkAdvice, checkEncodings, runSuite, suite } from "./suite.js";

const { place, RELAY_PORT: port, TCP_PORT } = Object.fromEntries(new URLSearchParams(location.search));
const report = (outcome) => fetch("/", { method: "POST", body: JSON.stringify(outcome) });

/** Runs the next test of the suite, and reloads the page. */
async function runAcrossReloads() {
  const passed = JSON.parse(sessionStorage.getItem("passed") ?? "[]");
  const next = Object.keys(suite(p4wire, {}))[passed.length];
  if (!next) return passed;
  await runTest(next, port);
  sessionStorage.setItem("passed", JSON.stringify([...passed, next]));
  location.reload();
  return new Promise(() => {});
}

async function runAll() {
  if (place === "encodings") return checkEncodings(p4wire, { port }).then(() => "encoded");
  const passed = await (place === "page" ? runAcrossReloads() : runSuite(p4wire, { port }));
  await checkAdvice(p4wire, TCP_PORT);
  for (const [name, check] of Object.entries(contract)) {
    await runCase(await p4wire.opfsFileSystem(), check).catch((error) =>
      Promise.reject(new Error(`${name}: ${error}`))
    );
  }
  return passed;
}

if (place === "worker" && globalThis.document) {
  new Worker(import.meta.url + location.search, { type: "module" }).onerror = ({ message }) => report(message);
} else runAll().catch((error) => `${error}\n${error?.stack}`).then(report);
