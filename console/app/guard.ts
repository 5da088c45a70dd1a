// Puts a check before every call of a client and of its views, so that no page can forget it.
// Pages change settings by `with`: a block such as `whileTagged` would be checked only as it starts.
import type { P4 } from "../../mod.ts";

export interface Guard {
  /** Resolves when a call may be sent. */
  admit(): Promise<void>;
  /** Hears that a call has ended that may have changed a user or a password. */
  doubt(): void;
}

/** The methods that send nothing. Any other, also one that is added later, is checked. */
const LOCAL = /^(constructor|parse|format|define|merge|env$|connected$|disconnect$|protocol$|to[A-Z])/;
const GENERATORS = /^(stream|iterate)/;
const ABOUT_USERS = /user$|passw|logout/i;

export function guarded(p4: P4, guard: Guard): P4 {
  /** A call whose signal has fired sends nothing, and fails in the usual way. */
  function admitted(): Promise<void> {
    const { signal } = p4;
    if (signal?.aborted) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const go = () => resolve();
      signal?.addEventListener("abort", go);
      guard.admit().then(go, reject).finally(() => signal?.removeEventListener("abort", go));
    });
  }

  return new Proxy(p4, {
    set: (_, name, value) => Reflect.set(p4, name, value),
    get(_, name) {
      const member = Reflect.get(p4, name);
      if (typeof member !== "function") return member;
      if (typeof name !== "string" || LOCAL.test(name)) return member.bind(p4);
      if (name === "with") return (...args: unknown[]) => guarded(member.apply(p4, args), guard);
      if (GENERATORS.test(name)) {
        return async function* (...args: unknown[]) {
          await admitted();
          yield* member.apply(p4, args);
        };
      }
      return async (...args: unknown[]) => {
        await admitted();
        try {
          return await member.apply(p4, args);
        } finally {
          if ([name, args[0]].some((word) => typeof word === "string" && ABOUT_USERS.test(word))) guard.doubt();
        }
      };
    },
  });
}
