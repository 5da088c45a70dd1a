// Tells which calls come from inside a block such as `whileTagged(false, () => …)`.
import { type AsyncContext, createAsyncContext, rest } from "../platform/async-context.ts";

/** `null` where the runtime has none. It is made by the first block, since it has a cost. */
let context: AsyncContext<readonly Block[]> | null | undefined;
let openCount = 0;
/** Without a context: the blocks whose code is on the stack. */
const onStack: Block[] = [];

/**
 * With `AsyncLocalStorage`, a block applies to its own tasks. Without it, we know where a call comes from only until the
 * block first awaits. From then on it applies to every call, unless it takes its view and so needs none of that.
 */
export class Block {
  /** Whether it applies to other tasks' calls too. */
  readonly instanceWide: boolean;
  /** Instance-wide blocks that are known to run beside this one, and not around or inside it. */
  readonly overlapping = new Set<Block>();
  #mayHaveResumed = false;
  #open = false;

  constructor(takesView: boolean) {
    if (context === undefined) context = createAsyncContext() ?? null;
    this.instanceWide = !context && !takesView;
  }

  get onStack(): boolean {
    return onStack.includes(this);
  }

  /** Whether the code that is running counts as inside. */
  get applies(): boolean {
    if (context) return context.getStore()?.includes(this) ?? false;
    if (this.onStack) return true;
    return this.instanceWide && this.#mayHaveResumed && !onStack.some((block) => block.overlapping.has(this));
  }

  /** Notes another open block, which cannot have started this one if none of its code can be running. */
  meet(other: Block): void {
    if (!this.instanceWide || !other.instanceWide || other.onStack || other.#mayHaveResumed) return;
    this.overlapping.add(other);
    other.overlapping.add(this);
  }

  async run<T>(body: () => T): Promise<Awaited<T>> {
    this.#open = true;
    openCount++;
    try {
      if (!context) return await this.#runOnStack(body);
      const outer = context.getStore()?.filter((block) => block.#open) ?? [];
      return await context.run([...outer, this], async () => await body());
    } finally {
      this.#open = false;
      if (--openCount === 0 && context) rest(context);
    }
  }

  #runOnStack<T>(body: () => T): T {
    queueMicrotask(() => this.#mayHaveResumed = true);
    onStack.push(this);
    try {
      return body();
    } finally {
      onStack.pop();
    }
  }
}
