// For Node: runs the bundles of sandboxed.js in a sandbox, and prints what happened there as JSON.
import { readFileSync } from "node:fs";
import process from "node:process";
import vm from "node:vm";
import { EdgeRuntime } from "edge-runtime";
import { WebSocket } from "ws";

const WEB = "AbortController AbortSignal Blob DOMException Event EventTarget ReadableStream TextDecoder TextEncoder " +
  "URL atob btoa clearTimeout console crypto performance queueMicrotask setTimeout structuredClone";
const FORBIDDEN = "process Buffer require eval global setImmediate clearImmediate Deno Bun";
const [kind, script, calls] = process.argv.slice(2), touched = [];

/** It throws at a mere look, `typeof` included, and compiles no strings. */
function strictSandbox(more) {
  const web = Object.fromEntries(WEB.split(" ").map((name) => [name, globalThis[name]]));
  const note = (name) => void touched.push(name);
  const context = vm.createContext({ ...web, ...more, note }, { codeGeneration: { strings: false, wasm: false } });
  const evaluate = (code) => vm.runInContext(code, context);
  evaluate(`for (const name of "${FORBIDDEN}".split(" ")) {
    Object.defineProperty(globalThis, name, { get() { note(name); throw new Error(name + " is forbidden"); } });
  }`);
  // Bytes that come from outside are of this realm's classes, as they would be in a real sandbox.
  Object.assign(context, { Uint8Array, ArrayBuffer });
  return { evaluate };
}

const sandbox = {
  strict: () => strictSandbox({ WebSocket }),
  offline: () => strictSandbox({}),
  vercel: () => new EdgeRuntime(),
}[kind]();

sandbox.evaluate(readFileSync(script, "utf8"));
const touchedAtImport = [...touched], results = [];
for (const call of JSON.parse(calls)) results.push(await sandbox.evaluate(`sandboxed.${call}`));
process.stdout.write(JSON.stringify({ touchedAtImport, results }), () => process.exit());
