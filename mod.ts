/**
 * A Perforce client in pure TypeScript, with the API of P4Python, for Deno, Node, browsers and edge workers.
 *
 * @module
 */
export { P4, type P4Options, type UntaggedP4 } from "./src/promise/p4.ts";
export * from "./src/public.ts";
