/** Turns chunks that are pushed into chunks that are read. Whoever pushes keeps it short. */
export class Inbox {
  #chunks: Uint8Array[] = [];
  #reader?: { resolve(chunk: Uint8Array | null): void; reject(error: Error): void };
  #ending?: { error?: Error };

  /** Whether chunks wait for a reader. */
  get backlogged(): boolean {
    return this.#chunks.length > 0;
  }

  get ended(): boolean {
    return this.#ending !== undefined;
  }

  push(chunk: Uint8Array): void {
    if (this.#ending) return;
    if (this.#reader) this.#reader.resolve(chunk);
    else this.#chunks.push(chunk);
    this.#reader = undefined;
  }

  /** Once the waiting chunks are read, reads give `null`, or reject with `error`. The first call decides. */
  end(error?: Error): void {
    this.#ending ??= { error };
    if (error) this.#reader?.reject(error);
    else this.#reader?.resolve(null);
    this.#reader = undefined;
  }

  /** Ends at once, and drops what nobody has read. */
  discard(): void {
    this.#chunks = [];
    this.#ending = {};
    this.end();
  }

  read(): Promise<Uint8Array | null> {
    const chunk = this.#chunks.shift();
    if (chunk) return Promise.resolve(chunk);
    if (this.#ending) return this.#ending.error ? Promise.reject(this.#ending.error) : Promise.resolve(null);
    return new Promise((resolve, reject) => this.#reader = { resolve, reject });
  }
}
