// In workerd, sockets and timers belong to the request that made them. No other may use them, and they end with it
// without a word, even in the middle of a command. So two requests must share no connection, and no queue either.
import { P4Error } from "../../errors.ts";
import { endsWithRequest } from "../../runtime/abilities.ts";

/** Nothing tells when a request ends, so the longest unused values are forgotten. Each that is kept costs 15 µs. */
const MAX_IDLE = 16;
const MAX_BUSY = 512;

/** An object that only the request which made it can read. It is the one way to tell requests apart. */
interface Witness {
  readonly readyState: number;
}

const scope = globalThis as unknown as { WebSocketPair: new () => [Witness, Witness] };

function createWitness(): Witness | undefined {
  try {
    return new scope.WebSocketPair()[0];
  } catch {
    return undefined;
  }
}

function isOfThisRequest(witness: Witness): boolean {
  try {
    return witness.readyState >= 0;
  } catch {
    return false;
  }
}

/** Whether this is the top level of a worker's module, which may open no socket and set no timer. */
export function isOutsideRequest(): boolean {
  return endsWithRequest() && !createWitness();
}

/** A value for each of a worker's requests, or for each Durable Object. Other runtimes have just one. */
export class PerRequest<Value> {
  readonly #create: () => Value;
  readonly #isBusy: (value: Value) => boolean;
  #only: Value | undefined;
  /** The most recently used come first. */
  #entries: { readonly witness: Witness; readonly value: Value }[] = [];

  /** A value that is not busy may be forgotten. Its request then gets a new one. */
  constructor(create: () => Value, isBusy: (value: Value) => boolean) {
    this.#create = create;
    this.#isBusy = isBusy;
  }

  /** The value of the request that is running, if it has one yet. */
  peek(): Value | undefined {
    if (!endsWithRequest()) return this.#only;
    const index = this.#entries.findIndex(({ witness }) => isOfThisRequest(witness));
    if (index > 0) this.#entries.unshift(...this.#entries.splice(index, 1));
    return index < 0 ? undefined : this.#entries[0].value;
  }

  /** The value of the request that is running. Throws a `UsageError` outside a request. */
  get(): Value {
    return endsWithRequest() ? this.peek() ?? this.#add() : this.#only ??= this.#create();
  }

  #add(): Value {
    const witness = createWitness();
    if (!witness) {
      throw new P4Error("UsageError", "A worker can run commands only in a handler, such as fetch, not as it starts.");
    }
    const value = this.#create();
    let idle = 0, busy = 0;
    const kept = this.#entries.filter(({ value }) => this.#isBusy(value) ? ++busy <= MAX_BUSY : ++idle <= MAX_IDLE);
    this.#entries = [{ witness, value }, ...kept];
    return value;
  }
}
