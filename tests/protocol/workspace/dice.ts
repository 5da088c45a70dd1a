import process from "node:process";
import fc from "npm:fast-check@4";

/** P4WIRE_SEEDS=200 tries more sequences than the usual few. */
export const SEEDS = Number(process.env.P4WIRE_SEEDS ?? 4);

export function dice(seed: number) {
  const rolls = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 10_000 });
  const below = (limit: number) => rolls.pop()! % limit;
  return { below, pick: <T>(choices: readonly T[]): T => choices[below(choices.length)] };
}
