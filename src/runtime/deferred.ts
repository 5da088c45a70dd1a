import type { Awaitable } from "../awaitable.ts";

type Methods = Record<string, (...args: unknown[]) => unknown>;

/**
 * Methods of an object that is made when the first of them is called. Calls keep their order, and go straight through
 * once it is there. If it cannot be made, the calls that waited fail, and the next one tries again.
 */
export function deferred<Name extends string, Whole extends Record<Name, (...args: never[]) => Awaitable<unknown>>>(
  names: readonly Name[],
  make: () => Promise<Whole>,
): Pick<Whole, Name> {
  let made: Methods | undefined, making: Promise<unknown> | undefined;
  const method = (name: Name) => (...args: unknown[]) => {
    if (made) return made[name](...args);
    return (making ??= make()).then((whole) => (made = whole as Methods)[name](...args), (thrown) => {
      making = undefined;
      throw thrown;
    });
  };
  return Object.fromEntries(names.map((name) => [name, method(name)])) as unknown as Pick<Whole, Name>;
}
