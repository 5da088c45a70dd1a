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

// Next.js with webpack puts an empty module where `ws` looks for its optional `bufferutil`, and `ws` then calls that.
declare const __webpack_require__: unknown;
const env = typeof __webpack_require__ === "function" && hasSystem() ? builtin("process").env : {};
const lendsSwitch = !("WS_NO_BUFFER_UTIL" in env);
if (lendsSwitch) env.WS_NO_BUFFER_UTIL = "1";

export function takeBackRequire(): void {
  if (lendsSwitch) delete env.WS_NO_BUFFER_UTIL;
  if (scope.require === requireBuiltin) delete scope.require;
}
