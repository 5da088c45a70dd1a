import { attempt, builtin, globalNamed } from "./abilities.ts";

/** The part of `AsyncLocalStorage` that we use. */
interface Storage<Value> {
  run<T>(value: Value, body: () => T): T;
  getStore(): Value | undefined;
  disable?(): void;
}

type Constructor = new <Value>() => Storage<Value>;

/** A value that follows a task through its awaits. Browsers have none, and workers only with Node's modules. */
export class AsyncContext<Value> {
  /** `null` where the runtime has none. It is made at its first use, since it has a cost. */
  #storage: Storage<Value> | null | undefined;
  #users = 0;

  get isSupported(): boolean {
    if (this.#storage === undefined) {
      const Kind = globalNamed<Constructor>("AsyncLocalStorage") ??
        attempt(() => builtin("async_hooks").AsyncLocalStorage as Constructor);
      this.#storage = Kind ? new Kind<Value>() : null;
    }
    return this.#storage !== null;
  }

  get value(): Value | undefined {
    return this.#users > 0 ? this.#storage?.getStore() : undefined;
  }

  /** Call `leave` when the work that `body` starts has ended. */
  enter<T>(value: Value, body: () => T): T {
    this.#users++;
    return this.isSupported ? this.#storage!.run(value, body) : body();
  }

  leave(): void {
    try {
      // In Node 20 an enabled context slows every promise of the process. The next `run` enables it again.
      if (--this.#users === 0) this.#storage?.disable?.();
    } catch { /* workerd has the method only to say that it has not. */ }
  }
}
