// The members of `P4` that are made from names: a shortcut for any command of any release, and the attributes.
import type { Caller } from "../core/caller.ts";
import { findIteration } from "../core/iterate.ts";
import { formatSpec, parseSpec } from "../core/local.ts";
import { findOperation, splitShortcut } from "../core/operations.ts";
import { P4Error } from "../errors.ts";
import { RULES } from "../settings/check-options.ts";
import { callSite, pullAll, settle } from "./promises.ts";

/** How a shortcut reaches the private state of the instance that it is called on. */
export interface Access<Instance> {
  /** Builds one call's effect with the settings of this moment. A refusal becomes the effect's failure. */
  call<Work>(instance: Instance, build: (caller: Caller) => Work): Work;
  session(instance: Instance): Caller["session"];
}

type Method<Instance> = (this: Instance, ...args: never[]) => unknown;

function shortcutFor<Instance>(name: string, access: Access<Instance>): Method<Instance> | undefined {
  const operation = findOperation(name), [verb, subject = ""] = splitShortcut(name) ?? [];
  const iteration = verb === "iterate" ? findIteration(subject) : undefined;
  if (!operation && !iteration && verb !== "parse" && verb !== "format") return undefined;
  return function shortcut(...args) {
    if (this === undefined) throw new P4Error("UsageError", `${name} needs its instance: write (x) => p4.${name}(x).`);
    if (operation) return settle(access.call(this, (caller) => operation(caller, args)), shortcut);
    if (iteration) return pullAll(access.call(this, (caller) => iteration(caller, args)), callSite(shortcut));
    return (verb === "parse" ? parseSpec : formatSpec)(access.session(this), subject, args[0]);
  };
}

/** An assignment to `exception_level` would otherwise make a new property, and change nothing. */
function refuseMisspelling(name: string): void {
  const meant = Object.keys(RULES).find((known) => known.toLowerCase() === name.replace(/(?!^)_/g, "").toLowerCase());
  if (meant) throw new P4Error("UsageError", `There is no attribute "${name}". Did you mean "${meant}"?`);
}

export function defineMethod(prototype: object, name: PropertyKey, value: unknown): void {
  Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
}

/** The end of the prototype chain. It makes each shortcut when it is first asked for, and puts it on `prototype`. */
export function shortcutsOf<Instance>(prototype: object, access: Access<Instance>): object {
  const learn = (name: PropertyKey) => {
    const shortcut = typeof name === "string" ? shortcutFor(name, access) : undefined;
    if (shortcut) defineMethod(prototype, name, shortcut);
    return shortcut;
  };
  return new Proxy({}, {
    get: (target, name, receiver) => learn(name) ?? Reflect.get(target, name, receiver),
    has: (target, name) => learn(name) !== undefined || name in target,
    set(target, name, value, receiver) {
      if (typeof name === "string") refuseMisspelling(name);
      return Reflect.set(target, name, value, receiver);
    },
  });
}
