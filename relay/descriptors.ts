// How many more sockets this process may open, and what it takes to outlive having none.
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs";
import type { Server } from "node:net";
import process from "node:process";

interface DenoApi {
  permissions: { querySync(permission: { name: string; host?: string }): { state: string } };
  listen(address: { hostname: string; port: number }): { close(): void };
}

const deno = (globalThis as { Deno?: DenoApi }).Deno;
/** Enough to find the usual low limits. Counting further would hold up the start. */
const MOST_COUNTED = 4096;
const NODE_BACKLOG = 511;
const NUDGE_MS = 250;

export function isOutOfDescriptors(error: unknown): boolean {
  const { code, cause } = Object(error);
  return code === "EMFILE" || code === "ENFILE" || (cause !== undefined && isOutOfDescriptors(cause));
}

/** The descriptors that are free, or infinity if there are plenty or nothing tells. */
export function freeDescriptors(wanted: number): number {
  if (process.platform === "win32") return Infinity;
  return askLinux() ?? countByOpening(Math.min(wanted, MOST_COUNTED));
}

function askLinux(): number | undefined {
  if (!isAllowed({ name: "read" })) return undefined;
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"));
    return limit ? Number(limit[1]) - readdirSync("/proc/self/fd").length : undefined;
  } catch {
    return undefined;
  }
}

function countByOpening(most: number): number {
  if (!isAllowed({ name: "net", host: "127.0.0.1" })) return Infinity;
  const held: { close(): void }[] = [];
  try {
    // A relay in Deno may have no right to any file, but it has one to the network.
    while (held.length < most) held.push(deno ? deno.listen({ hostname: "127.0.0.1", port: 0 }) : openNull());
    return Infinity;
  } catch (error) {
    return isOutOfDescriptors(error) ? held.length : Infinity;
  } finally {
    for (const descriptor of held) descriptor.close();
  }
}

function openNull(): { close(): void } {
  const descriptor = openSync("/dev/null", "r");
  return { close: () => closeSync(descriptor) };
}

/** Asks first, so that Deno does not prompt. */
function isAllowed(permission: { name: string; host?: string }): boolean {
  return !deno || deno.permissions.querySync(permission).state === "granted";
}

/** After one failed accept, Deno accepts no more and emits nothing, until its handle is told to listen again. */
export function keepAccepting(server: Server & { _handle?: { listen?(backlog: number): unknown } }): void {
  if (!deno) return;
  const timer = setInterval(() => server._handle?.listen?.(NODE_BACKLOG), NUDGE_MS);
  server.on("close", () => clearInterval(timer));
}
