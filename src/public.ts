// What `p4wire` and `p4wire/effect` both export.
export { P4Error, type P4ErrorTag, type P4Failure } from "./errors.ts";
export { escapePath, unescapePath } from "./mapping/escape.ts";
export { P4Map } from "./mapping/p4map.ts";
export { diskFileSystem } from "./node/disk-file-system.ts";
export { memoryTicketStore, type Ticket, type TicketStore } from "./settings/ticket-store.ts";
export { memoryFileSystem } from "./workspace/memory-file-system.ts";
export { opfsFileSystem } from "./workspace/opfs-file-system.ts";

export type { Awaitable } from "./awaitable.ts";
export type { Argument } from "./client/arguments.ts";
export type { DepotFile, Integration, Revision } from "./client/filelog.ts";
export type { Logger, P4Attributes, P4Options } from "./client/options.ts";
export type * from "./client/result-types.ts";
export type { Spec } from "./forms/definition.ts";
export type * from "./forms/spec-types.ts";
export type * from "./protocol/hooks.ts";
export type { Answer } from "./protocol/request.ts";
export type { P4Result } from "./protocol/results.ts";
export type { Link, PeerIdentity, Transport } from "./transport/transport.ts";
export type { P4Record, P4Value } from "./wire/records.ts";
export type { P4Message } from "./wire/server-message.ts";
export type * from "./workspace/file-system.ts";
