// Follows the imports of compiled modules, in which each import statement has one line.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";

const STATIC_IMPORTS = /^(?:import|(?:import|export)\b[^;"]*?\bfrom) "([^"]+)"/gm;
const ALL_IMPORTS = /(?:^import |^(?:import|export)\b[^;"]*?\bfrom |\bimport\()"([^"]+)"/gm;

function reach(file, pattern, found = new Set()) {
  found.add(file);
  for (const [, specifier] of readFileSync(file, "utf8").matchAll(pattern)) {
    if (!specifier.startsWith(".")) found.add(specifier);
    else if (!found.has(resolve(dirname(file), specifier))) reach(resolve(dirname(file), specifier), pattern, found);
  }
  return found;
}

/** The files and packages that load with these files. */
export function loadedWith(...files) {
  return new Set(files.flatMap((file) => [...reach(file, STATIC_IMPORTS)]));
}

/** The same for a build that has another module in the place of `replaced`. */
export function loadedWithout(replaced, ...files) {
  return new Set(files.flatMap((file) => [...reach(file, STATIC_IMPORTS, new Set([replaced]))]));
}

export const isEffect = (specifier) => /^effect(\/|$)/.test(specifier);

const effectUsers = new Map();

/** Whether a file imports Effect, or leads to one that does. */
export function usesEffect(file) {
  if (!effectUsers.has(file)) effectUsers.set(file, [...reach(file, ALL_IMPORTS)].some(isEffect));
  return effectUsers.get(file);
}
