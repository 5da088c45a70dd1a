/**
 * The Perforce client as an Effect service, with scopes, streams and tagged errors.
 *
 * @module
 */
export type { Outcome } from "./src/core/execute.ts";
export { connect, layer, Perforce } from "./src/effect/service.ts";
export type { P4Client, ServerInfo } from "./src/effect/service-types.ts";
export * from "./src/public.ts";
