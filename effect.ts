/**
 * The Perforce client as an Effect service, with scopes, streams and tagged errors.
 *
 * @module
 */
export type { Outcome } from "./src/client/execute.ts";
export { connect, layer, Perforce } from "./src/client/service.ts";
export type { P4Client, ServerInfo } from "./src/client/service-types.ts";
export * from "./src/public.ts";
