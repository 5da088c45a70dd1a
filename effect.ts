/**
 * The Perforce client as an Effect service, with scopes, streams and tagged errors.
 *
 * @module
 */
export type { Outcome } from "./src/core/report.ts";
export {
  connect,
  layer,
  layerConfig,
  type P4Config,
  Perforce,
  PerforceFileSystem,
  PerforceTicketStore,
  PerforceTransport,
} from "./src/effect/layers.ts";
export type { P4Client, P4Options, ServerInfo } from "./src/effect/service-types.ts";
export * from "./src/public.ts";
