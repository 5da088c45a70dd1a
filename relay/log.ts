import type { Settings } from "./relay-options.ts";

/** Logs the end of a connection that began at `started`, by `performance.now()`. */
export function logEnd({ log }: Settings, fields: Record<string, unknown>, started: number): void {
  const entry = { time: new Date(), ...fields, ms: Math.round(performance.now() - started) };
  try {
    log?.(JSON.stringify(entry, (_, value) => typeof value === "string" ? value.slice(0, 200) : value));
  } catch { /* A broken log must not take the other clients down. */ }
}
