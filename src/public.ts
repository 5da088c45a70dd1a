// What `p4wire` and `p4wire/effect` both export.
export { P4Error, type P4ErrorTag, type P4Failure } from "./errors.ts";
export { escapePath, unescapePath } from "./mapping/escape.ts";
export { mergeSpec } from "./forms/merge.ts";
export { formatRows, parseRows } from "./forms/rows.ts";
export { P4Map } from "./mapping/p4map.ts";
export { diskFileSystem, memoryFileSystem } from "./settings/stores.ts";
export { memoryTicketStore, type Ticket, type TicketStore } from "./settings/ticket-store.ts";
export { opfsFileSystem } from "./files/opfs-file-system.ts";

export type { Awaitable } from "./awaitable.ts";
export type { Argument } from "./core/arguments.ts";
export type { DiffHunk } from "./files/diff.ts";
export type { ComparedRevision, Comparison, Download } from "./core/report.ts";
export type { FileAction } from "./results/kinds.ts";
export type { AnyRecord, RecordOf } from "./results/typed-records.ts";
export type { DepotFile, Integration, Revision } from "./results/filelog.ts";
export type { Logger, P4Attributes } from "./settings/options.ts";
export type * from "./results/result-types.ts";
export type { Spec } from "./forms/definition.ts";
export type * from "./forms/row-types.ts";
export type * from "./forms/spec-types.ts";
export type * from "./settings/hooks.ts";
export type { Answer } from "./settings/command-settings.ts";
export type { P4Result } from "./protocol/results.ts";
export type { Link, PeerIdentity, Transport } from "./transport/transport.ts";
export type { P4Record, P4Value } from "./wire/records.ts";
export type { P4Message } from "./wire/server-message.ts";
export type {
  FileInfo,
  FileSink,
  FileSource,
  FileSystem,
  Permissions,
  WorkspaceFileSystem,
} from "./files/file-system.ts";
