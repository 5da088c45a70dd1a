// Settings that hold for a fiber, and for those that it starts, exactly until their scope closes.
import * as Context from "npm:effect@4/Context";
import * as Effect from "npm:effect@4/Effect";
import type { Fiber } from "npm:effect@4/Fiber";
import * as Scope from "npm:effect@4/Scope";
import type { Overlay } from "../core/overlay.ts";

interface Entry {
  /** The client or view that it was made on. */
  readonly owner: object;
  readonly overlay: Overlay;
  readonly number: number;
  open: boolean;
}

const Entries = Context.Reference<readonly Entry[]>("p4wire/ScopedSettings", { defaultValue: () => [] });
const madeBy = new WeakMap<object, Set<Entry>>();
let entryCount = 0;

/** The overlays that apply to the running fiber's calls on a client, the oldest first. */
export function overlaysFor(owner: object): Effect.Effect<Overlay[]> {
  const applies = (entry: Entry) => entry.open && entry.owner === owner;
  return Effect.map(Entries, (entries) => entries.filter(applies).map(({ overlay }) => overlay));
}

export function applyUntilClosed(owner: object, overlay: Overlay): Effect.Effect<void, never, Scope.Scope> {
  return Effect.uninterruptible(Effect.flatMap(Effect.scope, (scope) =>
    Effect.withFiber((fiber) => {
      const entry = { owner, overlay, number: entryCount++, open: true }, made = keptBy(fiber).add(entry);
      fiber.setContext(fiber.context);
      return Scope.addFinalizer(scope, Effect.sync(() => (entry.open = false, made.delete(entry))));
    })));
}

/** Applies an overlay to one effect, and leaves that effect's own scope as it is. */
export function applyDuring<A, E, R>(
  owner: object,
  overlay: Overlay,
  effect: Effect.Effect<A, E, R>,
): Effect.Effect<A, E, R> {
  return Effect.scopedWith((scope) => Effect.andThen(Scope.provide(applyUntilClosed(owner, overlay), scope), effect));
}

/**
 * `Effect.fn`, `withSpan` and many others end by giving a fiber its earlier context back, which would drop what was
 * added meanwhile. So the fiber adds its open entries to each context that it is given.
 */
function keptBy(fiber: Fiber<unknown, unknown>): Set<Entry> {
  if (madeBy.has(fiber)) return madeBy.get(fiber)!;
  const made = new Set<Entry>(), setContext = fiber.setContext.bind(fiber);
  Object.assign(fiber, {
    setContext(context: Context.Context<never>) {
      const present = Context.get(context, Entries), missing = [...made].filter((entry) => !present.includes(entry));
      if (missing.length === 0) return setContext(context);
      const entries = [...present.filter(({ open }) => open), ...missing].sort((a, b) => a.number - b.number);
      setContext(Context.add(context, Entries, entries));
    },
  });
  return madeBy.set(fiber, made), made;
}
