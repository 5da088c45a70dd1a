// `ws` is CommonJS. Where esbuild bundles it as an ES module, it calls the global `require`, and Node has none there.
// So import this module just before `ws`, and call `takeBackRequire` at once. No other code runs in between.
import { builtin, hasSystem } from "../../runtime/abilities.ts";

const scope = globalThis as { require?: unknown };

function requireBuiltin(name: string): unknown {
  const found = builtin("process").getBuiltinModule(name);
  if (!found) throw new Error(`Cannot find the module "${name}".`);
  return found;
}

if (hasSystem() && !("require" in scope)) scope.require = requireBuiltin;

export function takeBackRequire(): void {
  if (scope.require === requireBuiltin) delete scope.require;
}
