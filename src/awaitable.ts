/** A value, or a promise of one. Hot paths stay synchronous wherever the implementation is. */
export type Awaitable<T> = T | Promise<T>;
