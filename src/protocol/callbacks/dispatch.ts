// Every callback, by the name that the server calls it by.
import { lazy } from "../../runtime/lazy.ts";
import { P4Error } from "../../errors.ts";
import { COMMANDS } from "../command-kinds.ts";
import type { Callback, Callbacks } from "../command.ts";
import { flowCallbacks } from "./flow.ts";
import { outputCallbacks } from "./output.ts";

const importAuth = lazy(() => import("./auth.ts"));
const importInput = lazy(() => import("./input.ts"));
const importProgress = lazy(() => import("./progress.ts"));
const importWorkspace = lazy(() => import("../workspace/callbacks.ts"));

/** The callbacks that the server does not wait for. */
const ONE_WAY = new Set(["protocol", "compress1", ...Object.keys(outputCallbacks)]);
/** What can come before the server has begun a command's work. A message's own callback tells by its id. */
const PRELIMINARY = new Set(["protocol", "compress1", "flush1", "client-Crypto", "client-Message"]);

export interface Entry {
  readonly func: string;
  readonly callback: Callback;
  readonly isOneWay: boolean;
  readonly isPreliminary: boolean;
}

const entries = new Map<string, Entry>();

function register(callbacks: Callbacks): void {
  for (const [func, callback] of Object.entries(callbacks)) {
    entries.set(func, { func, callback, isOneWay: ONE_WAY.has(func), isPreliminary: PRELIMINARY.has(func) });
  }
}

[flowCallbacks, outputCallbacks].forEach(register);

export function findCallback(func: string): Entry | undefined {
  return entries.get(func);
}

const loadForAuth = async () => register((await importAuth()).authCallbacks);
const loadForInput = async () => register((await importInput()).inputCallbacks);
const loadForProgress = async () => register((await importProgress()).progressCallbacks);
const loadForWorkspace = async () => register((await importWorkspace()).workspaceCallbacks);

/** Starts to load what a command will need, while the server is at work on it. */
export function expectCallbacks(commandName: string): void {
  if (entries.has("client-OpenFile") || !COMMANDS.local.has(commandName)) return;
  loadForWorkspace().catch(() => {/* The callback that needs it tries again, and reports. */});
}

/** Code for passwords, input, workspaces and progress is loaded by the first command that needs it. */
export async function loadCallback(func: string): Promise<Entry> {
  for (const load of func === "client-Progress" ? [loadForProgress] : [loadForAuth, loadForInput, loadForWorkspace]) {
    await load();
    const entry = entries.get(func);
    if (entry) return entry;
  }
  throw new P4Error("ProtocolError", `The server asked for "${func}", a callback that p4wire does not have.`);
}
