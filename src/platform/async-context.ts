/** The part of `AsyncLocalStorage` that we use. */
export interface AsyncContext<Value> {
  run<T>(value: Value, body: () => T): T;
  getStore(): Value | undefined;
  disable?(): void;
}

type Constructor = new <Value>() => AsyncContext<Value>;

const scope = globalThis as {
  AsyncLocalStorage?: Constructor;
  process?: { getBuiltinModule?(name: string): { AsyncLocalStorage?: Constructor } | undefined };
};

/** A value that follows a task through its awaits. Browsers have none, and workers only with Node's modules. */
export function createAsyncContext<Value>(): AsyncContext<Value> | undefined {
  const Storage = scope.process?.getBuiltinModule?.("node:async_hooks")?.AsyncLocalStorage ?? scope.AsyncLocalStorage;
  return Storage && new Storage<Value>();
}

/** In Node 20 an enabled context slows every promise of the process. The next `run` enables it again. */
export function rest(context: AsyncContext<unknown>): void {
  try {
    context.disable?.();
  } catch { /* workerd has the method only to say that it has not. */ }
}
