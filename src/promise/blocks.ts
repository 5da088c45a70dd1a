// Tells which calls come from inside a block such as `whileTagged(false, () => …)`.
import { AsyncContext } from "../runtime/async-context.ts";

const context = new AsyncContext<readonly Block[]>();
/** Without a context: the blocks whose code is on the stack. */
const onStack: Block[] = [];

/** The blocks that the running code is known to be inside. */
export function blocksAround(): readonly Block[] {
  return context.value ?? onStack;
}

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
    this.instanceWide = !context.isSupported && !takesView;
  }

  get onStack(): boolean {
    return onStack.includes(this);
  }

  /** Whether the code that is running counts as inside an instance-wide block. */
  get applies(): boolean {
    return this.onStack || (this.#mayHaveResumed && !onStack.some((block) => block.overlapping.has(this)));
  }

  /** Notes another open, instance-wide block, which cannot have started this one if none of its code can be running. */
  meet(other: Block): void {
    if (other.onStack || other.#mayHaveResumed) return;
    this.overlapping.add(other);
    other.overlapping.add(this);
  }

  async run<T>(body: () => T): Promise<Awaited<T>> {
    if (!context.isSupported) return await this.#runOnStack(body);
    this.#open = true;
    try {
      const outer = context.value?.filter((block) => block.#open) ?? [];
      return await context.enter([...outer, this], async () => await body());
    } finally {
      this.#open = false;
      context.leave();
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
